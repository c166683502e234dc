"""Modeled figures that go beside the official results and never into them: co-benefits and what-if answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import product

from quantifier.methods.comparison import ComparisonRow
from quantifier.methods.factors import Address, Basis, Factor, FactorSet
from quantifier.methods.measures import Figure, Measure, total
from quantifier.methods.woodsmoke import GHG, POLLUTANTS, Benefits, ChangeOutLine, tables
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.methods.woodsmoke.model import BIOGENIC, SAVINGS, MissingInputError, Walk

NON_BIOGENIC = Measure("non_biogenic_mtco2e", "Greenhouse gases without biogenic CO2", "MTCO2e")
CO_BENEFITS = (*SAVINGS, BIOGENIC, NON_BIOGENIC)
BASIS_NOTE = (
    "Co-benefits and yearly figures come from a model with reconstructed and assumed inputs. "
    "They are not official results."
)

Prices = Mapping[str, Decimal]
"""Local prices, by their row in the table of prices."""


@dataclass(frozen=True)
class Spread(Figure):
    """A lifetime figure, and its yearly rate while all the devices are in service."""

    per_year: Decimal | None


@dataclass(frozen=True)
class ModeledLine:
    line: ChangeOutLine
    life: Decimal | None
    each: Mapping[Measure, Decimal | None]
    """The co-benefits for one change-out."""

    def lifetime(self, measure: Measure) -> Decimal | None:
        each = self.each.get(measure)
        return None if each is None else each * self.line.count

    def per_year(self, measure: Measure) -> Decimal | None:
        lifetime = self.lifetime(measure)
        return None if lifetime is None or self.life is None else lifetime / self.life

    @property
    def figures(self) -> list[Figure]:
        return [Figure(measure, self.lifetime(measure)) for measure in CO_BENEFITS]


@dataclass(frozen=True)
class CoBenefits:
    lines: list[ModeledLine]
    local_prices: Prices
    gaps: list[str]

    def _spread(self, measures: Iterable[Measure]) -> list[Spread]:
        return [
            Spread(m, total(line.lifetime(m) for line in self.lines), total(line.per_year(m) for line in self.lines))
            for m in measures
        ]

    @cached_property
    def figures(self) -> list[Spread]:
        return self._spread(CO_BENEFITS)

    @property
    def official(self) -> list[Spread]:
        """The five results, for their yearly rates."""
        return self._spread(POLLUTANTS)

    @property
    def notes(self) -> list[str]:
        return [BASIS_NOTE, *self.gaps]

    @property
    def totals(self) -> dict[str, Decimal | None]:
        yearly = {f"{each.measure.key}_per_year": each.per_year for each in (*self.official, *self.figures)}
        return {each.measure.key: each.value for each in self.figures} | yearly


@dataclass(frozen=True)
class WhatIf:
    cords: Mapping[str, Decimal]
    """Cords a year, by old device."""
    heat_pump_performance: Decimal | None = None


def estimate(benefits: Benefits, local_prices: Prices | None = None) -> CoBenefits:
    factor_set = _with_prices(benefits.factor_set, local_prices or {})
    lines = []
    gaps = []
    for line in benefits.lines:
        each = {term.measure: term.factor.value if term.factor else None for term in line.terms}
        try:
            life, modeled = _of_one(line.type, factor_set)
        except MissingInputError as missing:
            gaps.append(f"Co-benefits and yearly figures are not available, because {missing}.")
            lines.append(ModeledLine(line, None, each))
            continue
        # Taken from the official factor, so that the two parts add up to the official result.
        ghg = each[GHG]
        rest = None if ghg is None else ghg - modeled[BIOGENIC]
        lines.append(ModeledLine(line, life, {**each, **modeled, NON_BIOGENIC: rest}))
    return CoBenefits(lines, local_prices or {}, list(dict.fromkeys(gaps)))


def _of_one(change_out: ChangeOutType, factor_set: FactorSet) -> tuple[Decimal, dict[Measure, Decimal]]:
    """One change-out's life, and its co-benefits."""
    kept: dict[ChangeOutType, tuple[Decimal, dict[Measure, Decimal]]] = factor_set.worked_out.setdefault(__name__, {})
    if change_out not in kept:
        walk = Walk(change_out, factor_set)
        kept[change_out] = walk.life, {measure: step.value for measure, step in walk.co_benefits().items()}
    return kept[change_out]


def what_if(benefits: Benefits, standard: CoBenefits, local: WhatIf) -> list[ComparisonRow]:
    """The five results and the three savings, each moved by as much as the local values move the model."""
    values = {Address(tables.OLD.key, device, "cords"): cords for device, cords in local.cords.items()}
    if local.heat_pump_performance:
        heat_pumps = [device for device in benefits.factor_set.rows(tables.ELECTRIC.key) if "heat-pump" in device]
        cells = product([tables.ELECTRIC.key], heat_pumps, ("efficiency", "performance"))
        values |= dict.fromkeys(map(Address._make, cells), local.heat_pump_performance)
    usual = _with_prices(benefits.factor_set, standard.local_prices)
    before = _model_totals(benefits, usual)
    after = _model_totals(benefits, _with_local(usual, values))
    rows = []
    for figure in (*benefits.reductions, *(each for each in standard.figures if each.measure in SAVINGS)):
        measure = figure.measure
        moved = total([figure.value, after[measure] - before[measure]]) if before and after else None
        rows.append(ComparisonRow(measure.label, measure, figure.value, moved))
    return rows


def _model_totals(benefits: Benefits, factor_set: FactorSet) -> dict[Measure, Decimal] | None:
    totals = dict.fromkeys((*POLLUTANTS, *SAVINGS, BIOGENIC), Decimal(0))
    try:
        for line in benefits.lines:
            walk = Walk(line.type, factor_set)
            for measure, step in (walk.reductions() | walk.co_benefits()).items():
                totals[measure] += line.count * step.value
    except MissingInputError:
        return None
    return totals


def _with_prices(factor_set: FactorSet, local_prices: Prices) -> FactorSet:
    return _with_local(factor_set, {Address(tables.PRICES.key, fuel): price for fuel, price in local_prices.items()})


def _with_local(factor_set: FactorSet, values: Mapping[Address, Decimal]) -> FactorSet:
    local = {
        at: Factor(value, tables.LAYOUT.quantity(at).unit, "A local value", Basis.ASSUMED)
        for at, value in values.items()
    }
    return factor_set.with_factors(local) if local else factor_set
