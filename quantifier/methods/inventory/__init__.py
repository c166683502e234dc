"""The San Joaquin Valley's residential wood combustion inventory: a county's emissions from the fuel it burns."""

import calendar
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from quantifier.methods import calculation
from quantifier.methods.arithmetic import PERCENT, Expression, Given, Number, Result, add_up
from quantifier.methods.calculation import Calculation, Factors, Matrix, MatrixRow, Working, listed
from quantifier.methods.factors import Basis, FactorSet
from quantifier.methods.inventory import tables
from quantifier.methods.inventory.county import County as County
from quantifier.methods.inventory.county import check_values, stand_in_notes
from quantifier.methods.inventory.fuel import FIREPLACES, Burning, fuel_burned
from quantifier.methods.measures import Measure
from quantifier.methods.places import slug

METHOD = "inventory"
POUNDS_PER_TON = 2000
_DAYS = 365
_DAYS_IN = [calendar.monthrange(2015, month)[1] for month in range(1, 13)]
_WINTER = (10, 11, 0, 1)
WINTER_NOTE = "A winter day is the average of November to February, 120 days. That season is assumed: it is our choice."

FUEL = Measure("fuel_tons_per_year", "Fuel burned", "tons/yr")
EMITTED = {p: Measure(f"{p}_tons_per_year", name, "tons/yr", places=2) for p, name in tables.POLLUTANTS.items()}
YEARLY = (FUEL, *EMITTED.values())
DAILY = tuple(replace(m, key=m.key.replace("year", "day"), unit="tons/day", places=m.places + 1) for m in YEARLY)
WINTER = tuple(replace(m, key=m.key.replace("day", "winter_day")) for m in DAILY)
NH3_POUNDS = Measure("nh3_lb_per_year", "NH3", "lb/yr")
TOTAL_PM = Measure("total_pm_tons_per_year", "Total PM", "tons/yr", places=2)
TOG = Measure("tog_tons_per_year", "Total organic gases", "tons/yr", places=2)
SPECIATED = (TOTAL_PM, TOG, NH3_POUNDS)
PM25 = EMITTED["pm25"]
WINTER_PM25 = WINTER[YEARLY.index(PM25)]


@dataclass(frozen=True)
class Code:
    """An emission inventory code."""

    key: str
    name: str
    number: str
    source_category: str = ""
    """Its Category of Emission Source (CES) code."""

    def __str__(self) -> str:
        return f"{self.name} ({self.number})"

    def covers(self, burning: Burning) -> bool:
        return (burning.device == FIREPLACES) == (self.name == FIREPLACES)

    def measure(self, of: Measure) -> Measure:
        return replace(of, key=f"{self.key}.{of.key}", label=f"{of.label}, {self.name.lower()}")


CODES = (
    Code("fireplaces", FIREPLACES, "610-602-0230-0000", "82123"),
    Code("wood_stoves", "Wood stoves", "610-600-0230-0000", "82115"),
)


@dataclass(frozen=True)
class CountyEmissions:
    county: County
    working: Working
    given: Mapping[str, Expression]
    fuels: Mapping[Burning, Result]
    profile: Sequence[Given]
    """The county's share of burning in each month. Empty if it has no monthly profile."""


