"""CSV files as spreadsheets and statistics packages save them."""

import csv
import hashlib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from ... import limits
from ...errors import Place, StudyError, quoted, refusal, suggestion
from ...expressions.parse import TYPOGRAPHY
from ...numerics.arrays import Array
from .decode import decode, read_bytes

_MISSING = frozenset(["", ".", "na", "n/a", "#n/a", "nan", "null"])
_NUMBER = re.compile(r"([-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(%?)")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_DECIMAL_COMMA = re.compile(r"(?:^|[;\t])[ \"]*[-+]?[0-9]+,[0-9]+[ \"%]*(?:$|[;\t])", re.MULTILINE)
_FILLED_LINE = re.compile(rb'[^\s,;"\0][^\r\n]*')


def _fold(name: str) -> str:
    return re.sub(r"\s+", "_", name.strip().casefold())


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


@dataclass(frozen=True)
class Table:
    file: str
    header: list[str]
    header_line: int
    # Only the columns that were asked for.
    cells: dict[int, list[str]]
    lines: list[int]
    delimiter: str
    has_decimal_commas: bool

    def find(self, name: str) -> int | None:
        found = [i for i, title in enumerate(self.header) if title == name] or [
            i for i, title in enumerate(self.header) if _fold(title) == _fold(name)
        ]
        if len(found) > 1:
            place = Place(self.file, self.header_line)
            raise refusal(place, f"two columns are called {quoted(name)}; rename one")
        return found[0] if found else None

    def position(self, name: str, asked_at: Place) -> int:
        found = self.find(name)
        if found is None:
            remedy = suggestion(name, filter(None, self.header))
            raise refusal(
                asked_at, f"{Path(self.file).name} has no column {quoted(name)}; {remedy}"
            )
        return found

    def fault(self, column: int, row: int, what: str) -> StudyError:
        cell, title = quoted(self.cells[column][row]), quoted(self.header[column])
        return refusal(Place(self.file, self.lines[row], column + 1), f"{cell} in {title} {what}")

    def numbers(self, column: int, *, gaps: bool = False) -> Array:
        """The column's numbers; with `gaps`, NaN where one is missing."""
        cells = self.cells[column]
        commas = [cell for cell in cells if "," in cell]
        sure = self.delimiter == ";" or not all(map(_THOUSANDS.fullmatch, commas))
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            match = _NUMBER.fullmatch(cell) or _NUMBER.fullmatch(cell.translate(TYPOGRAPHY))
            if match is None and is_missing(cell):
                if gaps:
                    continue
                raise self.fault(column, row, "is a missing value; fill it in, or remove the row")
            if match is None:
                raise self.fault(
                    column, row, "is not a number; write digits, without units or separators"
                )
            if "," in cell and not sure:
                raise self.fault(
                    column, row, "has a comma that may mark decimals or thousands; use a point"
                )
            if "." in cell and (commas or (self.has_decimal_commas and _THOUSANDS.fullmatch(cell))):
                raise self.fault(
                    column, row, "has a point, but the file also has decimal commas; use one kind"
                )
            values[row] = float(match[1].replace(",", ".")) / (100 if match[2] else 1)
        if np.isinf(values).any():
            raise self.fault(column, int(np.isinf(values).argmax()), "is too large; correct it")
        return values


def _header(text: str, wanted: Collection[str]) -> tuple[str, int, list[str]]:
    """The delimiter, and the position and titles of the row that names most of `wanted`."""
    best: tuple[tuple[int, ...], str, int, list[str]] = ((-1,), ",", 0, [])
    for delimiter in ",;\t":
        reader = csv.reader(_lines(text[:1_000_000]), delimiter=delimiter, skipinitialspace=True)
        for position, row in enumerate(islice(reader, 30)):
            titles = [cell.strip() for cell in row]
            words = sum(bool(title) and not _NUMBER.fullmatch(title) for title in titles)
            merit = (len({_fold(title) for title in titles}.intersection(wanted)), words)
            if merit > best[0]:
                best = (merit, delimiter, position, titles)
    return best[1:]


