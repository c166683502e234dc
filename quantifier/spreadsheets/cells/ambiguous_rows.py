"""The rows that only a person can say whether to count."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from quantifier.spreadsheets.cells.columns import Column, is_awaited
from quantifier.spreadsheets.cells.rows import RowKind
from quantifier.spreadsheets.opening.grid import Row
from quantifier.spreadsheets.opening.sheet import Sheet
from quantifier.spreadsheets.opening.wording import words
from quantifier.spreadsheets.problems import Cause
from quantifier.vouchers.stages import STATUS_OF, VoucherStatus

# Answers to a doubt about some rows, or about the order of dates.
COUNT_THEM = "count"
LEAVE_OUT = "leave-out"
VOID_THEM = "void"
MATCH_THEM = "match"
DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"

MESSAGES = {
    Cause.STRUCK: "It is struck through. Delete it or mark it void, or take the line off if it still counts.",
    Cause.VOID_SECTION: "The heading above it says that it does not count. Delete it, or the heading, or mark it void.",
    Cause.MAYBE_TOTAL: "It says that it is a total, but is not the sum of other rows. Delete it, or that word.",
}
_VOID_HEADING = re.compile(
    r"(\w+ )?(void(ed)?|cancell?ed|expired|denied|withdrawn|(?P<pending>pending|wait(ing)? ?list(ed)?))( \w+){0,3}"
)


def ambiguous_rows(
    sheet: Sheet, rows: list[Row], present: list[Column], kinds: dict[int, RowKind]
) -> dict[Cause, list[int]]:
    """Their numbers. `kinds` has the rows that are no records."""
    found = {
        Cause.MAYBE_TOTAL: [number for number in kinds if kinds[number] is RowKind.MAYBE_TOTAL],
        Cause.STRUCK: _not_void(sheet, present, (row for row in _struck(sheet, rows) if row.number not in kinds)),
        Cause.VOID_SECTION: _not_void(sheet, present, _under_void_headings(sheet, rows, kinds)),
    }
    return {cause: numbers for cause, numbers in found.items() if numbers}


def _under_void_headings(sheet: Sheet, rows: list[Row], kinds: dict[int, RowKind]) -> list[Row]:
    """The records in a section headed like "Canceled", and those under "Waiting list" that may be installed."""
    if not kinds:
        return []
    found = []
    heading = None
    for row in rows:
        if kinds.get(row.number) in (RowKind.HEADING, RowKind.BARE):
            heading = _VOID_HEADING.fullmatch(" ".join(words(" ".join(row.cells)[:200])))
        elif heading and row.number not in kinds:
            is_to_come = "installed_on" in sheet.columns and is_awaited(sheet.cell(row, "installed_on"))
            if not (heading["pending"] and is_to_come):
                found.append(row)
    return found


def _struck(sheet: Sheet, rows: list[Row]) -> Iterator[Row]:
    """The rows that are struck through in a column that is used."""
    struck = {at: sheet.grid.struck[at] for at in sheet.columns.values() if sheet.grid.struck.get(at)}
    if not struck:
        return
    for row in rows:
        if any(row.number in numbers and row.at(at) for at, numbers in struck.items()):
            yield row


def _not_void(sheet: Sheet, present: list[Column], rows: Iterable[Row]) -> list[int]:
    """A row that is marked void leaves no doubt."""
    return [row.number for row in rows if VoucherStatus.VOID not in _statuses(sheet, present, row)]


def _statuses(sheet: Sheet, present: list[Column], row: Row) -> Iterator[str]:
    for column in (each for each in present if VoucherStatus.VOID in each.options):
        with suppress(ValueError):
            said = str(column.parse(sheet.cell(row, column.key)))
            yield STATUS_OF.get(said, said)
