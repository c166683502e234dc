"""A voucher's priority categories: in one column, or in a yes/no column for each. Its dollars count under the first."""

import re
from collections.abc import Collection
from functools import cache, partial

from quantifier.california import DISADVANTAGED, LOW_INCOME, NO_PRIORITY, PRIORITIES
from quantifier.spreadsheets.cells.columns import Column, UnknownWordingError, one_of, yes_or_no
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.wording import Words
from quantifier.vouchers.fields import NO, YES, YES_OR_NO
from quantifier.vouchers.priorities import PRIORITY_CATEGORIES, categories_in, first_and_others

_HOUSEHOLD = "low-income-household"
_BUFFER = "half-mile-buffer"
_one = one_of(
    PRIORITIES,
    {
        DISADVANTAGED: ["DAC", "disadvantaged", "disadvantaged communities"],
        LOW_INCOME: ["LIC", "low-income communities"],
        _HOUSEHOLD: ["LIH", "LIHH", "low-income HH"],
        _BUFFER: ["buffer", "1/2 mile buffer"],
        NO_PRIORITY: ["no", "standard", "not a priority population"],
    },
)
_ASKED = "is in within y n yes no or priority population status flag sb 535 ab 1550"
_AREA = "community communities area tract census"
HEADINGS = {
    DISADVANTAGED: [Words("dac disadvantaged", may=f"{_ASKED} {_AREA}")],
    LOW_INCOME: [Words("lic", may=_ASKED), Words("low li", _AREA, may=f"{_ASKED} income lic")],
    _HOUSEHOLD: [Words("lih lihh", may=_ASKED), Words("low li", "household hh", may=f"{_ASKED} income lih")],
    _BUFFER: [Words("buffer", may=f"{_ASKED} {_AREA} half mile 1 2 zone low income dac")],
}


def _listed(text: str) -> list[str]:
    try:
        return [_one(text)]
    except UnknownWordingError as whole:
        try:
            return [_one(part) for part in re.split(r"[,;+&/]| and ", text) if part.strip()] or [_one(text)]
        except UnknownWordingError:
            raise whole from None


def _parse(text: str) -> str:
    return ", ".join(_listed(text))


def _parse_flag(category: str, text: str) -> str:
    """Reads a category's yes or no. Some sheets repeat the category's name for yes."""
    try:
        return yes_or_no(text)
    except UnknownWordingError as error:
        try:
            return {category: YES, NO_PRIORITY: NO}[_one(text)]
        except (UnknownWordingError, KeyError):
            raise error from None


_NAMES = ("priority population", Words("priority", may="population category group type"))
PRIORITY = Column(
    "priority", "Priority population", ("priority category", *_NAMES), _parse, blank="", options=PRIORITIES
)
OTHERS = Column("other_priorities", "Other priority categories", (), _parse, blank="")
FLAGS = [
    Column(key, f"{label} (yes/no)", HEADINGS[key], partial(_parse_flag, key), blank="", options=YES_OR_NO)
    for key, label in PRIORITY_CATEGORIES.items()
]
KEYS = (PRIORITY.key, OTHERS.key, *PRIORITY_CATEGORIES)


def gather(table: Table) -> None:
    """Puts all that a row says into `priority` and `other_priorities`."""
    present = [key for key in KEYS if key in table.values]

    @cache
    def of_row(*values: str) -> tuple[str, str] | None:
        said = dict(zip(present, values, strict=True))
        keys = categories_in(*values) | {key for key in PRIORITY_CATEGORIES if said.get(key) == YES}
        if keys and NO_PRIORITY in said.get(PRIORITY.key, ""):
            return None
        # The tract can suggest only these two, so without a no to both it still may.
        is_none = NO_PRIORITY in said.get(PRIORITY.key, "") or said.get(DISADVANTAGED) == said.get(LOW_INCOME) == NO
        return first_and_others(keys, NO_PRIORITY if is_none else "")

    if present:
        found = list(map(of_row, *(table.values[key] for key in present)))
        for place, key in enumerate((PRIORITY.key, OTHERS.key)):
            table.values[key] = [each[place] if each else "" for each in found]
        message = "It says that there is no priority population, but the row also names one. Correct one of them."
        table.reject([table.fault(place, PRIORITY.key, message) for place, each in enumerate(found) if not each])


def over(before: tuple[str, str], given: tuple[str, str], columns: Collection[str]) -> tuple[str, str]:
    """A saved voucher's categories once a file's are applied. It keeps those that the file has no column for."""
    saved_first, saved_others = before
    given_first, _ = given
    if PRIORITY.key in columns and (OTHERS.key in columns or given_first != saved_first):
        return given
    flags = {key for key in PRIORITY_CATEGORIES if key in columns}
    kept = categories_in(saved_first)
    if OTHERS.key not in columns:
        kept |= categories_in(saved_others)
    otherwise = given_first
    if not given_first and saved_first == NO_PRIORITY and not flags >= {DISADVANTAGED, LOW_INCOME}:
        otherwise = NO_PRIORITY
    return first_and_others((kept - flags) | categories_in(*given), otherwise)
