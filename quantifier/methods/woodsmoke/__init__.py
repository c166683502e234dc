"""CARB's woodsmoke method: each reduction is the sum of count x factor (Equations 2 to 6)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from quantifier.methods.factors import Address, Basis, Caveat, Factor, FactorSet
from quantifier.methods.funds import Funds as AnyFunds
from quantifier.methods.measures import Figure, Measure, ratio, total
from quantifier.methods.woodsmoke.devices import ChangeOutType

METHOD = "woodsmoke"
TABLE = "change_outs"

CHANGE_OUTS = Measure("change_outs", "Change-outs", "")
GHG = Measure("ghg_mtco2e", "Greenhouse gases", "MTCO2e")
PM25 = Measure("pm25_lb", "PM2.5", "lb")
BLACK_CARBON = Measure("black_carbon_lb", "Black carbon", "lb")
NOX = Measure("nox_lb", "NOx", "lb")
ROG = Measure("rog_lb", "ROG", "lb")
POLLUTANTS = (GHG, PM25, BLACK_CARBON, NOX, ROG)

PROGRAM_FUNDS = Measure("program_funds", "Program GGRF funds", "", "money")
OTHER_FUNDS = Measure("other_funds", "Other GGRF funds", "", "money")
TOTAL_FUNDS = Measure("total_funds", "Total GGRF funds", "", "money")

Counts = Mapping[ChangeOutType, int]


class NotEligibleError(ValueError):
    """The factor set has no such change-out type."""


class Funds(AnyFunds):
    """GGRF dollars from the Woodsmoke Reduction Program, and from every other GGRF source."""

    measures = (PROGRAM_FUNDS, OTHER_FUNDS, TOTAL_FUNDS)


@dataclass(frozen=True)
class Term(Figure):
    """One count x factor. The value is their product."""

    factor: Factor | None


@dataclass(frozen=True)
class ChangeOutLine:
    type: ChangeOutType
    count: int
    terms: tuple[Term, ...]

    def term(self, pollutant: Measure) -> Term:
        return self.terms[POLLUTANTS.index(pollutant)]


@dataclass(frozen=True)
class PerDollar:
    """One cost-effectiveness figure, on program funds and on total funds."""

    label: str
    unit: str
    program: Figure
    total: Figure


@dataclass(frozen=True)
class FactorSource:
    """Where some of a pollutant's factors come from. `types` is empty when that is all of them."""

    pollutant: Measure
    source: str
    basis: Basis
    types: list[ChangeOutType]


@dataclass(frozen=True)
class Benefits:
    factor_set: FactorSet
    lines: tuple[ChangeOutLine, ...]
    funds: AnyFunds
    reductions: tuple[Figure, ...]
    per_dollar: tuple[PerDollar, ...]
    notes: tuple[str, ...]

    @property
    def change_outs(self) -> int:
        return sum(line.count for line in self.lines)

    @property
    def results(self) -> list[Figure]:
        return [Figure(CHANGE_OUTS, Decimal(self.change_outs)), *self.reductions]

    @property
    def headline(self) -> Figure:
        return self.reductions[0]

    @property
    def types(self) -> list[ChangeOutType]:
        return eligible_types(self.factor_set)

    def at_own_factors(self, line: ChangeOutLine, measure: Measure) -> Decimal | None:
        """What a line of another estimate would come to under this one's factors. A type they lack keeps its own."""
        factor = self.factor_set.get(Address(TABLE, line.type.key, measure.key))
        return line.count * factor.value if factor else line.term(measure).value

    @property
    def ratios(self) -> list[Figure]:
        return [figure for pair in self.per_dollar for figure in (pair.program, pair.total)]

    @property
    def cost_effectiveness(self) -> Figure:
        return self.per_dollar[-1].program

    @property
    def sources(self) -> list[FactorSource]:
        cited: dict[tuple[Measure, str, Basis], list[ChangeOutType]] = {}
        for pollutant in POLLUTANTS:
            for line in self.lines:
                if factor := line.term(pollutant).factor:
                    cited.setdefault((pollutant, factor.source, factor.basis), []).append(line.type)
        return [FactorSource(*key, types if len(types) < len(self.lines) else []) for key, types in cited.items()]

    @property
    def totals(self) -> dict[str, Decimal | None]:
        return {f.measure.key: f.value for f in (*self.results, *self.funds.figures, *self.ratios)}


