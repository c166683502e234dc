"""Stand-ins for small functions that nothing uses any more."""

from collections.abc import Iterable, Sequence

from projects.programs import Program
from projects.programs.equipment_form import EQUIPMENT_COLUMNS
from quantifier.methods.lawn_garden.tables import CATEGORIES
from quantifier.methods.measures import Measure


def field_names(categories: Iterable[str] = CATEGORIES) -> list[str]:
    return [f"{column}_{category}" for category in categories for column in EQUIPMENT_COLUMNS]


def measures_of(program: Program) -> Sequence[Measure]:
    """What a line's values are."""
    return program.summed
