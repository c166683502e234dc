"""A sum of benefit lines, and the figures that follow from it."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Protocol

from projects.programs import Program
from projects.state.approved import NOTHING
from quantifier.methods.measures import Figure, Measure

PROGRAM_FUNDS = Measure("program_funds", "Program funds", "", "money")


class Part(Protocol):
    @property
    def number(self) -> int: ...

    @property
    def funds(self) -> Decimal: ...

    @property
    def values(self) -> Sequence[Decimal | None]: ...


def measures_shown(program: Program) -> list[Measure]:
    return [program.count, *(each for each in program.summed if each.kind != "money"), PROGRAM_FUNDS]


def _sum(values: Sequence[Any]) -> Decimal | None:
    try:
        return sum(values, NOTHING)
    except TypeError:  # one is not available
        return None


class Tally:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.number = 0
        self.funds = NOTHING
        self._parts: list[Sequence[Any]] = [[NOTHING] * len(program.summed)]

    def add(self, part: Part) -> None:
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
        if measure not in self.program.summed:
            return Decimal(self.number) if measure == self.program.count else self.funds
        return self.values[self.program.summed.index(measure)]

    @property
    def count(self) -> Figure:
        return Figure(self.program.count, Decimal(self.number))

    @property
    def reductions(self) -> list[Figure]:
        return [Figure(m, v) for m, v in zip(self.program.summed, self.values, strict=True) if m.kind != "money"]

    @property
    def headline(self) -> Figure:
        return Figure(self.program.headline, self.value(self.program.headline))

    @property
    def cost(self) -> Figure:
        return self.program.cost(self.funds, self.value)

    @property
    def figures(self) -> list[Figure]:
        return [self.count, *self.reductions, Figure(PROGRAM_FUNDS, self.funds), self.cost]
