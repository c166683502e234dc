"""Checks each total in a sheet against the rows that it could be the sum of."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from quantifier.spreadsheets.cells.columns import Column, is_awaited
from quantifier.spreadsheets.cells.numbers import NumberError, parse_total
from quantifier.spreadsheets.cells.rows import RowKind
from quantifier.spreadsheets.opening.grid import Row
from quantifier.spreadsheets.opening.sheet import Sheet
from quantifier.spreadsheets.problems import WarningNote, quoted
from quantifier.vouchers.stages import STATUS_OF, VoucherStatus

_MOST_CHECKED = 100
_MOST_NAMED = 5
_EVERY_ROW = "every row"
_HALF = Decimal("0.5")

Sums = dict[Hashable, Decimal]
"""The sum of a column over each group of rows."""


def disagreeing_totals(
    sheet: Sheet, rows: Sequence[Row], columns: Sequence[Column], kinds: Mapping[int, RowKind]
) -> list[WarningNote]:
    """A warning for each total that is the sum of no block of rows. `kinds` has the rows that are no records."""
    if RowKind.TOTAL not in kinds.values():
        return []
    notes = []
    for column in columns:
        if column.adds_up or column.has_totals:
            with suppress(NumberError):  # that cell is a problem of its own, and no sum could be right
                notes += _check_column(sheet, rows, column, columns, kinds)
    return notes[:_MOST_NAMED]


def _check_column(
    sheet: Sheet, rows: Sequence[Row], column: Column, columns: Sequence[Column], kinds: Mapping[int, RowKind]
) -> list[WarningNote]:
    running: Sums = defaultdict(Decimal)
    marks: list[Sums] = [{}]  # the sums so far at the top, at each row that is no record, and at the foot
    totals = []
    previous = None
    for row in rows:
        text = sheet.cell(row, column.key)
        if row.number in kinds:
            marks.append(dict(running))
            if kinds[row.number] is RowKind.TOTAL:
                with suppress(NumberError):
                    totals.append((row, parse_total(text), len(marks) - 1))
        elif not is_awaited(text):
            value = parse_total(text)
            for group in _groups(sheet, row, columns):
                running[group] += value
            if column.may_repeat and (value, row.cells[0]) != previous:
                running["without repeats"] += value
            previous = value, row.cells[0]
    marks.append(dict(running))

    notes = []
    for row, total, place in totals[-_MOST_CHECKED:]:
        leeway = _leeway(column, total, len(rows))
        if running and not any(abs(total - each) <= leeway for each in _possible_sums(marks, place)):
            added = running[_EVERY_ROW] if len(totals) == 1 else _nearest_block(marks, place)
            heading = quoted(sheet.header.at(sheet.columns[column.key]))
            notes.append(
                WarningNote(
                    f"Row {row.number} has a total of {_shown(total, column)} under {heading}, but its rows add up "
                    f"to {_shown(added, column)}. Check for a row that is missing or mistyped."
                )
            )
    return notes


def _groups(sheet: Sheet, row: Row, columns: Sequence[Column]) -> Iterator[Hashable]:
    """The groups that a record is in: a total may be of one type, one county or one status."""
    choices = {}
    for column in columns:
        if column.options:
            with suppress(ValueError):
                choices[column.key] = str(column.parse(sheet.cell(row, column.key)))
    yield _EVERY_ROW
    yield from choices.items()
    yield "type", choices.get("old_device"), choices.get("new_device")
    said = choices.get("stage") or choices.get("status", "")
    status = STATUS_OF.get(said, said)
    yield "counts as", status
    if status != VoucherStatus.VOID:
        yield "not void"


def _possible_sums(marks: list[Sums], place: int) -> Iterator[Decimal]:
    """Each group's sum over the whole sheet, and over each block that ends or begins at this mark."""
    here = marks[place]
    for group, whole in marks[-1].items():
        yield whole
        for other in marks:
            if block := abs(here.get(group, Decimal(0)) - other.get(group, Decimal(0))):
                yield block


def _nearest_block(marks: list[Sums], place: int) -> Decimal:
    """The sum of the rows just above this mark, or if there are none, of all the rows."""
    sums = [each.get(_EVERY_ROW, Decimal(0)) for each in marks]
    return sums[place] - sums[place - 1] or sums[-1]


def _leeway(column: Column, total: Decimal, rows: int) -> Decimal:
    """How far rounding alone could put a total from its rows."""
    if column.is_count:
        return Decimal(0)
    if column.is_money:
        return _HALF if total == total.to_integral_value() else _HALF.scaleb(-2) * rows
    return _HALF.scaleb(int(total.as_tuple().exponent)) * rows


def _shown(value: Decimal, column: Column) -> str:
    if column.is_money:
        return f"${value:,.2f}".removesuffix(".00")
    return f"{value.normalize():,f}"