@dataclass(frozen=True, eq=False)
class Emissions(Calculation):
    counties: Sequence[CountyEmissions]

    row_noun = "county"
    headline_measure = PM25

    @property
    def results(self) -> list[Result]:
        return [self.total.results[measure] for measure in YEARLY]

    def _by_county(self, title: str, measures: Sequence[Measure]) -> Matrix:
        return calculation.matrix_of(title, "County", measures, self.workings, self.total)

    @property
    def by_county(self) -> Matrix:
        return self._by_county("Emissions a year, by county", YEARLY)

    @property
    def daily(self) -> Matrix:
        return self._by_county("Emissions on an average day of the year", DAILY)

    @property
    def winter(self) -> Matrix:
        return self._by_county("Emissions on a winter day", WINTER)

    @property
    def speciated(self) -> Matrix:
        return self._by_county("Total PM, total organic gases, and NH3 in pounds", SPECIATED)

    @property
    def by_code(self) -> Matrix:
        rows = [MatrixRow(str(code), [self.total.results[code.measure(m)] for m in YEARLY]) for code in CODES]
        return Matrix("By emission inventory code", "Code", YEARLY, [*rows, MatrixRow("Total", self.results, True)])

    @property
    def codes_by_county(self) -> list[Matrix]:
        found = ((code, [code.measure(measure) for measure in YEARLY]) for code in CODES)
        return [replace(self._by_county(f"{code}, by county", measures), measures=YEARLY) for code, measures in found]

    def _grouped(self, title: str, heading: str, name: Callable[[Burning], str]) -> Matrix:
        groups: dict[str, dict[Burning, Expression]] = {}
        if self.counties:
            for burning in self.counties[0].fuels:
                groups.setdefault(name(burning), {})[burning] = add_up(each.fuels[burning] for each in self.counties)
        rows = [MatrixRow(label, _emitted(fuels, self.factors)) for label, fuels in groups.items()]
        return Matrix(title, heading, YEARLY, [*rows, MatrixRow("Total", self.results, True)])

    @property
    def by_device(self) -> Matrix:
        return self._grouped("By device", "Device", lambda burning: burning.device)

    @property
    def by_fuel(self) -> Matrix:
        return self._grouped("By fuel", "Fuel", lambda burning: burning.fuel)

    @property
    def by_device_and_fuel(self) -> Matrix:
        return self._grouped("By kind of device and fuel", "Device and fuel", str)

    @property
    def without_profile(self) -> list[str]:
        return [each.county.name for each in self.counties if not each.profile]

    @cached_property
    def by_month(self) -> Matrix | None:
        """The emissions by month, of the counties that have a profile."""
        profiled = [each for each in self.counties if each.profile]
        rows = [
            MatrixRow(month.label, [add_up(c.working.results[m] * c.profile[place] for c in profiled) for m in YEARLY])
            for place, month in enumerate(tables.MONTHS.values())
        ]
        title = self._with_gaps("By month")
        return Matrix(title, "Month", [replace(m, unit="tons") for m in YEARLY], rows) if profiled else None

    @cached_property
    def daily_by_month(self) -> Matrix | None:
        if self.by_month is None:
            return None
        months = zip(self.by_month.rows, _DAYS_IN, strict=True)
        rows = [MatrixRow(row.label, [tons / days for tons in row.cells]) for row, days in months]
        return Matrix(self._with_gaps("Tons a day, by month"), "Month", DAILY, rows)

    def _with_gaps(self, title: str) -> str:
        return f"{title}, without {listed(self.without_profile)}" if self.without_profile else title

    @property
    def matrices(self) -> list[Matrix]:
        first = [self.by_county, self.daily, self.by_code, *self.codes_by_county, self.by_device, self.by_fuel]
        of_seasons = filter(None, (self.by_month, self.daily_by_month, self.winter))
        return [*first, self.by_device_and_fuel, self.speciated, *of_seasons]

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {"county": each.county.name}
            | {key: given.stated if isinstance(given, Given) else given.value for key, given in each.given.items()}
            | nested(each.working.values)
            for each in self.counties
        ]

    @property
    def totals(self) -> dict[str, Any]:
        """The months, like the winter day, are not available unless every county has a profile."""
        rows = self.daily_by_month.rows if self.daily_by_month and not self.without_profile else None
        months = {
            month.label.lower(): {m.key: rows[place].cells[n].value if rows else None for n, m in enumerate(DAILY)}
            for place, month in enumerate(tables.MONTHS.values())
        }
        return nested(self.total.values) | {"months": months}


def nested(values: Mapping[str, Decimal | None]) -> dict[str, Any]:
    under = {
        code.key: {
            key.removeprefix(f"{code.key}."): value for key, value in values.items() if key.startswith(f"{code.key}.")
        }
        for code in CODES
    }
    return {key: value for key, value in values.items() if "." not in key} | under


def check(county: County, factor_set: FactorSet) -> None:
    """Raises InputError if the county cannot be calculated."""
    _work(county, Factors(factor_set, tables.LAYOUT))


def estimate(counties: Iterable[County], factor_set: FactorSet) -> Emissions:
    """Emissions, not reductions. Raises InputError."""
    factors = Factors(factor_set, tables.LAYOUT)
    worked = [_work(county, factors) for county in counties]
    workings = [each.working for each in worked]
    whole = Working("Total")
    for code in CODES:
        for measure in YEARLY:
            whole.total(code.measure(measure), workings)
    _sum_codes(whole, factors)
    for measure in WINTER:
        whole.total(measure, workings)
    notes = calculation.basis_notes([whole.results[measure] for measure in YEARLY], factors)
    notes += stand_in_notes([each.county for each in worked])
    notes += [note for each in worked for note in _cautions(each)]
    return Emissions(tables.LAYOUT.title, factors, workings, whole, worked, notes=notes)