def eligible_types(factor_set: FactorSet) -> list[ChangeOutType]:
    return [ChangeOutType.from_key(key) for key in factor_set.rows(TABLE)]


def check_eligible(change_out: ChangeOutType, factor_set: FactorSet) -> None:
    if change_out.key not in factor_set.rows(TABLE):
        raise NotEligibleError(f"{change_out} is not eligible under {factor_set}. {factor_set.eligibility}".strip())


def estimate(counts: Counts, funds: AnyFunds, factor_set: FactorSet) -> Benefits:
    """Lifetime reductions. A reduction is positive and an increase is negative."""
    for change_out, count in counts.items():
        if count < 0:
            raise ValueError(f"{change_out}: the count cannot be negative.")
        if count:
            check_eligible(change_out, factor_set)
    lines = tuple(
        _line(change_out, counts[change_out], factor_set)
        for change_out in eligible_types(factor_set)
        if counts.get(change_out)
    )
    totals = {p: total(line.term(p).value for line in lines) for p in POLLUTANTS}
    return Benefits(
        factor_set=factor_set,
        lines=lines,
        funds=funds,
        reductions=tuple(Figure(pollutant, value) for pollutant, value in totals.items()),
        per_dollar=(
            _per_dollar("ghg", GHG, totals[GHG], funds),
            _per_dollar("pm25", PM25, totals[PM25], funds),
            _per_dollar("black_carbon", BLACK_CARBON, totals[BLACK_CARBON], funds),
            _cost_per_mtco2e(totals[GHG], funds),
        ),
        notes=tuple(_notes(lines)),
    )


def _line(change_out: ChangeOutType, count: int, factor_set: FactorSet) -> ChangeOutLine:
    row = factor_set.rows(TABLE)[change_out.key]
    factors = ((pollutant, row.get(pollutant.key)) for pollutant in POLLUTANTS)
    terms = (Term(p, count * factor.value if factor else None, factor) for p, factor in factors)
    return ChangeOutLine(change_out, count, tuple(terms))


def _per_dollar(name: str, pollutant: Measure, reduction: Decimal | None, funds: AnyFunds) -> PerDollar:
    """A reduction for each dollar, as in the source's Tables 2 and 3."""
    unit = f"{pollutant.unit}/$"

    def figure(basis: str, dollars: Decimal) -> Figure:
        label = f"{pollutant.label} per {basis} dollar"
        return Figure(Measure(f"{name}_per_{basis}_dollar", label, unit, "ratio"), ratio(reduction, dollars))

    return PerDollar(pollutant.label, unit, figure("program", funds.program), figure("total", funds.total))


def _cost_per_mtco2e(ghg: Decimal | None, funds: AnyFunds) -> PerDollar:
    def figure(basis: str, dollars: Decimal) -> Figure:
        measure = Measure(f"{basis}_dollars_per_mtco2e", f"{basis.title()} dollars per MTCO2e", "", "money")
        return Figure(measure, ratio(dollars or None, ghg))

    return PerDollar("Cost per MTCO2e", "", figure("program", funds.program), figure("total", funds.total))


def _notes(lines: tuple[ChangeOutLine, ...]) -> Iterable[str]:
    bases = {term.factor.basis for line in lines for term in line.terms if term.factor}
    if unpublished := sorted(bases - {Basis.PUBLISHED}):
        rest = f"rest on {' and '.join(unpublished)} factors, not only on published ones."
        yield Caveat(f"These results {rest}", among_others=f"Some of these results {rest}")
    for line in lines:
        for term in line.terms:
            name = term.measure.label
            if term.factor is None:
                yield f"{name}: not available, because there is no factor for “{line.type}”."
            elif term.factor.value < 0:
                yield f"“{line.type}” raises {name}, so it counts against that reduction."
