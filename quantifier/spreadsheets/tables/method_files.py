"""What the lawn and garden, hearth and inventory files have in common: one row for each thing to work out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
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
from quantifier.spreadsheets.problems import FileError, Problem, quoted

T = TypeVar("T")
ENTRIES_SHEET = "Calculator entries"
"""In a workbook that a calculator wrote, the one sheet that is read."""


@dataclass(frozen=True)
class Reading(Generic[T]):
    entries: list[T]
    notes: list[str]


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
) -> Reading[T]:
    """Reads an entry from each row.

    `make` gets a row's filled cells and may raise InputError. Raises FileError with every problem in the file.
    """
    table = read_table(content, columns, Choices(sheet=ENTRIES_SHEET))
    problems = [*_near_misses(table), *table.problems]
    if len(table.rows) > most:
        raise FileError([*problems, Problem(f"The file has more than {most:,} rows. Split it into smaller files.")])
    entries = []
    for place, row in enumerate(table.rows):
        try:
            for key in never_zero_by_default:
                if (
                    key in table.texts
                    and (text := table.texts[key][place])
                    and (says_nothing(text) or is_accounting_zero(text))
                ):
                    raise InputError(
                        key, f"{quoted(text)} could mean 0 or the usual value. Enter 0, or empty the cell."
                    )
            entries.append(make({key: each[place] for key, each in table.values.items() if each[place] is not None}))
        except InputError as error:
            position = table.sheet.columns.get(error.column)
            column = error.column if position is None else table.sheet.header.at(position)
            problems.append(Problem(str(error), row.number, column))
    if problems:
        raise FileError(sorted(problems, key=lambda each: each.row or 0))
    return Reading(entries, table.notes_with_unused_columns)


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
