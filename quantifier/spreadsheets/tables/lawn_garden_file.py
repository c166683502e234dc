"""Lawn and garden equipment: a row for each category, with its count, project life and grant."""

from typing import Any

from quantifier.methods.factors import FactorSet
from quantifier.methods.lawn_garden import Equipment, checked
from quantifier.methods.lawn_garden.tables import CATEGORIES
from quantifier.spreadsheets.cells.columns import Column, UnknownWordingError, needed
from quantifier.spreadsheets.cells.numbers import parse_counted, parse_dollars, parse_years
from quantifier.spreadsheets.opening.limits import MAX_ROWS
from quantifier.spreadsheets.opening.sheet import Choices, Content
from quantifier.spreadsheets.opening.wording import Words, stems
from quantifier.spreadsheets.problems import quoted
from quantifier.spreadsheets.tables.method_files import Reading, read_entries

_OTHER_NAMES = {
    "leaf-blower": ("blower", "leaf blowers vacuums", "vacuum"),
    "trimmer": ("string trimmer", "edger", "brushcutter"),
    "chainsaw": ("handheld chainsaw",),
    "ride-on-mower": ("riding mower",),
}


def _essence(text: str) -> str:
    """The words that tell a category: CARB's "Commercial Walk-Behind Lawn Mowers" is commercial-walk-behind-mower."""
    kept = [word for word in stems(text) if word not in ("lawn", "and")]
    return "".join(sorted(kept, key=lambda word: word not in ("residential", "commercial")))


_KNOWN = {
    _essence(name): key
    for key, label in CATEGORIES.items()
    for sector, _, kind in [key.partition("-")]
    for name in (key, label, *(f"{sector} {other}" for other in _OTHER_NAMES.get(kind, ())))
}


def parse_category(text: str) -> str:
    if _essence(text) in _KNOWN:
        return _KNOWN[_essence(text)]
    if _essence(text) == _essence("residential standing ride mower"):
        raise ValueError("The method has no residential standing-ride mower, only a commercial one. Remove the row.")
    raise UnknownWordingError(f"{quoted(text)} is not one of: {', '.join(CATEGORIES)}.")


COLUMNS = (
    needed(
        "category",
        "Category",
        ("equipment", "equipment category", "equipment type"),
        parse_category,
        options=CATEGORIES,
    ),
    needed(
        "count", "Count", ("units", "units replaced", "total replaced", "quantity", "qty"), parse_counted, is_count=True
    ),
    Column("project_life", "Project life", ("life", "years", "project life years", "project life yrs"), parse_years),
    Column(
        "grant",
        "Grant",
        ("grant $", "grant amount", "total grant", "grant dollars", Words("grant", may="total amount amt dollars $")),
        parse_dollars,
        is_money=True,
    ),
)
GRANT_EACH = Column(
    "grant_each",
    "Grant for each unit",
    (Words("grant", "each per unit", may="for amount $"),),
    parse_dollars,
)


FILE_COLUMNS = (*COLUMNS, GRANT_EACH)


def read_equipment(content: Content, factor_set: FactorSet, choices: Choices | None = None) -> Reading[Equipment]:
    """Reads lines of equipment. Raises FileError with every problem in the file."""

    def make(cells: dict[str, Any]) -> Equipment:
        each = cells.pop(GRANT_EACH.key, None)
        return checked(Equipment(**cells).with_grant_each(each), factor_set)

    return read_entries(content, FILE_COLUMNS, make, most=MAX_ROWS, choices=choices)
