"""Whether bytes that are not UTF-8 are Windows-1252.

Any bytes can be decoded so, and a guess among the other code pages is often wrong on a short
file. But Western text has its accents one or two at a time, inside words of plain letters.
"""

import re

# The characters that UTF-8 text usually has, and that Windows-1252 hardly makes by chance.
_UTF8 = re.compile(
    rb"[\xc2-\xc5\xce\xcf][\x80-\xbf]|[\xe2\xef][\x80-\xbf]{2}|\xf0\x9f[\x80-\xbf]{2}"
    rb"|(?:[\xd0-\xdb][\x80-\xbf]|[\xe0-\xed][\x80-\xbf]{2}){2}"
)
_WORD = re.compile(r"[A-Za-z]{0,30}[^\x00-\x7f\xa0][^\x00-@\[-`{-\x7f\xa0]{0,60}")
_LETTERS = "À-ÖØ-öø-ÿŠšŒœŽžŸ"
_QUOTES = "‘’“”„‚«»‹›"
_PUNCTUATION = re.compile(f"^[{_QUOTES}¿¡•]{{1,2}}|[{_QUOTES}…™®†‡²³¹ªº°]{{1,2}}$")
_JOINERS = re.compile("[’‘´`–—·×±÷…\xad]")
_SHORT_WORDS = frozenset(
    [
        "à",
        "á",
        "â",
        "å",
        "è",
        "é",
        "ê",
        "í",
        "ó",
        "ö",
        "ø",
        "ú",
        "ü",
        "ä",
        "ç",
        "ñ",
        "ß",
        "çà",
        "þá",
        "þó",
        "þú",
        "þý",
        "öö",
        "ää",
    ]
)
_SIGNS = re.compile(r"[A-Za-z]*[µ°º€£¥¢§©¼½¾‰¶¬¤¦¯¨ˆ˜¸ƒ²³][A-Za-z]*")
_ENOUGH = 2_000


def has_utf8(data: bytes) -> bool:
    """Whether most of what is not ASCII, or some of it for certain, is UTF-8."""
    head = re.sub(rb"[\x00-\x7f]+", b" ", data)[:100_000]
    text = head.decode("utf-8", "replace")
    good = sum(len(match) for match in _UTF8.findall(head))
    # Chinese and Korean code pages make some UTF-8 by chance, amid much that is none.
    return good > 0 and (good >= 2 * text.count("\ufffd") or not re.search(r"\S{3}|\ufffd\S", text))


def _is_western(word: str) -> bool:
    if word.isascii() or word.lower() in _SHORT_WORDS:
        return True
    if _SIGNS.fullmatch(word):
        # Inside a word these are the letters of Central Europe, or half a Japanese one.
        return not re.search("[A-Za-z][³¹¼½¾¥£¯][a-z]|^[ƒˆ˜][A-Za-z]$", word)
    if not re.fullmatch(f"[A-Za-z{_LETTERS}]+", word) or not re.search("[A-Za-z]", word):
        return False
    odd_case = re.search("[a-zß-ÿ][À-Þ]|[ß-ÿ][A-Z]$", word) and not re.fullmatch("[^a-z]+", word)
    return not (odd_case or re.search(f"[{_LETTERS}]{{5}}", word))


def _reads_well(word: str) -> bool:
    if len(word) == 1 and not word.isalpha():
        return True
    # Shift JIS makes a quotation mark and one letter of many a character.
    if re.fullmatch(f"(?:[{_QUOTES}•–—][A-Za-z]){{2,}}|[’”][A-Za-z]", word):
        return False
    parts = _JOINERS.split(_PUNCTUATION.sub("", word))
    lone = len(word) > 1 and not re.search("[A-Za-z]", word) and re.search(f"[{_LETTERS}]", word)
    short = word.strip(_QUOTES).lower() in _SHORT_WORDS
    return all(map(_is_western, parts)) and (short or not lone)


def as_western(data: bytes) -> str | None:
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        return None
    marked = (line for line in set(text.splitlines()) if not line.isascii())
    words = {word for line in sorted(marked)[:_ENOUGH] for word in _WORD.findall(line[:10_000])}
    odd = sum(not _reads_well(word) for word in words)
    return None if 4 * odd > len(words) else text
