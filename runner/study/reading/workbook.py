"""One sheet of an Excel workbook, as a table. Its row numbers stand for lines."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from itertools import chain, islice
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import range_boundaries

from ... import limits
from ...errors import Place, StudyError, listed, quoted, refusal, suggestion
from .nodes import Node
from .tables import HEADER_ROWS, Table, collect, fold, header_merit

# First column, first row, last column, last row; each from 1.
Block = tuple[int, int, int, int]
_LAST_ROW = 1_048_576
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s[^>]*?ref="([A-Z]+\d+:[A-Z]+\d+)"')
# A formula that no spreadsheet has worked out would be read as an empty cell.
_UNCALCULATED = re.compile(
    rb'<c (?![^>]{0,200}t="str")[^>]{0,200}?r="([A-Z]+\d+)"[^>]{0,200}>\s*'
    rb"<f[^>]{0,200}?(?:/>|>[^<]*</f>)\s*(?:<v\s*/>|<v></v>)?\s*</c>"
)


def _check_size(archive: zipfile.ZipFile, place: Place) -> None:
    """`zipfile` never unpacks more than a part's stated size."""
    if sum(part.file_size for part in archive.infolist()) > limits.TABLE_BYTES:
        limit = f"the limit of {limits.TABLE_BYTES // 10**6} MB"
        raise refusal(place, f"unzipped, the workbook is over {limit}; keep only the table in it")


def _sheet(book: Any, sheet: Node | None, asked_at: Place) -> Any:
    sheets = {one.title: one for one in book.worksheets}
    if sheet is None:
        filled = [name for name, one in sheets.items() if any(map(any, _rows(one, HEADER_ROWS)))]
        if len(filled) > 1:
            raise refusal(
                asked_at,
                f"this workbook has the sheets {listed(map(quoted, filled))}; name one as `sheet`",
            )
        return sheets[(filled or list(sheets))[0]]
    for name in (sheet.value, *sheets):
        if name in sheets and fold(name) == fold(sheet.value):
            return sheets[name]
    remedy = suggestion(sheet.value, sheets)
    raise refusal(sheet.place, f"the workbook has no sheet {quoted(sheet.value)}; {remedy}")


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # Excel's own precision, which leaves out the dust of its sums
    return "" if value is None else " ".join(str(value).replace("\u200b", "").split())


def _rows(sheet: Any, count: int) -> Iterator[list[str]]:
    # Some programs state a wrong extent, which would cut the table short.
    sheet.reset_dimensions()
    for row in islice(sheet.iter_rows(values_only=True), count):
        yield list(map(_text, row))


def _blocks(pattern: re.Pattern[bytes], xml: bytes) -> list[Block]:
    found: list[Any] = [range_boundaries(name.decode()) for name in pattern.findall(xml)]
    return found


def _whole(sheet: Any, xml: bytes, place: Place) -> Iterator[tuple[int, list[str]]]:
    """A cell that is merged down over several rows belongs to each."""
    starts: dict[int, list[Block]] = {}
    for block in _blocks(_MERGED, xml):
        starts.setdefault(block[1], []).append(block)
    carried: dict[int, tuple[str, int]] = {}
    count = 0
    for line, row in enumerate(_rows(sheet, _LAST_ROW), 1):
        carried = {column: held for column, held in carried.items() if held[1] >= line}
        if (count := count + len(row) + len(carried)) > limits.SHEET_CELLS:
            limit = f"the limit of {limits.SHEET_CELLS:,} cells"
            raise refusal(place, f"the sheet is over {limit}; keep only the table in it")
        for column, (text, _) in carried.items() if any(row) else ():
            row += [""] * (column - len(row))
            row[column - 1] = text
        for column, _, _, end in starts.get(line, ()):
            if column <= len(row) and end > line:
                carried[column] = (row[column - 1], end)
        yield line, row


def _table(sheet: Any, xml: bytes, file: str, wanted: Collection[str], most_rows: int) -> Table:
    rows = _whole(sheet, xml, Place(file))
    top = list(islice(rows, HEADER_ROWS)) or [(1, [])]
    line, header = max(top, key=lambda row: header_merit(row[1], wanted))
    for column, row, _, _ in _blocks(_UNCALCULATED, xml):
        if row > line and column <= len(header) and fold(header[column - 1]) in wanted:
            raise refusal(
                Place(file, row, column),
                "this formula has no stored result; open the workbook in Excel, and save it",
            )
    # Notes and sums beside the table are no rows of it.
    width = max((k for k, title in enumerate(header, 1) if title), default=0)
    body = ((number, row[:width]) for number, row in chain(top[line:], rows))
    return collect(Place(file, line), header[:width], body, wanted, most_rows)


def read_workbook(
    data: bytes,
    file: str,
    sheet: Node | None,
    asked_at: Place,
    wanted: Collection[str],
    most_rows: int,
) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            _check_size(archive, Place(file))
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            chosen = _sheet(book, sheet, asked_at)
            return _table(chosen, archive.read(chosen._worksheet_path), file, wanted, most_rows)
    except StudyError:
        raise
    except Exception:  # a damaged workbook can raise anything
        raise refusal(
            Place(file), "this is not a workbook that can be read; save it as .xlsx or as CSV"
        ) from None
