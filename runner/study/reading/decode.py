"""Files to text, however they were saved. Studies and tables both come through here."""

import codecs
import re
from pathlib import Path

from ...errors import Place, quoted, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060]")
_CONTROL = re.compile("[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\ufffe\uffff]")


def read_bytes(path: Path, limit: int, place: Place, name: str) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise refusal(place, f"{quoted(name)} is not an ordinary file; name a file")
        with path.open("rb") as file:
            data = file.read(limit + 1) if path.stat().st_size <= limit else None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise refusal(place, f"cannot read {quoted(name)}: {cause}; check the path") from None
    if data is None or len(data) > limit:
        raise refusal(
            place, f"{quoted(name)} is over the limit of {limit // 10**6} MB; make it smaller"
        )
    return data


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    head = data[:400]
    if head.count(0) > len(head) / 4:
        return ("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be",)
    return ("utf-8", "cp1252")


def decode(data: bytes, file: str) -> str:
    remedy = "save it as plain text (YAML or CSV) in UTF-8"
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
            break
        except UnicodeDecodeError:
            continue
    else:
        raise refusal(Place(file), f"the file is not text in a known encoding; {remedy}")
    text = re.sub("\r\r\n|\r\n|[\r\x0c\x85\u2028\u2029]", "\n", text).removesuffix("\x1a")
    text = _SPACES.sub(" ", _INVISIBLE.sub("", text))
    if found := _CONTROL.search(text):
        before = text[: found.start()]
        place = Place(file, before.count("\n") + 1, len(before) - before.rfind("\n"))
        raise refusal(place, f"the file has a control character here; {remedy}")
    return text
