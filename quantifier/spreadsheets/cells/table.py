"""Reads a sheet a column at a time, working out each distinct text only once."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import filterfalse
from operator import itemgetter
from typing import Any

from quantifier.spreadsheets.cells import dates
from quantifier.spreadsheets.cells.ambiguous_rows import (
    COUNT_THEM,
    DAY_FIRST,
    LEAVE_OUT,
    MESSAGES,
    MONTH_FIRST,
    VOID_THEM,
    ambiguous_rows,
)
from quantifier.spreadsheets.cells.columns import Column, Parser, is_awaited, not_an_error, says_nothing, wording_key
from quantifier.spreadsheets.cells.numbers import is_accounting_zero, to_the_cent
from quantifier.spreadsheets.cells.rows import RowKind, other_than_records, telling_columns
from quantifier.spreadsheets.cells.totals import disagreeing_totals
from quantifier.spreadsheets.opening.grid import Row
from quantifier.spreadsheets.opening.header import Names
from quantifier.spreadsheets.opening.sheet import Choices, Content, Sheet, find_sheet
from quantifier.spreadsheets.opening.wording import plain
from quantifier.spreadsheets.problems import Cause, CellError, Problem, quoted, rows_note

EMPTY_CELL = "The cell is empty. Fill it in, or remove the row."
FAULTY = object()
Faults = list[tuple[int, Problem]]
_NOT_COUNTED = {
    RowKind.TOTAL: ("is a total", "are totals"),
    RowKind.HEADING: ("is a heading or a note", "are headings or notes"),
    RowKind.BARE: ("has nothing in the columns used", "have nothing in the columns used"),
}


@dataclass(frozen=True)
class Wording:
    """One that the reader does not know. `meaning` is what a person chose for it, if anything."""

    column: Column
    text: str
    meaning: str
    heading: str = ""

    @property
    def key(self) -> tuple[str, str]:
        """Its key in `Choices.wordings`."""
        return self.column.key, wording_key(self.heading, self.text)


@dataclass(repr=False)
class Table:
    """A sheet's sound rows, read. `rows`, `texts` and `values` run in step."""

    sheet: Sheet
    columns: Sequence[Column]
    rows: list[Row] = field(default_factory=list)
    texts: dict[str, Sequence[str]] = field(default_factory=dict)
    values: dict[str, list[Any]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    wordings: list[Wording] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    parsers: dict[str, Parser] = field(default_factory=dict)
    doubts: dict[Cause, list[int]] = field(default_factory=dict)
    """What only a person can settle, whether or not one has, with the numbers of the rows that it is about."""
    voided: Collection[int] = ()
    """The numbers of the rows that a person said are void."""
    personal: dict[tuple[str, int], str] = field(default_factory=dict)
    """The cells that seem to tell of a household, by column and row number, with what each holds."""
    saved_ids: dict[int, str] = field(default_factory=dict)
    """The id of the saved voucher that a row with a new id seems to be, by row number."""

    def reject(self, faults: Sequence[tuple[int, Problem]]) -> None:
        """Takes out the rows at these places."""
        if not faults:
            return
        self.problems = sorted([*self.problems, *(problem for _, problem in faults)], key=lambda each: each.row or 0)
        places = {place for place, _ in faults}
        kept = [place for place in range(len(self.rows)) if place not in places]
        self.rows = [self.rows[place] for place in kept]
        self.texts = {key: [column[place] for place in kept] for key, column in self.texts.items()}
        self.values = {key: [column[place] for place in kept] for key, column in self.values.items()}

    def fault(self, place: int, column: str, message: str, cause: Cause = Cause.UNREADABLE) -> tuple[int, Problem]:
        return place, self.sheet.problem(self.rows[place], column, message, cause)

    @property
    def notes_with_unused_columns(self) -> list[str]:
        ignored = [quoted(name) for name in self.sheet.ignored.values() if name]
        if not ignored:
            return list(self.notes)
        return [*self.notes, f"Columns not used: {', '.join(ignored)}."]

    @property
    def faulty_rows(self) -> int:
        return 0 if self.sheet.problems else len({problem.row for problem in self.problems} - {None})


def names_of(columns: Iterable[Column]) -> Names:
    return {column.key: (column.label, *column.names) for column in columns}


def read_table(content: Content, columns: Sequence[Column], choices: Choices) -> Table:
    """Finds a table in a file, and reads it.

    Raises FileError only for what no choice could fix. The rest is in the table's problems.
    """
    required = [column.key for column in columns if column.required]
    return read_columns(find_sheet(content, names_of(columns), required, choices), columns, choices)


def read_columns(
    sheet: Sheet, columns: Sequence[Column], choices: Choices, judge: Callable[[Table], Faults] = lambda table: []
) -> Table:
    """Reads a sheet's columns.

    `judge` finds what is wrong across a row. It sees every row, with FAULTY for a cell that could not be read.
    """
    table = Table(sheet, columns, problems=list(sheet.problems), notes=list(sheet.notes))
    if sheet.problems:
        return table
    present = [column for column in columns if column.key in sheet.columns]
    _choose_rows(table, present, choices)
    if not (table.rows or table.problems or table.doubts):
        table.problems.append(Problem("There is nothing under the header. Add a row for each.", sheet.header.number))
    _take_texts(table, present, choices)
    table.parsers = _parsers(table, present, choices)
    table.reject(_unfinished(table, [column for column in present if column.filled and not column.may_wait]))

    faults = []
    for column in present:
        texts = table.texts[column.key]
        reader = _ColumnReader(table, column, choices)
        parsed = reader.read(dict.fromkeys(texts))
        errors = reader.errors
        table.values[column.key] = list(map(parsed.__getitem__, texts))
        if errors:
            faults += [table.fault(place, column.key, *errors[t]) for place, t in enumerate(texts) if t in errors]
    faults += judge(table)
    table.problems.sort(key=lambda each: each.row or 0)
    table.reject(faults)
    return table


def _choose_rows(table: Table, present: list[Column], choices: Choices) -> None:
    """Leaves out what is no record, with a note, and what is in doubt, with a problem."""
    sheet = table.sheet
    overflows = sheet.overflows()
    table.problems += overflows.values()
    rows = [row for row in sheet.rows if row.number not in overflows] if overflows else sheet.rows
    kinds = other_than_records(sheet, rows, present)
    if sheet.is_of_records:  # a program sends no headings, so a short row is a faulty one
        kinds = {number: kind for number, kind in kinds.items() if kind in (RowKind.TOTAL, RowKind.BARE)}
    for kind, (one, several) in _NOT_COUNTED.items():
        numbers = [number for number in kinds if kinds[number] is kind]
        table.notes += rows_note(numbers, f"{one}, so it was not counted", f"{several}, so they were not counted")
    table.notes += disagreeing_totals(sheet, rows, present, kinds)

    out = set(kinds)
    voided: set[int] = set()
    table.doubts = ambiguous_rows(sheet, rows, present, kinds)
    for cause, numbers in table.doubts.items():
        answer = choices.answers.get(cause)
        voided.update(numbers if answer == VOID_THEM else ())
        if answer not in (COUNT_THEM, VOID_THEM):
            out.update(numbers)
            if answer != LEAVE_OUT:
                table.problems += [Problem(MESSAGES[cause], number, cause=cause) for number in numbers]
        elif cause is Cause.MAYBE_TOTAL:
            out.difference_update(numbers)
    table.rows = [row for row in rows if row.number not in out] if out else rows
    table.voided = voided


def _take_texts(table: Table, present: list[Column], choices: Choices) -> None:
    sheet = table.sheet
    width = max(sheet.columns.values()) + 1
    padded = [cells if len(cells) >= width else cells + [""] * (width - len(cells)) for _, cells in table.rows]
    mended = {key for key, _ in choices.mends}
    for column in present:
        texts = list(map(itemgetter(sheet.columns[column.key]), padded))
        if column.is_id and sheet.grid.formats.get(position := sheet.columns[column.key]):
            texts = [sheet.shown(row, position) for row in table.rows]
        if column.key in mended:
            texts = [choices.mends.get((column.key, n), t) for (n, _), t in zip(table.rows, texts, strict=True)]
        table.texts[column.key] = texts


def _unfinished(table: Table, filled: list[Column]) -> Faults:
    gappy = [column for column in filled if "" in table.texts[column.key]]
    faults = []
    if len(gappy) > 1:
        for place in range(len(table.rows)):
            faults += as_one_fault(table, place, [each for each in gappy if not table.texts[each.key][place]], filled)
    return faults


def as_one_fault(table: Table, place: int, lacking: list[Column], filled: list[Column]) -> Faults:
    """A row that does not even say what it is of gets one problem, rather than one for each cell."""
    if len(lacking) < 2 or telling_columns(filled)[-1] not in lacking:
        return []
    message = f"It has no {', '.join(each.label.lower() for each in lacking)}. Fill it in, or remove the row."
    return [(place, Problem(message, table.rows[place].number, None, Cause.EMPTY, tuple(c.key for c in lacking)))]


def _parsers(table: Table, present: list[Column], choices: Choices) -> dict[str, Parser]:
    """Dates have one order for the whole file, which a column that is not used may tell too."""
    sheet = table.sheet
    every_date = set().union(*(table.texts[column.key] for column in present if column.is_date))
    if every_date:
        for position in sheet.ignored.keys() - set(sheet.personal):
            if any(row.at(position).count("/") == 2 for row in table.rows[:200]):
                every_date.update(row.at(position) for row in table.rows)
    if dates.orders(every_date)[0]:
        table.doubts[Cause.DATE_ORDER] = []
    day_first = {DAY_FIRST: True, MONTH_FIRST: False}.get(choices.answers.get(Cause.DATE_ORDER, ""))

    def parser(column: Column) -> Parser:
        if column.parser_for and column.is_date:
            return column.parser_for(every_date, table.notes, from_1904=sheet.grid.from_1904, day_first=day_first)
        return column.parser_for(set(table.texts[column.key]), table.notes) if column.parser_for else column.parse

    return {column.key: parser(column) for column in present}


class _ColumnReader:
    """Reads the distinct texts of one column, and keeps what it found wrong with them."""

    def __init__(self, table: Table, column: Column, choices: Choices) -> None:
        self.table = table
        self.column = column
        self.choices = choices
        self.heading = table.sheet.header.at(table.sheet.columns[column.key])
        self.errors: dict[str, tuple[str, Cause]] = {}
        """The message and the cause, by text."""
        self.rounded: set[str] = set()
        self.unknown: dict[str, Wording] = {}

    def read(self, texts: Collection[str]) -> dict[str, Any]:
        """The value of each text, or FAULTY. Unknown wordings, and a note of any rounding, go to the table."""
        values = self._read_usual(texts)
        for text in filterfalse(values.__contains__, texts):
            try:
                values[text] = self._parse(text)
            except ValueError as error:
                values[text] = self._handle_error(text, error)
        self.table.wordings += self.unknown.values()
        if self.rounded:
            self._note_rounding()
        return values

    def _read_usual(self, texts: Collection[str]) -> dict[str, Any]:
        if not self.column.plainly:
            return {}
        pattern, parse = self.column.plainly
        return {text: parse(text) for text in filter(pattern.fullmatch, texts)}

    def _is_blank(self, text: str) -> bool:
        if self.column.may_wait and is_awaited(text):
            return True
        return not self.column.filled and (says_nothing(text) or is_accounting_zero(text))

    def _parse(self, text: str) -> Any:
        if self._is_blank(text):
            return self.column.blank
        if not text:
            raise CellError(EMPTY_CELL, Cause.EMPTY)
        parse = self.table.parsers[self.column.key]
        sheet = self.table.sheet
        may_be_finer_than_cents = self.column.is_money and "." in text[:-3]
        if not may_be_finer_than_cents or sheet.is_of_records:
            return parse(not_an_error(text))
        cents, rounding_shows = to_the_cent(text, is_of_workbook=bool(sheet.name))
        value = parse(cents)
        if rounding_shows:
            self.rounded.add(text)
        return value

    def _handle_error(self, text: str, error: ValueError) -> Any:
        """What a person chose for an unknown wording, or else FAULTY."""
        message = str(error)
        cause = error.cause if isinstance(error, CellError) else Cause.UNREADABLE
        if text.startswith("=") and not self.column.is_id:
            message = f"{quoted(text)} is a formula that was never calculated. Put its result in the cell."
            cause = Cause.NOT_CALCULATED
        elif cause is Cause.UNKNOWN_WORDING and plain(text):
            meaning = self._chosen_meaning(text)
            self.unknown.setdefault(plain(text), Wording(self.column, text, meaning, self.heading))
            if meaning:
                return meaning
        self.errors[text] = message, cause
        return FAULTY

    def _chosen_meaning(self, text: str) -> str:
        for key in (wording_key(self.heading, text), plain(text)):
            meaning = self.choices.wordings.get((self.column.key, key), "")
            if meaning in self.column.options:
                return meaning
        return ""

    def _note_rounding(self) -> None:
        cells = zip(self.table.rows, self.table.texts[self.column.key], strict=True)
        numbers = [row.number for row, text in cells if text in self.rounded]
        finer = f"a fraction of a cent under {quoted(self.heading)}, which was rounded"
        self.table.notes += rows_note(numbers, f"has {finer}", f"have {finer}")