def _parse(text: str, file: str, wanted: Collection[str], most_rows: int) -> Table:
    wanted = {_fold(name) for name in wanted}
    delimiter, position, header = _header(text, wanted)
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    for _ in islice(reader, position + 1):
        pass
    header_line = max(reader.line_num, 1)
    first = next((row for row in csv.reader(_after(text, header_line), delimiter=delimiter)), [])
    if len(first) == len(header) + 1 and first[-1].strip():
        # R's write.table leaves out the title of its row names, and quotes them.
        named = next(_after(text, header_line)).startswith('"') or not _NUMBER.fullmatch(first[0])
        header = ["", *header] if named or delimiter != "," else header
    lone = len(header) == 1 and delimiter == ","
    cells: dict[int, list[str]] = {i: [] for i, t in enumerate(header) if _fold(t) in wanted}
    lines: list[int] = []
    for row in reader:
        if not "".join(row).strip():
            continue
        if lone and len(row) == 2 and row[1].strip():
            row = [",".join(row)]
        if "".join(row[len(header) :]).strip():
            raise refusal(
                Place(file, reader.line_num),
                f"this row has {len(row)} cells, but the header has {len(header)}; "
                "check for a comma inside a number, and give every column a title",
            )
        if len(lines) >= most_rows:
            raise _too_long(Place(file, reader.line_num), most_rows)
        lines.append(reader.line_num)
        for i, column in cells.items():
            column.append(row[i].strip() if i < len(row) else "")
    if not lines:
        raise refusal(Place(file, header_line), "the table has no rows under a header; add them")
    if lone and any(all(c.startswith(f"{i},") for i, c in enumerate(v, 1)) for v in cells.values()):
        raise refusal(
            Place(file, lines[0]),
            "these commas may mark decimals or follow row numbers; use a decimal point, "
            "or give every column a title",
        )
    commas = delimiter != "," and bool(_DECIMAL_COMMA.search(text))
    return Table(file, header, header_line, cells, lines, delimiter, commas)


def _lines(text: str) -> Iterator[str]:
    """One at a time: StringIO would copy the text at four bytes a character."""
    return map(re.Match.group, re.finditer(r".*\n|.+", text))


def _after(text: str, line: int) -> Iterator[str]:
    return filter(lambda row: row.strip(" ,;\t\n"), islice(_lines(text), line, None))


def _too_long(place: Place, most_rows: int) -> StudyError:
    return refusal(place, f"the table is over the limit of {most_rows:,} rows; make it shorter")


def _check_length(data: bytes, file: str, most_rows: int) -> None:
    """Refuse before decoding takes time and memory. Rarer line ends are left to `_parse`."""
    if extra := next(islice(_FILLED_LINE.finditer(data), most_rows + 1, None), None):
        raise _too_long(Place(file, data.count(b"\n", 0, extra.start()) + 1), most_rows)


class Folder:
    """The data files of one study, and their hashes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.hashes: dict[str, str] = {}
        self._tables: dict[tuple[str, frozenset[str]], Table] = {}
        self._read: dict[str, set[str]] = {}

    def table(self, name: str, place: Place, wanted: Collection[str], most_rows: int) -> Table:
        key = (name, frozenset(wanted))
        if key not in self._tables:
            path = self._locate(name, place)
            data = read_bytes(path, limits.TABLE_BYTES, place, name)
            _check_length(data, str(path), most_rows)
            self.hashes[name] = hashlib.sha256(data).hexdigest()
            try:
                self._tables[key] = _parse(decode(data, str(path)), str(path), wanted, most_rows)
            except csv.Error:
                raise refusal(
                    Place(str(path)), "the table has an unclosed quote or a huge cell; correct it"
                ) from None
        return self._tables[key]

    def _locate(self, name: str, place: Place) -> Path:
        path = self.path / name.replace("\\", "/")
        try:
            homes = (self.path.resolve(), Path.cwd().resolve())
            inside = any(path.resolve().is_relative_to(home) for home in homes)
        except (OSError, ValueError, RuntimeError):
            inside = False
        if not inside:
            raise refusal(
                place,
                f"{quoted(name)} is outside the study's folder and the working directory; "
                "move it into one of them",
            )
        return path

    def note(self, name: str, *columns: Array) -> None:
        """Remember numbers read from a file, so that a lock sees them and not the file's layout."""
        digest = hashlib.sha256(b"".join(c.astype("<f8").tobytes() for c in columns)).hexdigest()
        self._read.setdefault(name, set()).add(digest)

    def digests(self) -> dict[str, tuple[str, str]]:
        return {
            name: (
                raw,
                hashlib.sha256("".join(sorted(self._read.get(name, ()))).encode()).hexdigest(),
            )
            for name, raw in sorted(self.hashes.items())
        }
