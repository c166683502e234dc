"""Finds the table in a CSV file or a workbook: its sheet or separator, its header and its rows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from quantifier.spreadsheets import xlsx
from quantifier.spreadsheets.problems import FileError, Problem, quoted, refusal
from quantifier.spreadsheets.text import decode

MAX_BYTES = 25 * 2**20
MAX_ROWS = 250_000
_HEADER_WITHIN_ROWS = 50
_SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Row:
    number: int
    """As a spreadsheet program numbers it."""
    cells: list[str]

    def __getitem__(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    titles: list[Row]
    """Whatever stands above the header."""
    header: Row
    columns: dict[str, int]
    """The position of each wanted column that the file has."""
    rows: list[Row]

    @property
    def ignored(self) -> dict[int, str]:
        used = self.columns.values()
        return {i: name for i, name in enumerate(self.header.cells) if i not in used}

    def cell(self, row: Row, column: str) -> str:
        return row[self.columns[column]] if column in self.columns else ""

    def problem(self, row: Row, column: str, message: str) -> Problem:
        return Problem(message, row.number, self.header[self.columns[column]])

    def overflow(self, row: Row) -> Problem | None:
        """A stray separator shifts a row's cells, so none of them can be trusted."""
        width = max(position for position, name in enumerate(self.header.cells) if name) + 1
        message = "It has more cells than the header. Name every column, and put a value like “1,200” in quotes."
        return Problem(message, row.number) if any(row.cells[width:]) else None


def words(text: str) -> list[str]:
    """Text without its case, punctuation and spacing."""
    return re.findall(r"[^\W_]+", text.casefold())


def read_sheet(content: bytes, columns: Mapping[str, Sequence[str]], required: Sequence[str]) -> Sheet:
    """`columns` maps each wanted column to the other names that people give it."""
    if len(content) > MAX_BYTES:
        raise refusal(f"The file is larger than {MAX_BYTES // 2**20} MB. Split it into smaller files.")
    search = _HeaderSearch(columns, required)
    header, every_row = (
        _in_workbook(content, search) if content.startswith(xlsx.SIGNATURE) else _in_text(content, search)
    )
    titles, rows = list(islice(every_row, header.number - 1)), []
    for row in every_row:
        if any(row.cells) and row.cells != header.cells:
            rows.append(row)
        if len(rows) > MAX_ROWS:
            raise refusal(f"The file has more than {MAX_ROWS:,} rows. Split it into smaller files.")
    return Sheet(titles, header, search.positions(header), rows)


class _HeaderSearch:
    """Remembers the nearest miss, so that a refusal can name just what is lacking."""

    def __init__(self, columns: Mapping[str, Sequence[str]], required: Sequence[str]) -> None:
        self.names = {"".join(words(name)): column for column, others in columns.items() for name in (column, *others)}
        self.required = required
        self.missing = list(required)
        self.nearest: int | None = None

    def column(self, name: str) -> str | None:
        return self.names.get("".join(words(name)))

    def find(self, rows: Iterable[Row]) -> Row | None:
        for row in islice(rows, _HEADER_WITHIN_ROWS):
            found = {self.column(cell) for cell in row.cells}
            lacking = [column for column in self.required if column not in found]
            if not lacking:
                return row
            if len(lacking) < len(self.missing):
                self.missing, self.nearest = lacking, row.number
        return None

    def failure(self) -> FileError:
        missing = " or ".join(self.missing)
        return refusal(f"No column is named {missing}. Add a header row or rename the column.", self.nearest)

    def positions(self, header: Row) -> dict[str, int]:
        positions: dict[str, int] = {}
        problems = []
        for position, name in enumerate(header.cells):
            column = self.column(name)
            if column in positions:
                both = f"{quoted(header[positions[column]])} and {quoted(name)}"
                problems.append(Problem(f"{both} both mean {column}. Remove or rename one.", header.number))
            elif column:
                positions[column] = position
        if problems:
            raise FileError(problems)
        return positions


def _in_workbook(content: bytes, search: _HeaderSearch) -> tuple[Row, Iterator[Row]]:
    found = {}
    for name, cells in xlsx.visible_sheets(content):
        rows = [Row(number, [cell.strip() for cell in row]) for number, row in enumerate(cells, start=1)]
        if header := search.find(rows):
            found[name] = header, iter(rows)
    if len(found) > 1:
        raise refusal(f"The sheets {' and '.join(map(quoted, found))} each have this table. Keep or show only one.")
    if not found:
        raise search.failure()
    return found.popitem()[1]


def _in_text(content: bytes, search: _HeaderSearch) -> tuple[Row, Iterator[Row]]:
    text = re.sub(r'" +(?=[,;\t|\r\n]|$)', '"', decode(content))
    if not text.strip():
        raise refusal(f"The file is empty. It needs a header row with {' and '.join(search.required)}.")
    for separator in _SEPARATORS:
        if header := search.find(_csv_rows(text, separator, strict=False)):
            # Strict, because a quotation mark left open would otherwise swallow the rows after it.
            return header, _csv_rows(text, separator, strict=True)
    raise search.failure()


def _csv_rows(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            yield Row(number, [cell.strip() for cell in cells])
    except csv.Error:
        if strict:
            message = "A quotation mark is out of place or never closed, or a cell is too long. Correct it."
            raise refusal(message, number + 1) from None
