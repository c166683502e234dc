"""Reads a sheet a column at a time, working out each distinct text only once."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any

from quantifier.spreadsheets.opening.sheet import Choices, Content, Row, Sheet, find_sheet, plain, words
from quantifier.spreadsheets.problems import Problem, quoted

Parser = Callable[[str], Any]
"""Raises ValueError with a message for the user."""

_ERROR_CELL = re.compile(r"#(REF!|DIV/0!|N/A|NAME\?|NULL!|NUM!|VALUE!|SPILL!|CALC!|ERROR!?|#{2,})|Err:[0-9]+")
_NOTHING = frozenset({"-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na"})
_TOTAL_WORDS = frozenset({"total", "totals", "subtotal", "sum"})
_FAULTY = object()


class UnknownWordingError(ValueError):
    """A person can say which of the column's options this is."""


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    names: Sequence[str]
    parse: Parser = str
    required: bool = False
    """The file must have it."""
    filled: bool = False
    """If the file has it, no cell may be empty."""
    blank: Any = None
    options: Mapping[str, str] = field(default_factory=dict)
    """The values that a wording can be mapped to, with their labels."""
    parser_for: Callable[[Collection[str], list[str]], Parser] | None = None
    """In place of `parse`, where reading one text depends on the others. It may add to the notes."""


needed = partial(Column, required=True, filled=True)


@dataclass(frozen=True)
class Wording:
    """One that the reader does not know. `meaning` is what a person chose for it, if anything."""

    column: Column
    text: str
    meaning: str