def _work(county: County, factors: Factors) -> CountyEmissions:
    check_values(county)
    working = Working(county.name)
    values = county.values
    given: dict[str, Expression] = {}
    for key, quantity in tables.REQUIRED.items():
        given[key] = entry = working.enter(quantity, values[key])
        if key in county.stand_ins:
            entry.source = tables.STAND_IN_SOURCE
            entry.basis = Basis.ASSUMED
    given |= _change_outs(county, working)
    for key, quantity in tables.OPTIONAL.items():
        given[key] = working.enter(quantity, values[key]) if key in values else factors(tables.DEFAULTS.key, key)

    fuels = fuel_burned(working, given, partial(factors, tables.CONSTANTS.key))
    for code in CODES:
        covered = {burning: tons for burning, tons in fuels.items() if code.covers(burning)}
        for measure, tons in zip(YEARLY, _emitted(covered, factors), strict=True):
            working.result(code.measure(measure), tons, "" if measure == FUEL else "Equation 26")
    _sum_codes(working, factors)

    profile = [working.enter(quantity, values[key]) for key, quantity in tables.MONTHS.items() if key in values]
    if not profile and slug(county.name) in factors.factor_set.rows(tables.MONTHLY.key):
        profile = [factors(tables.MONTHLY.key, slug(county.name), key) for key in tables.MONTHS]
    _add_winter_day(working, profile)
    return CountyEmissions(county, working, given, fuels, profile)


def _add_winter_day(working: Working, profile: Sequence[Given]) -> None:
    """Adds the emissions on a winter day. Only PM2.5's is shown among the steps."""
    share = add_up(profile[month] for month in _WINTER) if profile else Number(None)
    days = sum(_DAYS_IN[month] for month in _WINTER)
    for yearly, daily in zip(YEARLY, WINTER, strict=True):
        tons = working.results[yearly] * share / days
        working.results[daily] = Result(daily, tons)
        if profile and yearly == PM25:
            working.steps.append(Result(replace(daily, label="PM2.5 on a winter day"), tons, "Table 3"))


def _change_outs(county: County, working: Working) -> dict[str, Expression]:
    def enter(key: str) -> Given:
        return working.enter(tables.INPUTS[key], county.values.get(key, 0), county.change_outs_source)

    if not county.has_conversions:
        return {key: enter(key) for key in tables.CHANGE_OUTS}
    converted = {key: enter(key) for key in tables.CONVERSIONS}
    return {
        key: working.step(
            quantity.label, "devices", add_up(map(converted.__getitem__, tables.MADE_OF[key])), "Appendix B"
        )
        for key, quantity in tables.CHANGE_OUTS.items()
    }


def _emitted(fuels: Mapping[Burning, Expression], factors: Factors) -> list[Expression]:
    """The emissions from these fuels, in the order of YEARLY. This is Equation 26."""
    pounds = (
        add_up(tons * factors(tables.EMISSIONS.key, burning.factors, pollutant) for burning, tons in fuels.items())
        for pollutant in EMITTED
    )
    return [add_up(fuels.values()), *(each / POUNDS_PER_TON for each in pounds)]


def _sum_codes(working: Working, factors: Factors) -> None:

    results = working.results
    constant = partial(factors, tables.CONSTANTS.key)
    for measure in YEARLY:
        working.result(measure, add_up(results[code.measure(measure)] for code in CODES))
    for yearly, daily in zip(YEARLY, DAILY, strict=True):
        results[daily] = Result(daily, results[yearly] / _DAYS)
    working.result(TOTAL_PM, results[EMITTED["pm10"]] / constant("pm10_fraction"), "Table 5")
    working.result(TOG, results[EMITTED["rog"]] / constant("rog_fraction"), "Table 4")
    results[NH3_POUNDS] = Result(NH3_POUNDS, results[EMITTED["nh3"]] * POUNDS_PER_TON)


def _cautions(worked: CountyEmissions) -> Iterator[str]:
    name = worked.county.name
    given = worked.given
    yield from calculation.fraction_notes(
        name, (worked.county.values[k] for k, q in tables.REQUIRED.items() if q.unit == PERCENT)
    )
    for what, keys in (
        ("fireplaces, wood stoves and pellet stoves", ("fireplace_pct", "stove_pct", "pellet_pct")),
        ("cord wood and manufactured logs", ("cord_wood_pct", "manufactured_log_pct")),
    ):
        if sum(given[key].value or 0 for key in keys) * 100 > 101:  # rounded shares can pass 100 by a little
            yield f"{name}: the shares of {what} add up to more than 100%. Check them."
