"""Stand-ins for small functions and types that nothing uses any more."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from operator import attrgetter
from typing import Any

from projects.programs import Program
from projects.programs.equipment_form import EQUIPMENT_COLUMNS
from projects.statewide.charts import DashboardParts
from quantifier.methods.lawn_garden.tables import CATEGORIES
from quantifier.methods.measures import Measure
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.web.tables import SortableColumn, SortableTable

Preview = Callable[[bytes, Choices], tuple[Table, dict[str, Any]]]
Modeled = tuple[Decimal | None, ...]


def field_names(categories: Iterable[str] = CATEGORIES) -> list[str]:
    return [f"{column}_{category}" for category in categories for column in EQUIPMENT_COLUMNS]


def measures_of(program: Program) -> Sequence[Measure]:
    """What a line's values are."""
    return program.summed


def money_columns(program: Program) -> list[SortableColumn]:
    """The headings of one table with all of a district's money."""

    def column(name: str, heading: str, sub: str = "") -> SortableColumn:
        return SortableColumn(name, heading, attrgetter(f"position.{name}"), sub=sub)

    return [
        SortableColumn("name", "District", attrgetter("name"), style=""),
        column("allocated", "Allocated", "with transfers"),
        column("awarded", "Awarded"),
        column("left", "Not awarded"),
        column("spent_on_equipment", "Reported spending", f"on {program.paid_as}"),
        column("admin_costs", "Administration", "reported"),
        column("returned", "Returned", "to the round"),
    ]


def money_table(self: DashboardParts) -> SortableTable:
    return self.table("Money, by lead district", money_columns(self.program), self.figures.money, (), "money")
