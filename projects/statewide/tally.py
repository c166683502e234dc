"""A sum of credits, and the figures that follow from it."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from projects.approved import NOTHING
from projects.programs import WOODSMOKE, Program
from projects.statewide.credits import Credit, measures_of
from quantifier.methods import lawn_garden, woodsmoke
from quantifier.methods.measures import Figure, Measure, ratio

PROGRAM_FUNDS = Measure("program_funds", "Program funds", "", "money")
_COST_PER_MTCO2E = Measure("program_dollars_per_mtco2e", "Cost per MTCO2e", "", "money")


def _sum(values: Sequence[Any]) -> Decimal | None:
    try:
        return sum(values, NOTHING)
    except TypeError:  # one is not available
        return None


class Tally:
    def __init__(self, program: Program) -> None:
        self.program, self.number, self.funds = program, 0, NOTHING
        self._parts: list[Sequence[Any]] = [[NOTHING] * len(measures_of(program))]

    def add(self, part: "Credit | Tally") -> None:
        self.number += part.number
        self.funds += part.funds
        if values := part.values:
            self._parts.append(values)

    @property
    def values(self) -> Sequence[Decimal | None]:
        """Added up only now, a column at a time, which is several times quicker."""
        if len(self._parts) > 1:
            self._parts = [list(map(_sum, zip(*self._parts, strict=True)))]
        return self._parts[0]

    def value(self, measure: Measure) -> Decimal | None:
        return self.values[measures_of(self.program).index(measure)]

    @property
    def count(self) -> Figure:
        return Figure(woodsmoke.CHANGE_OUTS if self.program is WOODSMOKE else lawn_garden.UNITS, Decimal(self.number))

    @property
    def reductions(self) -> list[Figure]:
        return [Figure(m, v) for m, v in zip(measures_of(self.program), self.values, strict=True) if m.kind != "money"]

    @property
    def headline(self) -> Figure:
        measure = woodsmoke.GHG if self.program is WOODSMOKE else lawn_garden.WEIGHTED
        return Figure(measure, self.value(measure))

    @property
    def cost(self) -> Figure:
        if self.program is WOODSMOKE:
            return Figure(_COST_PER_MTCO2E, ratio(self.funds or None, self.headline.value))
        return Figure(lawn_garden.COST_EFFECTIVENESS, ratio(self.value(lawn_garden.ANNUAL_COST), self.headline.value))

    @property
    def figures(self) -> list[Figure]:
        return [self.count, *self.reductions, Figure(PROGRAM_FUNDS, self.funds), self.cost]
