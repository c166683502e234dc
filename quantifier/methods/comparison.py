"""Awarded beside implemented."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from quantifier.methods.devices import ChangeOutType
from quantifier.methods.factors import FACTOR_PLACES, Address
from quantifier.methods.measures import Figure, Measure, ratio, total
from quantifier.methods.woodsmoke import CHANGE_OUTS, POLLUTANTS, TABLE, Benefits, Line, eligible_types


@dataclass(frozen=True)
class Row:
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
        """None where nothing, or an increase, was awarded: there is no goal to achieve."""
        share = ratio(self.implemented, self.awarded)
        return None if share is None else share * 100


@dataclass(frozen=True)
class Breakdown:
    """One result, by change-out type."""

    rows: list[Row]
    total: Row


@dataclass(frozen=True)
class Split:
    """One result's difference in three parts. Each starts where the last ended, so they add up exactly."""

    whole: Row
    number: Row
    """More or fewer change-outs, at the awarded average for one."""
    mix: Row
    """Other types than awarded, at the award's factors."""
    factors: Row
    """The implemented counts, at their own factors rather than the award's."""


@dataclass(frozen=True)
class Comparison:
    results: list[Row]
    funds: list[Row]
    ratios: list[Row]
    change_outs: Breakdown
    pollutants: list[Breakdown]


def compare(awarded: Benefits, implemented: Benefits) -> Comparison:
    results = pair(awarded.results, implemented.results)
    totals = {row.measure: row for row in results}
    used = {line.type for line in (*awarded.lines, *implemented.lines)}
    in_order = dict.fromkeys(eligible_types(awarded.factor_set) + eligible_types(implemented.factor_set))

    def breakdown(measure: Measure) -> Breakdown:
        rows = [
            Row(str(kind), measure, _share(awarded, kind, measure), _share(implemented, kind, measure))
            for kind in in_order
            if kind in used
        ]
        return Breakdown(rows, totals[measure])

    return Comparison(
        results=results,
        funds=pair(awarded.funds.figures, implemented.funds.figures),
        ratios=pair(awarded.ratios, implemented.ratios),
        change_outs=breakdown(CHANGE_OUTS),
        pollutants=[breakdown(pollutant) for pollutant in POLLUTANTS],
    )


def split(awarded: Benefits, implemented: Benefits) -> list[Split]:
    splits = []
    for whole in pair(awarded.reductions, implemented.reductions):
        measure = whole.measure
        at_awarded_factors = total(_at_factors_of(awarded, line, measure) for line in implemented.lines)
        scaled = at_awarded_factors
        if awarded.change_outs and whole.awarded is not None:
            # Cut to the factors' own precision, so that the subtractions below are exact.
            scaled = round(whole.awarded * implemented.change_outs / awarded.change_outs, FACTOR_PLACES)
        splits.append(
            Split(
                whole,
                Row("Number of change-outs", measure, whole.awarded, scaled),
                Row("Mix of types", measure, scaled, at_awarded_factors),
                Row("Change of factors", measure, at_awarded_factors, whole.implemented),
            )
        )
    return splits


def _at_factors_of(awarded: Benefits, line: Line, measure: Measure) -> Decimal | None:
    """A type that the award's version lacks has only its own factor, so all of it counts as mix."""
    factor = awarded.factor_set.get(Address(TABLE, line.type.key, measure.key))
    return line.count * factor.value if factor else line.term(measure).value


def pair(awarded: Sequence[Figure], implemented: Sequence[Figure]) -> list[Row]:
    return [Row(a.measure.label, a.measure, a.value, i.value) for a, i in zip(awarded, implemented, strict=True)]


def _share(benefits: Benefits, change_out: ChangeOutType, measure: Measure) -> Decimal | None:
    for line in benefits.lines:
        if line.type == change_out:
            return Decimal(line.count) if measure == CHANGE_OUTS else line.term(measure).value
    return Decimal(0)