@dataclass(repr=False)
class Table:
    """`rows`, `texts` and `values` run in step, and hold the sound rows only."""

    sheet: Sheet
    columns: Sequence[Column]
    rows: list[Row] = field(default_factory=list)
    texts: dict[str, Sequence[str]] = field(default_factory=dict)
    values: dict[str, list[Any]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    wordings: list[Wording] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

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

    def fault(self, place: int, column: str, message: str) -> tuple[int, Problem]:
        return place, self.sheet.problem(self.rows[place], column, message)

    @property
    def notes_with_unused_columns(self) -> list[str]:
        ignored = [quoted(name) for name in self.sheet.ignored.values() if name]
        return self.notes + [f"Columns not used: {', '.join(ignored)}."] * bool(ignored)

    @property
    def faulty_rows(self) -> int:
        return 0 if self.sheet.problems else len({problem.row for problem in self.problems} - {None})


def read_table(content: Content, columns: Sequence[Column], choices: Choices) -> Table:
    """Raises FileError only for what no choice could mend. The rest is in the table's problems."""
    required = [column.key for column in columns if column.required]
    sheet = find_sheet(content, {c.key: (c.label, *c.names) for c in columns}, required, choices)
    return read_columns(sheet, columns, choices)


def read_columns(sheet: Sheet, columns: Sequence[Column], choices: Choices) -> Table:
    table = Table(sheet, columns, problems=list(sheet.problems), notes=list(sheet.notes))
    if sheet.problems:
        return table
    present = [column for column in columns if column.key in sheet.columns]
    _choose_rows(table, [column for column in present if column.filled])
    if not table.rows and not table.problems:
        table.problems.append(Problem("There is nothing under the header. Add a row for each.", sheet.header.number))

    width = max(sheet.columns.values()) + 1
    padded = [cells if len(cells) >= width else cells + [""] * (width - len(cells)) for _, cells in table.rows]
    faults = []
    for column in present:
        texts = table.texts[column.key] = list(map(itemgetter(sheet.columns[column.key]), padded))
        parsed, messages = _parse_distinct(table, column, dict.fromkeys(texts), choices)
        table.values[column.key] = list(map(parsed.__getitem__, texts))
        if messages:
            faults += [table.fault(place, column.key, messages[t]) for place, t in enumerate(texts) if t in messages]
    table.problems.sort(key=lambda each: each.row or 0)
    table.reject(faults)
    return table


def _choose_rows(table: Table, filled: list[Column]) -> None:
    """Leaves out totals, and gives a row that is no record at all one problem rather than one for each cell."""
    sheet = table.sheet
    overflows = sheet.overflows()
    positions = [sheet.columns[column.key] for column in filled]
    # Totals and footnotes never fill in the columns that hold a choice, such as the devices.
    telling = [sheet.columns[column.key] for column in filled if column.options] or positions[:1]
    totals, bare = [], []

    def given(row: Row, among: list[int]) -> int:
        return sum(bool(row.at(position)) and not _is_total(row.at(position)) for position in among)

    for row in sheet.rows:
        if row.number in overflows:
            table.problems.append(overflows[row.number])
        elif (choice := row.at(telling[-1])) and not _is_total(choice):
            table.rows.append(row)
        elif (choice and len(telling) == 1) or (
            any(map(_is_total, row.cells)) and not given(row, telling) and given(row, positions) < 3
        ):
            totals.append(row.number)
        elif not any(map(row.at, sheet.columns.values())):
            bare.append(row.number)
        elif len(lacking := [each.label.lower() for each in filled if not sheet.cell(row, each.key)]) > 1:
            table.problems.append(
                Problem(f"It has no {', '.join(lacking)}. Fill it in, or remove the row.", row.number)
            )
        else:
            table.rows.append(row)
    table.notes += _left_out(totals, "is a total", "are totals")
    table.notes += _left_out(bare, "has nothing in the columns used", "have nothing in the columns used")


@lru_cache(maxsize=256)
def _is_total(text: str) -> bool:
    return not _TOTAL_WORDS.isdisjoint(words(text))


def _left_out(rows: list[int], one: str, several: str) -> list[str]:
    if len(rows) < 2:
        return [f"Row {row} {one}, so it was not counted." for row in rows]
    return [f"Rows {', '.join(map(str, rows[:20]))}{'…' * (len(rows) > 20)} {several}, so they were not counted."]


def says_nothing(text: str) -> bool:
    return len(text) < 4 and (not text or text.casefold() in _NOTHING)


def not_an_error(text: str) -> str:
    if text.startswith(("#", "E")) and _ERROR_CELL.fullmatch(text):
        raise ValueError(f"{quoted(text)} is a spreadsheet error, not a value. Correct the cell or its formula.")
    return text


def _parse_distinct(
    table: Table, column: Column, texts: Collection[str], choices: Choices
) -> tuple[dict[str, Any], dict[str, str]]:
    parse = column.parser_for(texts, table.notes) if column.parser_for else column.parse
    parsed: dict[str, Any] = {}
    messages = {}
    unknown: dict[str, Wording] = {}
    for text in texts:
        try:
            if says_nothing(text) and not column.filled:
                parsed[text] = column.blank
            elif not text:
                raise ValueError("The cell is empty. Fill it in, or remove the row.")
            else:
                parsed[text] = parse(not_an_error(text))
        except ValueError as error:
            meaning = ""
            if isinstance(error, UnknownWordingError) and plain(text):
                meaning = choices.wordings.get((column.key, plain(text)), "")
                meaning = meaning if meaning in column.options else ""
                unknown.setdefault(plain(text), Wording(column, text, meaning))
            parsed[text] = meaning or _FAULTY
            if not meaning:
                messages[text] = str(error)
    table.wordings += unknown.values()
    return parsed, messages


def one_of(options: Mapping[str, str], wordings: Mapping[str, Sequence[str]] | None = None) -> Parser:
    """Matches an option by its key, its label or one of its other wordings."""
    known = {
        plain(text): key for key, label in options.items() for text in (key, label, *(wordings or {}).get(key, ()))
    }

    def parse(text: str) -> str:
        if plain(text) not in known:
            raise UnknownWordingError(f"{quoted(text)} is not one of: {', '.join(options)}.")
        return known[plain(text)]

    return parse
