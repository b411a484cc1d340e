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
_NOT_TEXT = ("idna", "punycode", "utf-7", "unicode-escape", "raw-unicode-escape")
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


def known_encoding(name: str, place: Place) -> str:
    try:
        found = codecs.lookup(name.strip()).name
        # Some of Python's codecs are no character sets.
        if found not in _NOT_TEXT and "a".encode(found):
            return found
    except (LookupError, ValueError):
        pass
    raise refusal(
        place, f"{quoted(name)} is not a known encoding; use one such as cp1251, gbk or shift_jis"
    )


def _place(file: str, before: str) -> Place:
    return Place(file, before.count("\n") + 1, len(before) - before.rfind("\n"))


def _plain_encoding(data: bytes) -> str | None:
    """The encoding that the bytes themselves announce."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _text(data: bytes, file: str, stated: str | None, remedy: str) -> str:
    encoding = _plain_encoding(data)
    # A file that was saved again as UTF-8 may still have its old `encoding` in the study.
    if encoding is None and stated and not _is_utf8(data):
        encoding = stated
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        place = _place(file, data[: error.start].decode(encoding or "utf-8", "replace"))
    if encoding:
        raise refusal(place, f"the file is not {encoding} text here; {remedy}")
    from .western import as_western, has_utf8  # its patterns are slow to compile

    if has_utf8(data):
        raise refusal(
            place,
            "the file is UTF-8, but a character here is in another encoding; type it again, "
            "and save the file as UTF-8",
        )
    if (text := as_western(data)) is None:
        raise refusal(place, f"the text here is neither UTF-8 nor Western European; {remedy}")
    return text


def _is_utf8(data: bytes) -> bool:
    from .western import has_utf8

    return has_utf8(data) and "\ufffd" not in data.decode("utf-8", "replace")


def decode(data: bytes, file: str, encoding: str | None = None, otherwise: str = "") -> str:
    """`otherwise` is a second remedy for a file in an unknown encoding."""
    remedy = "save it as plain text in UTF-8"
    text = _text(data, file, encoding, remedy + otherwise)
    text = re.sub("\r\r\n|\r\n|[\r\x0c\x85\u2028\u2029]", "\n", text).removesuffix("\x1a")
    text = _SPACES.sub(" ", _INVISIBLE.sub("", text))
    if found := _CONTROL.search(text):
        place = _place(file, text[: found.start()])
        raise refusal(place, f"the file has a control character here; {remedy}")
    return text
