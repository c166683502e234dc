"""One sheet as its owner sees it: its cells as text, and all that shows beside their values."""

from dataclasses import dataclass, field
from typing import NamedTuple

from quantifier.spreadsheets.opening import limits

NEVER_CALCULATED = "#NOT CALCULATED"
"""Stands for a formula whose result the file does not hold."""
RECALCULATE = "Open the file in Excel, press Ctrl+Alt+F9, and save it."

Span = tuple[int, int]
"""The first and the last."""


class Row(NamedTuple):
    number: int
    """The row's number as a spreadsheet program numbers it."""
    cells: list[str]

    def at(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(repr=False)  # its cells may hold names, which must never reach a log
class Grid:
    """Rows are numbered from 1, and columns have positions from 0. A CSV file is one grid with no name."""

    name: str = ""
    is_hidden: bool = False
    from_1904: bool = False
    rows: list[Row] = field(default_factory=list)
    """The rows that have something in them."""
    merges: list[tuple[Span, Span]] = field(default_factory=list)
    """Each merged area's rows and columns."""
    hidden_rows: list[Span] = field(default_factory=list)
    hidden_columns: list[Span] = field(default_factory=list)
    struck: dict[int, set[int]] = field(default_factory=dict)
    """The rows that are struck through, by column."""
    may_strike_by_rule: bool = False
    """Whether conditional formatting may strike rows through, which only a spreadsheet program can work out."""
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    """Each number format that could change how an id reads, by column and row."""
    withheld: set[int] = field(default_factory=set)
    """Columns whose values have been taken out, as they looked personal."""
    named: dict[int, set[int]] = field(default_factory=dict)
    """The rows whose cell has a name or a phone number that was taken out of the same row, by column."""


class Style(NamedTuple):
    is_struck: bool = False
    id_format: str = ""


class GridBuilder:
    """Fills in a grid while a file is read. Raises MemoryError past the limits, as running out of memory would."""

    def __init__(self, name: str, *, is_hidden: bool = False, from_1904: bool = False) -> None:
        self.grid = Grid(name, is_hidden, from_1904)
        self.values: dict[int, list[object]] = {}
        """The cells by row, which take the place of whatever a library read there."""
        self._cells = 0

    def put(self, row: int, column: int, value: object) -> None:
        if row < 1 or column < 0:
            raise ValueError("a cell outside the sheet")
        cells = self.values.setdefault(row, [])
        if (more := column + 1 - len(cells)) > 0:
            self._count(more)
            cells += [None] * more
        cells[column] = value

    def dress(self, row: int, column: int, style: Style) -> None:
        self._count(1)
        if style.is_struck:
            self.grid.struck.setdefault(column, set()).add(row)
        if style.id_format:
            self.grid.formats.setdefault(column, {})[row] = style.id_format

    def merge(self, row: int, column: int, rows: int, columns: int) -> None:
        if rows > 1 or columns > 1:
            self.grid.merges.append(((row, row + rows - 1), (column, column + columns - 1)))

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > 2 * limits.MAX_CELLS:  # a cell may be both put and dressed
            raise MemoryError
