"""Results as one CSV table, with a row for each result row."""

import csv
import io
from collections.abc import Iterator
from itertools import repeat

from ..planning.compute import Findings
from .document import STRETCH


def _inert(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_text(findings: Findings) -> Iterator[str]:
    heads = (answer.table.take(slice(1)).flat() for answer in findings.answers)
    names = sorted(dict.fromkeys(k for head in heads for k in head), key=lambda name: "." in name)
    yield ",".join(["target", "row", *names]) + "\n"
    for answer in findings.answers:
        for start in range(0, answer.table.count, STRETCH):
            part = answer.table.take(slice(start, start + STRETCH))
            columns, text = part.flat(), io.StringIO()
            rows = zip(
                repeat(_inert(answer.question.target.id)),
                range(start + 1, start + 1 + part.count),
                *(columns.get(name, repeat(None)) for name in names),
                strict=False,
            )
            csv.writer(text, lineterminator="\n").writerows(rows)
            yield text.getvalue()
