"""Finds the table in a CSV file or a workbook: its sheets, its header and its rows."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from quantifier.methods.calculation import listed
from quantifier.spreadsheets.opening import limits, number_formats
from quantifier.spreadsheets.opening.files import Opened, open_file
from quantifier.spreadsheets.opening.grid import NEVER_CALCULATED, RECALCULATE, Grid, Row, Span
from quantifier.spreadsheets.opening.header import Header, Matcher, Names
from quantifier.spreadsheets.opening.merges import unmerged
from quantifier.spreadsheets.opening.personal import look_personal
from quantifier.spreadsheets.opening.wording import plain
from quantifier.spreadsheets.problems import Cause, FileError, Problem, quoted, refusal, rows_note

Content = bytes | Opened | Sequence[Mapping[str, str]]
"""A file, or rows that already have names for their cells."""

_THOUSANDS = re.compile(r"[0-9]{3}(\.[0-9]+)?")
_ROWS_TO_A_SHEET = 10**10
_SAMPLE = 50
_STRIKING_RULE = "Conditional formatting may strike through some rows. Those were read like the rest."


@dataclass(frozen=True)
class Choices:
    """What a person decided where the reader could not. Headings and wordings are keyed by `plain`."""

    sheet: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The column that a heading means; "" to leave it out."""
    wordings: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """What a wording means, by column and wording."""
    sheets: Sequence[str] = ()
    """The sheets to be read as one table."""
    mends: Mapping[tuple[str, int], str] = field(default_factory=dict)
    """Text in place of a cell's own, by column and row number."""
    answers: Mapping[str, str] = field(default_factory=dict)
    """The answer to each doubt about the whole file, by its cause, such as what its struck-through rows are."""
    taken: Collection[str] = ()
    """The marks of the differences from what is saved in which the file is to win."""


class SheetRow(int):
    """A row's number where several sheets are read as one. It sorts by sheet, and prints with its sheet's name."""

    sheet: str

    def __new__(cls, number: int, sheet: str = "") -> "SheetRow":
        made = super().__new__(cls, number)
        made.sheet = sheet
        return made

    def __str__(self) -> str:
        return f"{self % _ROWS_TO_A_SHEET} of {quoted(self.sheet)}"

    def __format__(self, _: str) -> str:
        return str(self)


