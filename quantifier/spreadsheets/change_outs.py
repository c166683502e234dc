"""Reads change-outs from a file: counts by type, or one row for each voucher."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeVar

from quantifier.methods import woodsmoke
from quantifier.methods.devices import NEW_DEVICES, OLD_DEVICES, ChangeOutType
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets import device_names
from quantifier.spreadsheets.numbers import NumberError, parse_count
from quantifier.spreadsheets.problems import FileError, Problem, quoted, refusal
from quantifier.spreadsheets.sheet import Row, Sheet, read_sheet, words

COLUMNS = {
    "old_device": ("old device type", "existing device", "old", "old appliance", "existing appliance"),
    "new_device": ("new device type", "replacement device", "new", "new appliance", "replacement"),
    "count": ("counts", "quantity", "qty", "units", "change-outs", "number of change-outs"),
}
# Whole numbers under such a name belong to a voucher list, and are no counts.
_VOUCHER_COLUMN = re.compile(r"\b(id|amount|cost|incentive|tract|zip|year|date|on)\b|^voucher( no| number)?$")
_TOTAL_LABELS = frozenset({"total", "totals", "grandtotal", "subtotal", "sum"})

T = TypeVar("T")


@dataclass(frozen=True)
class ChangeOutFile:
    counts: dict[ChangeOutType, int]
    notes: list[str]


def read_change_outs(content: bytes, factor_set: FactorSet) -> ChangeOutFile:
    """Raises FileError with every problem in the file."""
    sheet = read_sheet(content, COLUMNS, required=("old_device", "new_device"))
    reader = _RowReader(sheet, factor_set)
    counts: Counter[ChangeOutType] = Counter()
    notes = []
    for row in sheet.rows:
        if _is_total(row, sheet):
            notes.append(f"Row {row.number} is a total, so it was not counted.")
        elif line := reader.read(row):
            counts[line[0]] += line[1]
    if problems := [*_unnamed_counts(sheet), *reader.problems]:
        raise FileError(problems)
    if not counts:
        raise refusal("There are no change-outs under the header. Add a row for each.", sheet.header.number)

    if "count" not in sheet.columns:
        notes.append("The file has no count column, so each row is one change-out.")
    if ignored := [quoted(name) for name in sheet.ignored.values() if name]:
        notes.append(f"Columns not used: {', '.join(ignored)}.")
    return ChangeOutFile(dict(counts), notes)


class _RowReader:
    def __init__(self, sheet: Sheet, factor_set: FactorSet) -> None:
        self.sheet = sheet
        self.factor_set = factor_set
        self.problems: list[Problem] = []
        eligible = woodsmoke.eligible_types(factor_set)
        old = dict.fromkeys(kind.old_device for kind in eligible)
        new = dict.fromkeys(kind.new_device for kind in eligible)
        self.old_device = cache(partial(_device, device_names.old_device, old, OLD_DEVICES))
        self.new_device = cache(partial(_device, device_names.new_device, new, NEW_DEVICES))

    def read(self, row: Row) -> tuple[ChangeOutType, int] | None:
        if overflow := self.sheet.overflow(row):
            self.problems.append(overflow)
            return None
        old = self._cell(row, "old_device", self.old_device)
        new = self._cell(row, "new_device", self.new_device)
        count = self._cell(row, "count", parse_count) if "count" in self.sheet.columns else 1
        if old is None or new is None:
            return None
        change_out = ChangeOutType(old, new)
        try:
            if count != 0:
                woodsmoke.check_eligible(change_out, self.factor_set)
        except woodsmoke.NotEligibleError as error:
            self._report(row, "new_device", f"{error} Remove the row.")
        return None if count is None else (change_out, count)

    def _cell(self, row: Row, column: str, parse: Callable[[str], T]) -> T | None:
        text = self.sheet.cell(row, column)
        if not text:
            self._report(row, column, "The cell is empty. Fill it in, or remove the row.")
            return None
        try:
            return parse(text)
        except ValueError as error:
            self._report(row, column, str(error))
            return None

    def _report(self, row: Row, column: str, message: str) -> None:
        self.problems.append(self.sheet.problem(row, column, message))


def _device(
    match: Callable[[str, Collection[str]], str | None],
    eligible: Collection[str],
    known: Iterable[str],
    text: str,
) -> str:
    if device := match(text, [*eligible, *known]):
        return device
    raise ValueError(f"{quoted(text)} does not say which device this is. Use one of: {', '.join(eligible)}.")


def _is_total(row: Row, sheet: Sheet) -> bool:
    first = next(cell for cell in row.cells if cell)
    devices = {sheet.cell(row, "old_device"), sheet.cell(row, "new_device")}
    return devices <= {"", first} and "".join(words(first)) in _TOTAL_LABELS


def _unnamed_counts(sheet: Sheet) -> Iterable[Problem]:
    """Counting rows would be a silent misread if the counts are there under a name we do not know."""
    if "count" in sheet.columns:
        return
    for position, name in sheet.ignored.items():
        values = [row[position] for row in sheet.rows if row[position]]
        if values and not _VOUCHER_COLUMN.search(" ".join(words(name))) and _mostly_counts(values):
            yield Problem(
                f"The column {quoted(name)} holds numbers. If they are counts of change-outs, name it count. "
                "If each row is one change-out, remove it.",
                sheet.header.number,
            )


def _mostly_counts(values: list[str]) -> bool:
    sample, counts = values[:100], 0
    for value in sample:
        try:
            parse_count(value)
        except NumberError:
            continue
        counts += 1
    return counts * 2 >= len(sample)
