"""What the dashboard and its PDFs show of the figures. Each part is made only if a template asks for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.safestring import SafeString

from projects.money.budgets import DistrictBalance
from projects.money.tables import MoneyRow, money_tables
from projects.state.approved import NOTHING
from projects.state.schedule import BEHIND_BY_POINTS
from projects.statewide import columns
from projects.statewide.figures import Statewide
from projects.statewide.groups import TotalsRow
from projects.statewide.selection import NO_COUNTY, county_label
from projects.statewide.tally import PROGRAM_FUNDS, measures_shown
from quantifier.charts import Chart, bar_length, largest_of
from quantifier.line_charts import Series, line_chart
from quantifier.maps import CountyMap, county_map
from quantifier.methods.comparison import ComparisonRow
from quantifier.methods.measures import Measure
from quantifier.web.tables import SortableColumn, SortableTable, in_order

_IN_A_BRIEF = 6


@dataclass
class DashboardParts:
    figures: Statewide
    linked: bool
    sort: str

    def __post_init__(self) -> None:
        self.selection = self.figures.selection
        self.program = self.figures.selection.program
        self.measure = self.selection.shown_measure
        self.link = columns.linker(self.linked)

    def table(
        self, label: str, its: Sequence[SortableColumn], rows: Sequence[Any], totals: Sequence[Any], style: str
    ) -> SortableTable:
        query = self.selection.query() if self.linked else None
        return SortableTable(label, its, in_order(rows, its, self.sort), totals, style, query, self.sort)

    def _traced(self, measure: Measure) -> tuple[ComparisonRow, str]:
        address = columns.address(self.selection.query(measure=measure.key)) if self.linked else ""
        return self.figures.total.row(measure), address

    def glance(self) -> list[tuple[ComparisonRow, str]]:
        return [self._traced(each) for each in (PROGRAM_FUNDS, *self.program.leading)]

    def cost_query(self) -> str:
        return self.selection.query(measure=self.program.headline.key)

    def money_query(self) -> str:
        return self.selection.query(measure=PROGRAM_FUNDS.key)

    def priority_percent(self) -> Decimal | None:
        return self.figures.priority.percent if self.figures.priority else None

    def results(self) -> list[tuple[ComparisonRow, str, str, str]]:
        rows = [self._traced(each) for each in measures_shown(self.program)]
        longest = max([Decimal(100), *(row.percent or NOTHING for row, _ in rows)])
        track = bar_length(100, longest)
        return [
            (row, address, bar_length(row.percent, longest), "" if row.percent is None else track)
            for row, address in rows
        ]

    def measures(self) -> list[tuple[Measure, str]]:
        return [(each, self.selection.query(measure=each.key)) for each in measures_shown(self.program)]

    @cached_property
    def _counties(self) -> dict[str, TotalsRow]:
        return {each.label: each for each in self.figures.by_county}

    def map(self) -> CountyMap:
        values = {name: each.implemented.value(self.measure) for name, each in self._counties.items()}
        start = columns.address("")
        link = (lambda name: start + self._counties[name].query) if self.linked else None
        return county_map(values, self.measure, link)

    def unplaced(self) -> TotalsRow | None:
        return self._counties.get(county_label(NO_COUNTY))

    def unplaced_value(self) -> Decimal | None:
        return self._counties[county_label(NO_COUNTY)].implemented.value(self.measure)

    def lines(self) -> SafeString:
        sides = ("Awarded", "Reported spending" if self.measure == PROGRAM_FUNDS else "Implemented")
        series = [
            Series(name, [(point.on, point.measured[place]) for point in self.figures.progress], is_dashed=not place)
            for place, name in enumerate(sides)
        ]
        return line_chart(f"{self.measure.label} over time, awarded and implemented", self.measure, series)

    def over_time(self) -> SortableTable:
        its = columns.of_points(self.program, self.measure, self.link)
        return self.table("Progress over time", its, self.figures.progress[1:], (), "")

    def _grouped(self, heading: str, rows: Sequence[TotalsRow]) -> SortableTable:
        its = columns.of_groups(heading, self.program, rows, self.link)
        return self.table(f"By {heading.lower()}", its, rows, [self.figures.total], "barred sums")

    def districts(self) -> SortableTable:
        return self._grouped("Lead district", self.figures.by_district)

    def kinds(self) -> SortableTable:
        return self._grouped(self.program.type_heading, self.figures.by_kind)

    def rounds(self) -> SortableTable:
        return self._grouped("Round", self.figures.by_round)

    def counties(self) -> SortableTable:
        rows = self.figures.by_county
        its = columns.of_counties(self.program, self.measure, rows, self.link)
        return self.table("Where the work was done", its, rows, [self.figures.total], "barred")

    def priorities(self) -> SortableTable:
        *categories, together, rest = self.figures.priorities
        its = columns.of_shares(self.link)
        return self.table("Priority populations", its, categories, [together, rest], "barred barred--wide")

    def money_tables(self) -> list[SortableTable]:
        def row(name: str, query: str, position: DistrictBalance) -> MoneyRow:
            return MoneyRow(name, columns.address(query) if self.linked else "", position)

        rows = [row(*each) for each in self.figures.money]
        total = row("Total", self.money_query(), self.figures.money_total)
        query = self.selection.query() if self.linked else None
        return money_tables("Lead district", rows, total, query, self.sort)

    def lagging(self) -> SortableTable:
        return self.table("Behind or overdue", columns.OF_PACES, self.figures.lagging, (), "")

    def kinds_chart(self) -> Chart:
        rows = (replace(each.row(self.program.count), label=each.label) for each in self.figures.by_kind)
        return largest_of(f"{self.program.items.capitalize()} by type", rows)

    def largest_counties(self) -> list[TotalsRow]:
        known = (each for each in self.figures.by_county if each is not self.unplaced())
        return sorted(known, key=lambda each: -each.implemented.number)[:_IN_A_BRIEF]


def tables(figures: Statewide, *, linked: bool = False, sort: str = "") -> dict[str, Any]:
    return {
        "figures": figures,
        "program": figures.selection.program,
        "query": figures.selection.query(),
        "linked": linked,
        "shown": DashboardParts(figures, linked, sort),
        "behind_by": BEHIND_BY_POINTS,
    }
