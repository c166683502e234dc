"""Finds the table in a CSV file: its separator, its header and its rows."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from quantifier.spreadsheets.problems import FileError, Problem, quoted, refusal
from quantifier.spreadsheets.text import decode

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
    header: Row
    columns: dict[str, int]
    """The position of each wanted column that the file has."""
    rows: list[Row]

    @property
    def ignored(self) -> dict[int, str]:
        used = self.columns.values()
        return {i: name for i, name in enumerate(self.header.cells) if i not in used}


def words(text: str) -> list[str]:
    """Text without its case, punctuation and spacing."""
    return re.findall(r"[^\W_]+", text.casefold())


def read_sheet(content: bytes, columns: Mapping[str, Sequence[str]], required: Sequence[str]) -> Sheet:
    """`columns` maps each wanted column to the other names that people give it."""
    text = decode(content)
    if not text.strip():
        raise refusal(f"The file is empty. It needs a header row with {' and '.join(required)}.")
    names = {"".join(words(name)): column for column, others in columns.items() for name in (column, *others)}
    separator, header = _find_header(text, names, required)
    rows = []
    for row in islice(_rows(text, separator), header.number, None):
        if any(row.cells) and row.cells != header.cells:
            rows.append(row)
        if len(rows) > MAX_ROWS:
            raise refusal(f"The file has more than {MAX_ROWS:,} rows. Split it into smaller files.")
    return Sheet(header, _positions(header, names), rows)


def _rows(text: str, separator: str, *, strict: bool = True) -> Iterator[Row]:
    # Strict, because a quotation mark left open would otherwise swallow the rows after it.
    source = re.sub(r'" +(?=[,;\t|\r\n]|$)', '"', text) if '" ' in text else text
    reader = csv.reader(io.StringIO(source, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            yield Row(number, [cell.strip() for cell in cells])
    except csv.Error:
        if strict:
            message = "A quotation mark is out of place or never closed, or a cell is too long. Correct it."
            raise refusal(message, number + 1) from None


def _column(name: str, names: Mapping[str, str]) -> str | None:
    return names.get("".join(words(name)))


def _find_header(text: str, names: Mapping[str, str], required: Sequence[str]) -> tuple[str, Row]:
    missing, nearest = list(required), None
    for separator in _SEPARATORS:
        for row in islice(_rows(text, separator, strict=False), _HEADER_WITHIN_ROWS):
            found = {_column(cell, names) for cell in row.cells}
            lacking = [column for column in required if column not in found]
            if not lacking:
                return separator, row
            if len(lacking) < len(missing):
                missing, nearest = lacking, row.number
    raise refusal(f"No column is named {' or '.join(missing)}. Add a header row or rename the column.", nearest)


def _positions(header: Row, names: Mapping[str, str]) -> dict[str, int]:
    positions: dict[str, int] = {}
    problems = []
    for position, name in enumerate(header.cells):
        column = _column(name, names)
        if column in positions:
            both = f"{quoted(header[positions[column]])} and {quoted(name)}"
            problems.append(Problem(f"{both} both mean {column}. Remove or rename one.", header.number))
        elif column:
            positions[column] = position
    if problems:
        raise FileError(problems)
    return positions
