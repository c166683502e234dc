"""Later years: the base year's emissions times growth times control, for each code (Sections XI and XII)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

from quantifier.methods.arithmetic import Expression, Number, add_up
from quantifier.methods.calculation import Matrix, MatrixRow, Working, listed
from quantifier.methods.inventory import CODES, YEARLY, Code, Emissions, nested
from quantifier.methods.layout import Quantity

GROWTH = Quantity("Growth", "ratio", most=100)
CONTROL = Quantity("Control", "fraction", most=1)
YEARS = range(1990, 2101)
_MOST_NAMED = 6


class ForecastFactor(NamedTuple):
    year: int
    code: str
    """The key of one of CODES."""
    growth: Decimal
    control: Decimal
    """The share that remains."""
    county: str = ""
    """Empty for every county that has no factor of its own."""


@dataclass(frozen=True)
class Forecast:
    matrices: Sequence[Matrix]
    """Both codes together, and then each."""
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
    """A county with no factor for a year and a code makes that year not available. It is never taken as 1."""
    given, names = sorted(factors), {code.key: code.name.lower() for code in CODES}
    entered = {year: Working(f"Forecast, {year}") for year in (each.year for each in given)}
    scales, gaps = {}, dict[str, None]()
    for each in given:
        of = ", ".join(filter(None, (names[each.code], each.county)))
        growth, control = (
            entered[each.year].enter(replace(quantity, label=f"{quantity.label}, {of}"), value)
            for quantity, value in ((GROWTH, each.growth), (CONTROL, each.control))
        )
        scales[each.year, each.code, each.county] = growth * control

    def later(year: int, code: Code) -> list[Expression]:
        alike = defaultdict(list)
        for county in emissions.workings:
            alike[scales.get((year, code.key, county.name)) or scales.get((year, code.key, ""))].append(county)
        if None in alike:
            where = f" in {_some([each.name for each in alike[None]])}" * (len(alike) > 1)
            gaps[f"{code.name.lower()}{where} in {year}"] = None
            return [Number(None)] * len(YEARLY)
        parts = [(scale, [emissions.total] if len(alike) == 1 else its) for scale, its in alike.items() if scale]
        return [
            add_up(add_up(each.results[measure] for each in its) * scale for scale, its in parts)
            for measure in map(code.measure, YEARLY)
        ]

    def matrix(title: str, base: Sequence[Expression], years: Iterable[Sequence[Expression]]) -> Matrix:
        rows = (MatrixRow(str(year), cells) for year, cells in zip(entered, years, strict=True))
        return Matrix(title, "Year", YEARLY, [MatrixRow("Base year", base), *rows])

    by_code = {code: [later(year, code) for year in entered] for code in CODES}
    together = ([add_up(cells) for cells in zip(*codes, strict=True)] for codes in zip(*by_code.values(), strict=True))
    of_codes = (
        matrix(f"Forecast for {str(code).lower()}", [emissions.total.results[code.measure(m)] for m in YEARLY], years)
        for code, years in by_code.items()
    )
    notes = [f"The forecast is not available without factors for {_some(list(gaps))}."] * bool(gaps)
    if unused := sorted({each.county for each in given} - {"", *(each.name for each in emissions.workings)}):
        notes.append(f"Forecast factors are not used for counties outside this inventory: {_some(unused)}.")
    if any(min(each.growth, each.control) < Decimal("0.2") for each in given):
        notes.append("A forecast factor is under 0.2. Each multiplies: 2% growth is 1.02, and a 10% cut is 0.9.")
    matrices = [matrix("Forecast", emissions.results, together), *of_codes]
    return Forecast(matrices, list(entered.values()), notes, given)


def _some(names: Sequence[str]) -> str:
    return listed([*names[:_MOST_NAMED], *[f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)])
