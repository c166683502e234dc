"""What the lawn and garden, hearth and inventory files have in common: one row for each thing to work out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from difflib import SequenceMatcher
from functools import partial
from typing import Any, Generic, TypeVar

from quantifier.methods.arithmetic import PERCENT
from quantifier.methods.calculation import InputError
from quantifier.methods.layout import INPUT_PLACES, Quantity
from quantifier.spreadsheets.cells.columns import Column, says_nothing
from quantifier.spreadsheets.cells.numbers import is_accounting_zero, parse_count, parse_quantity
from quantifier.spreadsheets.cells.table import Table, read_table
from quantifier.spreadsheets.opening.personal import is_personal
from quantifier.spreadsheets.opening.sheet import Choices, Content
from quantifier.spreadsheets.opening.wording import plain
from quantifier.spreadsheets.problems import Cause, FileError, Problem, WarningNote, quoted

T = TypeVar("T")
ENTRIES_SHEET = "Calculator entries"
"""In a workbook that a calculator wrote, the one sheet that is read."""


@dataclass(frozen=True)
class Reading(Generic[T]):
    entries: list[T]
    notes: list[str]
    table: Table | None = field(default=None, compare=False, repr=False)


def whole_number(text: str, quantity: Quantity) -> Decimal:
    return Decimal(parse_count(text, most=int(quantity.most)))


def quantity_column(key: str, quantity: Quantity, *, required: bool = False, whole: bool = False) -> Column:
    names = [f"{name} {quantity.unit}" for name in (key, quantity.label)]
    if quantity.unit == PERCENT:
        names += [key.removesuffix("_pct"), f"{key.removesuffix('_pct')} {PERCENT}"]
    read: Callable[..., Decimal] = whole_number if whole else partial(parse_quantity, places=INPUT_PLACES)
    return Column(key, quantity.label, names, partial(read, quantity=quantity), required, required, is_count=whole)


def read_entries(
    content: Content,
    columns: Sequence[Column],
    make: Callable[[dict[str, Any]], T],
    *,
    most: int,
    never_zero_by_default: Sequence[str] = (),
    choices: Choices | None = None,
) -> Reading[T]:
    """Reads an entry from each row. `make` gets a row's filled cells and may raise InputError.

    With `choices` there is a person to ask, and problems are left in the reading's table. Without, raises FileError
    with every problem in the file.
    """
    table = read_table(content, columns, choices or Choices(sheet=ENTRIES_SHEET))
    near_misses = list(_near_misses(table))
    if len(table.rows) > most:
        too_many = Problem(f"The file has more than {most:,} rows. Split it into smaller files.")
        raise FileError([*near_misses, *table.problems, too_many])
    entries = []
    faults = []
    for place in range(len(table.rows)):
        try:
            _refuse_dashes(table, place, never_zero_by_default)
            entries.append(make({key: each[place] for key, each in table.values.items() if each[place] is not None}))
        except InputError as error:
            faults.append(_fault(table, place, error))
    table.reject(faults)
    if choices:
        table.notes += [WarningNote(each.message) for each in near_misses]
    elif near_misses or table.problems:
        raise FileError(sorted([*near_misses, *table.problems], key=lambda each: each.row or 0))
    return Reading(entries, table.notes_with_unused_columns, table)


def _refuse_dashes(table: Table, place: int, keys: Sequence[str]) -> None:
    for key in keys:
        text = table.texts[key][place] if key in table.texts else ""
        if text and (says_nothing(text) or is_accounting_zero(text)):
            raise InputError(key, f"{quoted(text)} could mean 0 or the usual value. Enter 0, or empty the cell.")


def _fault(table: Table, place: int, error: InputError) -> tuple[int, Problem]:
    if error.column in table.sheet.columns:
        return table.fault(place, error.column, str(error))
    return place, Problem(str(error), table.rows[place].number, error.column, Cause.NEEDS_MORE)


def _near_misses(table: Table) -> Iterator[Problem]:
    """A misspelled optional column would leave its usual value in force, unseen."""
    absent = [column for column in table.columns if column.key not in table.sheet.columns and not column.required]
    for heading in filter(None, table.sheet.ignored.values()):
        likeness = {
            column.key: max(_likeness(plain(heading), plain(name)) for name in (column.key, column.label))
            for column in absent
        }
        nearest = max(likeness, key=likeness.__getitem__, default="")
        if nearest and likeness[nearest] >= 0.85 and not is_personal(heading):
            message = (
                f"The column {quoted(heading)} is not known. If it means {nearest}, name it so. If not, remove it."
            )
            yield Problem(message, table.sheet.header.number)


def _likeness(heading: str, name: str) -> float:
    return 1 if len(name) > 8 and heading.startswith(name) else SequenceMatcher(None, heading, name).ratio()


def only(values: Mapping[str, Any], keys: Mapping[str, object]) -> dict[str, Any]:
    return {key: values[key] for key in keys if key in values}