@dataclass(frozen=True, repr=False)  # its cells may hold names, which must never reach a log
class Sheet:
    name: str
    other_sheets: list[str]
    titles: list[Row]
    """The rows above the header."""
    header: Row
    columns: dict[str, int]
    """The position of each wanted column that the file has."""
    meanings: list[str | None]
    """What each heading means, even where two mean the same."""
    rows: list[Row]
    problems: list[Problem]
    """The faults that keep the rows from being read."""
    notes: list[str]
    personal: Collection[int] = ()
    grid: Grid = field(default_factory=Grid)
    """The grid that it came from, which says how its cells look."""
    parts: Sequence["Sheet"] = ()
    """The sheets that it joins, where several are read as one."""

    @property
    def ignored(self) -> dict[int, str]:
        used = self.columns.values()
        return {i: name for i, name in enumerate(self.header.cells) if i not in used}

    @property
    def is_of_records(self) -> bool:
        return not self.header.number

    def cell(self, row: Row, column: str) -> str:
        return row.at(self.columns[column]) if column in self.columns else ""

    def shown(self, row: Row, position: int) -> str:
        """A cell as its number format shows it."""
        code = self.grid.formats.get(position, {}).get(row.number)
        return number_formats.shown(code, row.at(position)) if code else row.at(position)

    def part_with(self, row: Row) -> "Sheet":
        return self.parts[row.number // _ROWS_TO_A_SHEET] if self.parts else self

    def problem(self, row: Row, column: str, message: str, cause: Cause = Cause.UNREADABLE) -> Problem:
        own = part if column in (part := self.part_with(row)).columns else self
        return Problem(message, row.number, own.header.at(own.columns[column]), cause, (column,))

    def overflows(self) -> dict[int, Problem]:
        """The rows with too many cells, by number. A stray separator shifts a row's cells, so none can be trusted."""
        if self.name:
            return {}
        named = max((position for position, name in enumerate(self.header.cells) if name), default=-1) + 1
        width = len(self.header.cells)
        message = "It has more cells than the header. Name every column, and put a value like “1,200” in quotes."
        return {
            row.number: Problem(message, row.number, cause=Cause.OVERFLOW)
            for row in self.rows
            if len(row.cells) > named and (any(row.cells[width:]) or _THOUSANDS.fullmatch(row.cells[named]))
        }


def read_sheet(content: Content, names: Names, required: Sequence[str]) -> Sheet:
    """Finds a table in a file, for callers with nobody to ask. Raises FileError."""
    sheet = find_sheet(content, names, required, Choices())
    if sheet.problems:
        raise FileError(sheet.problems)
    return sheet


def find_sheet(content: Content, names: Names, required: Sequence[str], choices: Choices) -> Sheet:
    """The likeliest table, even if it lacks a column. Raises FileError only for what no choice could fix."""
    matcher = Matcher(names, required, choices.columns)
    if not isinstance(content, bytes | Opened):
        return _of_records(content, matcher)
    opened = open_file(content, matcher) if isinstance(content, bytes) else content
    found = {grid.name: (grid, header) for grid in opened.grids if (header := matcher.find(grid))}
    if not found:
        raise refusal(f"The file is empty. It needs a header row with {', '.join(required)}.")
    fits = {name: header.fit for name, (_, header) in found.items()}
    alike = [name for name, (_, header) in found.items() if header.fit.is_whole]
    problems = []
    if not (wanted := [name for name in found if name in (choices.sheet, *choices.sheets)]):
        wanted = [max(found, key=lambda name: fits[name])]
        if len(alike) > 1:
            message = (
                f"The sheets {listed(list(map(quoted, alike)))} each have this table. Choose one, or hide the others."
            )
            problems.append(Problem(message, cause=Cause.SHEETS))

    parts = [table_in(*found[name], required) for name in wanted]
    sheet = parts[0] if len(parts) == 1 else _together(parts)
    if len(sheet.rows) > limits.MAX_ROWS:
        raise refusal(limits.TOO_LONG)
    unread = [
        f"{quoted(grid.name)} (hidden)" if grid.is_hidden else quoted(grid.name)
        for grid in opened.grids
        if grid.name not in wanted and (grid.rows or grid.is_hidden)
    ]
    notes = list(opened.notes)
    if unread:
        notes.append(f"Sheets not read: {', '.join(unread)}.")
    return replace(
        sheet,
        other_sheets=[name for name in found if name not in wanted],
        problems=problems + sheet.problems,
        notes=notes + sheet.notes,
    )


def table_in(grid: Grid, header: Header, required: Sequence[str]) -> Sheet:
    heading = header.row
    repeats = [row.cells for row in header.rows]
    rows = [row for row in grid.rows if row.number > heading.number and row.cells not in repeats]
    personal = {
        position
        for position, each in enumerate(header.headings)
        if each.is_personal
        or position in grid.withheld
        or ((each.is_last_resort or not each.is_guessed) and look_personal(row.at(position) for row in rows[:_SAMPLE]))
    }
    meanings = [None if position in personal else each.column for position, each in enumerate(header.headings)]
    columns, problems = _positions(heading, meanings, required)
    rows, merged = unmerged(grid, rows, columns.values(), [columns[key] for key in required if key in columns])
    hidden = _within(grid.hidden_rows, (row.number for row in rows))
    notes = rows_note(hidden, "is hidden, and was read like the rest", "are hidden, and were read like the rest")
    for positions, note in (
        (_within(grid.hidden_columns, sorted(columns.values())), "Hidden columns that were read like the rest: {}."),
        (sorted(merged), "Merged cells hold for every row that they span, in {}."),
    ):
        if positions:
            notes.append(note.format(", ".join(quoted(heading.at(each)) for each in positions)))
    if grid.may_strike_by_rule:
        notes.append(_STRIKING_RULE)
    if any(header.rows[-1].cells[limits.MAX_COLUMNS :]):
        problems.insert(0, Problem(f"It has more than {limits.MAX_COLUMNS:,} columns. Remove some.", heading.number))
    if NEVER_CALCULATED in (cell for row in header.rows for cell in row.cells):
        problems.insert(0, Problem(f"A heading is a formula that was never calculated. {RECALCULATE}", heading.number))
    titles = [row for row in grid.rows[: limits.HEADER_WITHIN_ROWS] if row.number < header.rows[0].number]
    return Sheet(grid.name, [], titles, heading, columns, meanings, rows, problems, notes, personal, grid)


def _within(spans: list[Span], rising: Iterable[int]) -> list[int]:
    """The numbers, of some rising ones, that lie in any of the spans."""
    if not spans:
        return []
    numbers = list(rising)
    found: list[int] = []
    start = 0
    for first, last in sorted(spans):
        start = bisect_left(numbers, first, start)
        end = bisect_right(numbers, last, start)
        found += numbers[start:end]
        start = end
    return found


def _positions(
    header: Row, meanings: list[str | None], required: Sequence[str]
) -> tuple[dict[str, int], list[Problem]]:
    positions: dict[str, int] = {}
    problems = []
    for position, column in enumerate(meanings):
        if column in positions:
            both = f"{quoted(header.at(positions[column]))} and {quoted(header.at(position))}"
            message = f"{both} both mean {column}. Use only one of them."
            problems.append(Problem(message, header.number, cause=Cause.TWO_COLUMNS, keys=(column,), subject=both))
        elif column:
            positions[column] = position
    if missing := tuple(column for column in required if column not in positions):
        message = f"No column is named {' or '.join(missing)}. Add a header row or rename the column."
        problems.append(Problem(message, header.number, cause=Cause.NO_COLUMN, keys=missing))
    return positions, problems


def _together(parts: list[Sheet]) -> Sheet:
    """Several sheets as one table."""
    joiner = _SheetJoiner(from_1904=parts[0].grid.from_1904)
    for count, part in enumerate(parts):
        joiner.add(part, first_row=count * _ROWS_TO_A_SHEET)
    return Sheet(
        parts[0].name,
        [],
        [],
        header=Row(parts[0].header.number, joiner.headings),
        columns={meaning: place for place, meaning in enumerate(joiner.meanings) if meaning},
        meanings=joiner.meanings,
        rows=joiner.rows,
        problems=[replace(each, row=SheetRow(each.row or 0, part.name)) for part in parts for each in part.problems],
        notes=[f"In {quoted(part.name)}: {note}" for part in parts for note in part.notes],
        personal=joiner.personal,
        grid=joiner.grid,
        parts=parts,
    )


class _SheetJoiner:
    """Gathers the rows of several sheets. Columns line up by what they mean, or else by their headings."""

    def __init__(self, *, from_1904: bool) -> None:
        self.places: dict[object, int] = {}
        self.headings: list[str] = []
        self.meanings: list[str | None] = []
        self.personal: set[int] = set()
        self.rows: list[Row] = []
        self.grid = Grid(from_1904=from_1904)

    def add(self, part: Sheet, first_row: int) -> None:
        positions = self._line_up(part)
        for place, position in positions.items():
            self._copy_marks(part.grid, position, place, first_row)
            if position in part.personal:
                self.personal.add(place)
        if len(self.places) * (len(self.rows) + len(part.rows)) > limits.MAX_CELLS:
            raise refusal("These sheets are too large to read together. Import them one at a time.")
        for row in part.rows:
            cells = [row.at(positions[place]) if place in positions else "" for place in self.places.values()]
            self.rows.append(Row(SheetRow(first_row + row.number, part.name), cells))

    def _line_up(self, part: Sheet) -> dict[int, int]:
        """The position of each of the sheet's columns, by its place in the joined table."""
        positions: dict[int, int] = {}
        for position, (heading, meaning) in enumerate(zip(part.header.cells, part.meanings, strict=True)):
            if not heading:
                continue
            key = meaning or (plain(heading), position in part.personal)
            if key not in self.places:
                self.places[key] = len(self.places)
                self.headings.append(heading)
                self.meanings.append(meaning)
            positions.setdefault(self.places[key], position)
        return positions

    def _copy_marks(self, source: Grid, position: int, place: int, first_row: int) -> None:
        self.grid.struck.setdefault(place, set()).update(first_row + row for row in source.struck.get(position, ()))
        self.grid.named.setdefault(place, set()).update(first_row + row for row in source.named.get(position, ()))
        formats = source.formats.get(position, {})
        self.grid.formats.setdefault(place, {}).update((first_row + row, code) for row, code in formats.items())


def _of_records(records: Sequence[Mapping[str, str]], matcher: Matcher) -> Sheet:
    """The rows are numbered from 1, and the header has no number."""
    header = Row(0, list(dict.fromkeys(name for record in records for name in record)))
    if len(header.cells) > limits.MAX_NAMES:
        raise refusal(f"The rows have more than {limits.MAX_NAMES} different names among them.")
    rows = [Row(number, [record.get(name, "") for name in header.cells]) for number, record in enumerate(records, 1)]
    meanings = [each.column for each in matcher.of_row(header).headings]
    columns, problems = _positions(header, meanings, matcher.required)
    return Sheet("rows", [], [], header, columns, meanings, rows, problems, [])
