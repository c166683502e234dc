"""Awarded beside implemented."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Protocol

from quantifier.methods.factors import FACTOR_PLACES
from quantifier.methods.funds import Funds
from quantifier.methods.measures import Measure, Measured, ratio, total


class Benefits(Protocol):
    """What a method must give for its projects to be compared. A line has a `type`, a `count` and `term(measure)`."""

    @property
    def results(self) -> Sequence[Measured]:
        """The count of things replaced, and then the reductions."""

    @property
    def reductions(self) -> Sequence[Measured]: ...

    @property
    def ratios(self) -> Sequence[Measured]: ...

    @property
    def funds(self) -> Funds: ...

    @property
    def lines(self) -> Sequence[Any]: ...

    @property
    def types(self) -> Sequence[Hashable]:
        """Every type that is eligible, in order."""

    def at_own_factors(self, line: Any, measure: Measure) -> Decimal | None: ...


@dataclass(frozen=True)
class ComparisonRow:
    label: str
    measure: Measure
    awarded: Decimal | None
    implemented: Decimal | None

    @property
    def difference(self) -> Decimal | None:
        if self.awarded is None or self.implemented is None:
            return None
        return self.implemented - self.awarded

    @property
    def percent(self) -> Decimal | None:
        """Implemented as a percent of awarded.

        None where nothing, or an increase, was awarded: there is no goal to achieve.
        """
        share = ratio(self.implemented, self.awarded)
        return None if share is None else share * 100


@dataclass(frozen=True)
class Breakdown:
    """One result, by change-out type."""

    rows: list[ComparisonRow]
    total: ComparisonRow


@dataclass(frozen=True)
class Split:
    """One result's difference in three parts. Each starts where the last ended, so they add up exactly."""

    whole: ComparisonRow
    number: ComparisonRow
    """More or fewer change-outs, at the awarded average for one."""
    mix: ComparisonRow
    """Other types than awarded, at the award's factors."""
    factors: ComparisonRow
    """The implemented counts, at their own factors rather than the award's."""


@dataclass(frozen=True)
class Comparison:
    results: list[ComparisonRow]
    funds: list[ComparisonRow]
    ratios: list[ComparisonRow]
    change_outs: Breakdown
    pollutants: list[Breakdown]


def compare(awarded: Benefits, implemented: Benefits) -> Comparison:
    results = pair(awarded.results, implemented.results)
    totals = {row.measure: row for row in results}
    used = {line.type for line in (*awarded.lines, *implemented.lines)}
    in_order = dict.fromkeys((*awarded.types, *implemented.types))

    lines = [
        (str(kind), [[line for line in side.lines if line.type == kind] for side in (awarded, implemented)])
        for kind in in_order
        if kind in used
    ]

    def share(its: Sequence[Any], measure: Measure) -> Decimal | None:
        return total(Decimal(line.count) if measure is results[0].measure else line.term(measure).value for line in its)

    def breakdown(measure: Measure) -> Breakdown:
        rows = [ComparisonRow(label, measure, *(share(its, measure) for its in sides)) for label, sides in lines]
        return Breakdown(rows, totals[measure])

    return Comparison(
        results=results,
        funds=pair(awarded.funds.figures, implemented.funds.figures),
        ratios=pair(awarded.ratios, implemented.ratios),
        change_outs=breakdown(results[0].measure),
        pollutants=[breakdown(row.measure) for row in results[1:]],
    )


def split(awarded: Benefits, implemented: Benefits) -> list[Split]:
    splits = []
    planned = awarded.results[0]
    done = implemented.results[0]
    for whole in pair(awarded.reductions, implemented.reductions):
        measure = whole.measure
        at_awarded_factors = total(awarded.at_own_factors(line, measure) for line in implemented.lines)
        scaled = at_awarded_factors
        if planned.value and whole.awarded is not None:
            # Cut to the factors' own precision, so that the subtractions below are exact.
            scaled = round(whole.awarded * (done.value or 0) / planned.value, FACTOR_PLACES)
        splits.append(
            Split(
                whole,
                ComparisonRow(f"Number of {planned.measure.label.lower()}", measure, whole.awarded, scaled),
                ComparisonRow("Mix of types", measure, scaled, at_awarded_factors),
                ComparisonRow("Change of factors", measure, at_awarded_factors, whole.implemented),
            )
        )
    return splits


def pair(awarded: Sequence[Measured], implemented: Sequence[Measured]) -> list[ComparisonRow]:
    return [
        ComparisonRow(a.measure.label, a.measure, a.value, i.value) for a, i in zip(awarded, implemented, strict=True)
    ]
