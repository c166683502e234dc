"""Finds the table in a CSV file or a workbook: its sheet or separator, its header and its rows."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from quantifier.spreadsheets.opening import limits, text, workbook
from quantifier.spreadsheets.problems import FileError, Problem, quoted, refusal

Names = Mapping[str, Sequence[str]]
"""Each wanted column, and the other names that people give it."""
Content = bytes | Sequence[Mapping[str, str]]
"""A file, or rows that already have names for their cells."""

# Households' names and addresses are never read, whatever anyone chooses.
_PERSONAL = re.compile(
    r"\b(applicant|customer|homeowner|owner|resident|recipient|participant|surname|address|street|phone|e ?mail)s?\b"
    r"|^(name|household)$|\b(first|last|full|household|contact) ?name\b"
)
_THOUSANDS = re.compile(r"[0-9]{3}(\.[0-9]+)?")


class Row(NamedTuple):
    number: int
    """As a spreadsheet program numbers it."""
    cells: list[str]

    def at(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class Choices:
    """What a person decided where the reader could not. Headings and wordings are keyed by `plain`."""

    sheet: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The column that a heading means; "" to leave it out."""
    wordings: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """What a wording means, by column and wording."""


@dataclass(frozen=True, repr=False)  # its cells may hold names, which must never reach a log
class Sheet:
    name: str
    other_sheets: list[str]
    titles: list[Row]
    """Whatever stands above the header."""
    header: Row
    columns: dict[str, int]
    """The position of each wanted column that the file has."""
    meanings: list[str | None]
    """What each heading means, even where two mean the same."""
    rows: list[Row]
    problems: list[Problem]
    """While there are any, the rows cannot be read."""
    notes: list[str]

    @property
    def ignored(self) -> dict[int, str]:
        used = self.columns.values()
        return {i: name for i, name in enumerate(self.header.cells) if i not in used}

    def cell(self, row: Row, column: str) -> str:
        return row.at(self.columns[column]) if column in self.columns else ""

    def problem(self, row: Row, column: str, message: str) -> Problem:
        return Problem(message, row.number, self.header.at(self.columns[column]))

    def overflows(self) -> dict[int, Problem]:
        """By row number. In a CSV file a stray separator shifts a row's cells, so none of them can be trusted."""
        if self.name:
            return {}
        named = max(position for position, name in enumerate(self.header.cells) if name) + 1
        width = len(self.header.cells)
        message = "It has more cells than the header. Name every column, and put a value like “1,200” in quotes."
        return {
            row.number: Problem(message, row.number)
            for row in self.rows
            if len(row.cells) > named and (any(row.cells[width:]) or _THOUSANDS.fullmatch(row.cells[named]))
        }


def words(text: str) -> list[str]:
    """Text without its case, punctuation and spacing."""
    return re.findall(r"[^\W_]+", text.casefold())


def plain(text: str) -> str:
    """ "Voucher #" and "voucher no." are one heading, and "Voucher $" is another."""
    return "".join(words(text[:200].replace("#", " no ").replace("$", " usd ")))


def is_personal(heading: str) -> bool:
    return bool(_PERSONAL.search(" ".join(words(heading))))


def read_sheet(content: Content, names: Names, required: Sequence[str]) -> Sheet:
    """For callers with nobody to ask. Raises FileError."""
    sheet = find_sheet(content, names, required, Choices())
    if sheet.problems:
        raise FileError(sheet.problems)
    return sheet


