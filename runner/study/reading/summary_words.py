"""The labels that spreadsheets and people put on a row of totals, means and the like."""

import re
from enum import IntEnum
from typing import NamedTuple


class AsData(IntEnum):
    """When a label could also be that of an observation."""

    NEVER = 0
    # If other rows have it too, or follow it: a total knee replacement, an average grade.
    AMONG_OTHERS = 1
    # Stable disease, a patient called Max.
    ALWAYS = 2


# For each statistic, its words in the order of `AsData`.
_WORDS = {
    "sum": (
        "sum|sums|totals|subtotal|sub total|grand total|summe|gesamtergebnis|somme|total général"
        "|suma|soma|summa|итого|итог|всего|сумма|合计|总计|合計|総計|總計|小計|小计|합계|총계|σύνολο",
        "total|totale|totaal|totalt|gesamt|insgesamt|razem|celkem|toplam|yhteensä",
        "all|overall|tot|som|σ|∑",
    ),
    "mean": (
        "mean|means|avg|mittelwert|durchschnitt|promedio|gemiddelde|平均值|平均値",
        "average|moyenne|среднее|平均|평균",
        "media|média|ave|all|overall",
    ),
    "sd": (
        "standard deviation|stdev|stddev|std dev|st dev|stdev s|stdev p|standardabweichung"
        "|écart type|标准差|標準偏差|표준편차",
        "",
        "sd|s d|std|σ",
    ),
    "se": ("standard error|std err|stderr|std error", "", "se|sem|s e|s e m"),
    "variance": ("variance|varianz|varianza", "", "var"),
    "median": ("", "median|médiane|mediana|медиана", ""),
    "min": ("", "minimum", "min"),
    "max": ("", "maximum", "max"),
    "range": ("", "range", ""),
    "count": ("", "count|anzahl", "n"),
}
_MEANINGS: dict[str, tuple[tuple[str, ...], AsData]] = {}
for _statistic, _lists in _WORDS.items():
    for _as_data, _list in zip(AsData, _lists, strict=True):
        for _word in filter(None, _list.split("|")):
            _MEANINGS[_word] = ((*_MEANINGS.get(_word, ((),))[0], _statistic), _as_data)

# A quick test of a whole row, in lower case.
_STARTS = sorted({word.split()[0] for word in _MEANINGS} - {"s"} | {r"s\.[de]"})
MENTION = re.compile(rf"(?<![^\W_])(?:{'|'.join(_STARTS)})(?![^\W_])")


class Label(NamedTuple):
    statistics: tuple[str, ...]
    as_data: AsData


def label_in(cell: str) -> Label | None:
    """What a cell such as "Total:", "Mean (n = 8)" or "North total" names."""
    words = re.findall(r"[^\W_]+|∑", re.sub(r"\(.*?\)", " ", cell.casefold()))
    if (whole := " ".join(words)) in _MEANINGS:
        return Label(*_MEANINGS[whole])
    for end in (" ".join(words[:2]), *words[:1], *words[-1:]):
        if end in _MEANINGS and len(end) > 1:
            return Label(_MEANINGS[end][0], AsData.ALWAYS)
    return None
