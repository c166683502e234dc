"""Stand-ins for small functions and types that nothing uses any more."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any

from projects.programs import Program
from projects.programs.equipment_form import EQUIPMENT_COLUMNS
from quantifier.methods.lawn_garden.tables import CATEGORIES
from quantifier.methods.measures import Measure
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.sheet import Choices

Preview = Callable[[bytes, Choices], tuple[Table, dict[str, Any]]]
Modeled = tuple[Decimal | None, ...]


def field_names(categories: Iterable[str] = CATEGORIES) -> list[str]:
    return [f"{column}_{category}" for category in categories for column in EQUIPMENT_COLUMNS]


def measures_of(program: Program) -> Sequence[Measure]:
    """What a line's values are."""
    return program.summed
