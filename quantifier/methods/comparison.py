"""Awarded beside implemented."""

from dataclasses import dataclass
from decimal import Decimal

from quantifier.methods.devices import ChangeOutType
from quantifier.methods.measures import Figure, Measure, ratio
from quantifier.methods.woodsmoke import CHANGE_OUTS, POLLUTANTS, Benefits, eligible_types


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
class Comparison:
    results: list[Row]
    funds: list[Row]
    ratios: list[Row]
    change_outs: Breakdown
    pollutants: list[Breakdown]


def compare(awarded: Benefits, implemented: Benefits) -> Comparison:
    results = _pair(awarded.results, implemented.results)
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
        funds=_pair(awarded.funds.figures, implemented.funds.figures),
        ratios=_pair(awarded.ratios, implemented.ratios),
        change_outs=breakdown(CHANGE_OUTS),
        pollutants=[breakdown(pollutant) for pollutant in POLLUTANTS],
    )


def _pair(awarded: list[Figure], implemented: list[Figure]) -> list[Row]:
    return [Row(a.measure.label, a.measure, a.value, i.value) for a, i in zip(awarded, implemented, strict=True)]


def _share(benefits: Benefits, change_out: ChangeOutType, measure: Measure) -> Decimal | None:
    for line in benefits.lines:
        if line.type == change_out:
            return Decimal(line.count) if measure == CHANGE_OUTS else line.term(measure).value
    return Decimal(0)