def find_sheet(content: Content, names: Names, required: Sequence[str], choices: Choices) -> Sheet:
    """The likeliest table, even if it lacks a column. Raises FileError only for what no choice could mend."""
    matcher = _Matcher(names, required, choices)
    if not isinstance(content, bytes):
        return _of_records(content, matcher)
    if len(content) > limits.MAX_BYTES:
        raise refusal(limits.TOO_BIG)
    problems, notes, name, others = [], [], "", []
    every_row: Iterable[list[str]]
    if content.startswith(workbook.SIGNATURES):
        sheets = workbook.visible_sheets(content)
        headers = {each: found for each, rows in sheets.items() if (found := matcher.header(rows))}
        if not headers:
            raise matcher.empty()
        name = choices.sheet if choices.sheet in headers else max(headers, key=lambda each: matcher.fit(headers[each]))
        whole = [each for each, header in headers.items() if matcher.fit(header)[0] == len(required)]
        if len(whole) > 1 and name != choices.sheet:
            listed = " and ".join(map(quoted, whole))
            problems.append(Problem(f"The sheets {listed} each have this table. Choose one, or hide the others."))
        header, every_row, others = headers[name], sheets[name], [each for each in headers if each != name]
    else:
        decoded, assumed = text.decode(content)
        start = decoded[: 2**20]
        headers = {
            each: h for each in text.SEPARATORS if (h := matcher.header(text.csv_rows(start, each, strict=False)))
        }
        if not headers:
            raise matcher.empty()
        separator = max(headers, key=lambda each: matcher.fit(headers[each]))
        header, every_row = headers[separator], text.csv_rows(decoded, separator, strict=True)
        notes += [text.CODE_PAGE_NOTE] * assumed

    numbered = enumerate(every_row, start=1)
    titles = [Row(*row) for row in islice(numbered, header.number - 1)]
    heading = header.cells
    filled = (Row(number, cells) for number, cells in numbered if any(cells) and cells != heading)
    rows = list(islice(filled, limits.MAX_ROWS + 1))
    if len(rows) > limits.MAX_ROWS:
        raise refusal(limits.TOO_LONG)
    columns, unsettled = matcher.positions(header)
    meanings = list(map(matcher.column, header.cells))
    return Sheet(name, others, titles, header, columns, meanings, rows, problems + unsettled, notes)


def _of_records(records: Sequence[Mapping[str, str]], matcher: "_Matcher") -> Sheet:
    """The rows are numbered from 1, and the header has no number."""
    header = Row(0, list(dict.fromkeys(name for record in records for name in record)))
    if len(header.cells) > limits.MAX_NAMES:
        raise refusal(f"The rows have more than {limits.MAX_NAMES} different names among them.")
    rows = [Row(number, [record.get(name, "") for name in header.cells]) for number, record in enumerate(records, 1)]
    columns, problems = matcher.positions(header)
    return Sheet("rows", [], [], header, columns, list(map(matcher.column, header.cells)), rows, problems, [])


class _Matcher:
    def __init__(self, names: Names, required: Sequence[str], choices: Choices) -> None:
        self.known = {plain(name): column for column, others in names.items() for name in (column, *others)}
        self.known |= {heading: column for heading, column in choices.columns.items() if column in ("", *names)}
        self.required = required

    def column(self, heading: str) -> str | None:
        column = self.known.get(plain(heading))
        return column if column and heading and not is_personal(heading) else None

    def fit(self, row: Row) -> tuple[int, int, int]:
        found = set(filter(None, map(self.column, row.cells)))
        return len(found.intersection(self.required)), len(found), sum(map(bool, row.cells))

    def header(self, rows: Iterable[list[str]]) -> Row | None:
        """The first of the rows that look most like one."""
        first = enumerate(islice(rows, limits.HEADER_WITHIN_ROWS), start=1)
        return max((Row(number, cells) for number, cells in first if any(cells)), key=self.fit, default=None)

    def empty(self) -> FileError:
        return refusal(f"The file is empty. It needs a header row with {', '.join(self.required)}.")

    def positions(self, header: Row) -> tuple[dict[str, int], list[Problem]]:
        positions: dict[str, int] = {}
        problems = []
        for position, name in enumerate(header.cells):
            column = self.column(name)
            if column in positions:
                both = f"{quoted(header.at(positions[column]))} and {quoted(name)}"
                problems.append(Problem(f"{both} both mean {column}. Use only one of them.", header.number))
            elif column:
                positions[column] = position
        if missing := [column for column in self.required if column not in positions]:
            message = f"No column is named {' or '.join(missing)}. Add a header row or rename the column."
            problems.append(Problem(message, header.number))
        return positions, problems
