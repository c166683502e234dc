"""Later years: the base year's emissions times growth times control, for each code (Sections XI and XII)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

from quantifier.methods.arithmetic import Expression, Number, add_up
from quantifier.methods.calculation import Matrix, MatrixRow, Working, first_few
from quantifier.methods.inventory import CODES, YEARLY, Code, Emissions, nested
from quantifier.methods.layout import Quantity
from quantifier.methods.measures import Measure

GROWTH = Quantity("Growth", "ratio", most=100)
CONTROL = Quantity("Control", "fraction", most=1)
YEARS = range(1990, 2101)


class ForecastFactor(NamedTuple):
    year: int
    code: str
    """The key of one of CODES."""
    growth: Decimal
    control: Decimal
    """The share that remains."""
    county: str = ""
    """The county that it is for. Empty for every county that has no factor of its own."""


@dataclass(frozen=True)
class Forecast:
    matrices: Sequence[Matrix]
    """A table for both codes together, and then each."""
    entered: Sequence[Working]
    notes: Sequence[str]
    factors: Sequence[ForecastFactor]

    @property
    def totals(self) -> dict[str, Any]:
        years: dict[str, dict[str, Decimal | None]] = defaultdict(dict)
        for matrix, code in zip(self.matrices, (None, *CODES), strict=True):
            for row, cells in list(matrix.lines())[1:]:
                years[row.label] |= {(code.measure(m) if code else m).key: value for value, m in cells}
        return {year: nested(values) for year, values in years.items()}


def forecast(emissions: Emissions, factors: Iterable[ForecastFactor]) -> Forecast:
    """Each later year's emissions. A missing factor makes its year not available: it is never taken as 1."""
    given = sorted(factors)
    forecaster = _Forecaster(emissions, given)
    years = list(forecaster.entered)
    by_code = {code: {year: forecaster.emissions_in(year, code) for year in years} for code in CODES}

    together = {}
    for year in years:
        codes = [by_year[year] for by_year in by_code.values()]
        together[year] = [add_up(cells) for cells in zip(*codes, strict=True)]
    matrices = [_matrix("Forecast", emissions.results, together)]
    for code, by_year in by_code.items():
        base_year = [emissions.total.results[code.measure(measure)] for measure in YEARLY]
        matrices.append(_matrix(f"Forecast for {str(code).lower()}", base_year, by_year))
    return Forecast(matrices, list(forecaster.entered.values()), _notes(emissions, given, forecaster.gaps), given)


class _Forecaster:
    """Scales the base year's emissions by the factors, and keeps a list of the factors that are missing."""

    def __init__(self, emissions: Emissions, factors: Sequence[ForecastFactor]) -> None:
        self.emissions = emissions
        self.entered = {each.year: Working(f"Forecast, {each.year}") for each in factors}
        self.scales = {(each.year, each.code, each.county): self._enter(each) for each in factors}
        self.gaps: list[str] = []

    def _enter(self, factor: ForecastFactor) -> Expression:
        """Growth times control."""
        about = next(code.name.lower() for code in CODES if code.key == factor.code)
        if factor.county:
            about += f", {factor.county}"
        working = self.entered[factor.year]
        growth = working.enter(replace(GROWTH, label=f"{GROWTH.label}, {about}"), factor.growth)
        control = working.enter(replace(CONTROL, label=f"{CONTROL.label}, {about}"), factor.control)
        return growth * control

    def emissions_in(self, year: int, code: Code) -> list[Expression]:
        counties_by_scale = defaultdict(list)
        lacking = []
        for county in self.emissions.workings:
            scale = self.scales.get((year, code.key, county.name)) or self.scales.get((year, code.key, ""))
            if scale is None:
                lacking.append(county.name)
            else:
                counties_by_scale[scale].append(county)
        if lacking:
            where = f" in {first_few(lacking)}" if counties_by_scale else ""
            self.gaps.append(f"{code.name.lower()}{where} in {year}")
            return [Number(None)] * len(YEARLY)
        if len(counties_by_scale) == 1:
            (only_scale,) = counties_by_scale
            counties_by_scale[only_scale] = [self.emissions.total]

        def scaled(measure: Measure) -> Iterator[Expression]:
            for scale, counties in counties_by_scale.items():
                yield add_up(county.results[measure] for county in counties) * scale

        return [add_up(scaled(code.measure(measure))) for measure in YEARLY]


def _matrix(title: str, base_year: Sequence[Expression], by_year: Mapping[int, Sequence[Expression]]) -> Matrix:
    later_years = [MatrixRow(str(year), cells) for year, cells in by_year.items()]
    return Matrix(title, "Year", YEARLY, [MatrixRow("Base year", base_year), *later_years])


def _notes(emissions: Emissions, factors: Sequence[ForecastFactor], gaps: Sequence[str]) -> list[str]:
    notes = []
    if gaps:
        notes.append(f"The forecast is not available without factors for {first_few(gaps)}.")
    named = {each.county for each in factors if each.county}
    if unused := sorted(named - {county.name for county in emissions.workings}):
        notes.append(f"Forecast factors are not used for counties outside this inventory: {first_few(unused)}.")
    if any(min(each.growth, each.control) < Decimal("0.2") for each in factors):
        notes.append("A forecast factor is under 0.2. Each multiplies: 2% growth is 1.02, and a 10% cut is 0.9.")
    return notes
