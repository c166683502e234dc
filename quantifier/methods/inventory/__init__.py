"""The San Joaquin Valley's residential wood combustion inventory: a county's emissions from the fuel it burns."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from quantifier.methods import calculation
from quantifier.methods.arithmetic import PERCENT, Expression, Given, Result, add_up
from quantifier.methods.calculation import Calculation, Factors, InputError, Matrix, MatrixRow, Working, listed
from quantifier.methods.factors import FactorSet
from quantifier.methods.inventory import tables
from quantifier.methods.inventory.fuel import FIREPLACES, Burning, fuel_burned
from quantifier.methods.measures import Measure
from quantifier.methods.places import slug

METHOD = "inventory"
POUNDS_PER_TON = 2000
_DAYS = 365

FUEL = Measure("fuel_tons_per_year", "Fuel burned", "tons/yr")
EMITTED = {p: Measure(f"{p}_tons_per_year", name, "tons/yr", places=2) for p, name in tables.POLLUTANTS.items()}
YEARLY = (FUEL, *EMITTED.values())
DAILY = tuple(replace(m, key=m.key.replace("year", "day"), unit="tons/day", places=m.places + 1) for m in YEARLY)
NH3_POUNDS = Measure("nh3_lb_per_year", "NH3", "lb/yr")
TOTAL_PM = Measure("total_pm_tons_per_year", "Total PM", "tons/yr", places=2)
TOG = Measure("tog_tons_per_year", "Total organic gases", "tons/yr", places=2)
SPECIATED = (TOTAL_PM, TOG, NH3_POUNDS)
PM25 = EMITTED["pm25"]


@dataclass(frozen=True)
class Code:
    """An emission inventory code."""

    key: str
    name: str
    number: str

    def __str__(self) -> str:
        return f"{self.name} ({self.number})"

    def covers(self, burning: Burning) -> bool:
        return (burning.device == FIREPLACES) == (self.name == FIREPLACES)

    def measure(self, of: Measure) -> Measure:
        return replace(of, key=f"{self.key}.{of.key}", label=f"{of.label}, {self.name.lower()}")


CODES = (Code("fireplaces", FIREPLACES, "610-602-0230-0000"), Code("wood_stoves", "Wood stoves", "610-600-0230-0000"))


@dataclass(frozen=True)
class County:
    name: str
    values: Mapping[str, Decimal]
    """By the keys of `inventory_tables.INPUTS`. Those that are left out take their usual values."""
    change_outs_source: str = ""

    def without_change_outs(self) -> "County":
        return County(self.name, {key: value for key, value in self.values.items() if key not in tables.CHANGE_OUTS})

    @property
    def has_change_outs(self) -> bool:
        return any(map(self.values.get, tables.CHANGE_OUTS))


@dataclass(frozen=True)
class Worked:
    county: County
    working: Working
    given: Mapping[str, Given]
    fuels: Mapping[Burning, Result]
    profile: Sequence[Given]
    """Empty if the county has no monthly profile."""


@dataclass(frozen=True, eq=False)
class Emissions(Calculation):
    counties: Sequence[Worked]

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
        for burning in self.counties[0].fuels if self.counties else ():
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
        """Of the counties that have a profile."""
        profiled = [each for each in self.counties if each.profile]
        rows = [
            MatrixRow(month.label, [add_up(c.working.results[m] * c.profile[place] for c in profiled) for m in YEARLY])
            for place, month in enumerate(tables.MONTHS.values())
        ]
        title = "By month" + f", without {listed(self.without_profile)}" * bool(self.without_profile)
        return Matrix(title, "Month", [replace(m, unit="tons") for m in YEARLY], rows) if profiled else None

    @property
    def matrices(self) -> list[Matrix]:
        first = [self.by_county, self.daily, self.by_code, *self.codes_by_county, self.by_device, self.by_fuel]
        return [*first, self.by_device_and_fuel, self.speciated, *filter(None, [self.by_month])]

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {"county": each.county.name}
            | {key: given.stated for key, given in each.given.items()}
            | _nested(each.working.values)
            for each in self.counties
        ]

    @property
    def totals(self) -> dict[str, Any]:
        return _nested(self.total.values)


def _nested(values: Mapping[str, Decimal | None]) -> dict[str, Any]:
    under = {
        code.key: {key.partition(".")[2]: value for key, value in values.items() if key.startswith(f"{code.key}.")}
        for code in CODES
    }
    return {key: value for key, value in values.items() if "." not in key} | under


def check(county: County, factor_set: FactorSet) -> None:
    """Raises InputError."""
    _work(county, Factors(factor_set, tables.LAYOUT))


def estimate(counties: Iterable[County], factor_set: FactorSet) -> Emissions:
    """Emissions, not reductions. Raises InputError."""
    factors = Factors(factor_set, tables.LAYOUT)
    worked = [_work(county, factors) for county in counties]
    workings, whole = [each.working for each in worked], Working("Total")
    for code in CODES:
        for measure in YEARLY:
            whole.total(code.measure(measure), workings)
    _sum_codes(whole, factors)
    notes = calculation.basis_notes([whole.results[measure] for measure in YEARLY], factors)
    notes += [note for each in worked for note in _cautions(each)]
    return Emissions(tables.LAYOUT.title, factors, workings, whole, worked, notes=notes)


def _work(county: County, factors: Factors) -> Worked:
    _check_values(county)
    working, values = Working(county.name), county.values
    given = {key: working.enter(quantity, values[key]) for key, quantity in tables.REQUIRED.items()}
    for key, quantity in tables.CHANGE_OUTS.items():
        given[key] = working.enter(quantity, values.get(key, 0), county.change_outs_source)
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
    return Worked(county, working, given, fuels, profile)


def _emitted(fuels: Mapping[Burning, Expression], factors: Factors) -> list[Expression]:
    """In the order of YEARLY. This is Equation 26."""
    pounds = (
        add_up(tons * factors(tables.EMISSIONS.key, burning.factors, pollutant) for burning, tons in fuels.items())
        for pollutant in EMITTED
    )
    return [add_up(fuels.values()), *(each / POUNDS_PER_TON for each in pounds)]


def _sum_codes(working: Working, factors: Factors) -> None:

    results, constant = working.results, partial(factors, tables.CONSTANTS.key)
    for measure in YEARLY:
        working.result(measure, add_up(results[code.measure(measure)] for code in CODES))
    for yearly, daily in zip(YEARLY, DAILY, strict=True):
        results[daily] = Result(daily, results[yearly] / _DAYS)
    working.result(TOTAL_PM, results[EMITTED["pm10"]] / constant("pm10_fraction"), "Table 5")
    working.result(TOG, results[EMITTED["rog"]] / constant("rog_fraction"), "Table 4")
    results[NH3_POUNDS] = Result(NH3_POUNDS, results[EMITTED["nh3"]] * POUNDS_PER_TON)


def _check_values(county: County) -> None:
    for key, quantity in tables.INPUTS.items():
        if key in tables.REQUIRED and key not in county.values:
            raise InputError(key, f"{county.name} has no value for “{quantity.label}”.")
        if key in county.values and (reason := quantity.why_not(county.values[key])):
            raise InputError(key, f"{county.name}, “{quantity.label}”: {reason}")
    months = [key for key in tables.MONTHS if key in county.values]
    if months and (empty := [key for key in tables.MONTHS if key not in months]):
        name = tables.MONTHS[empty[0]].label
        raise InputError(empty[0], f"{county.name} has no share for {name}. Give all twelve months, or none.")
    if months and (reason := tables.why_not_profile(county.values[key] for key in months)):
        raise InputError(months[0], f"{county.name}: {reason}")


def _cautions(worked: Worked) -> Iterator[str]:
    name, given = worked.county.name, worked.given
    yield from calculation.fraction_notes(
        name, (worked.county.values[k] for k, q in tables.REQUIRED.items() if q.unit == PERCENT)
    )
    for what, keys in (
        ("fireplaces, wood stoves and pellet stoves", ("fireplace_pct", "stove_pct", "pellet_pct")),
        ("cord wood and manufactured logs", ("cord_wood_pct", "manufactured_log_pct")),
    ):
        if sum(given[key].stated or 0 for key in keys) > 101:  # rounded shares can pass 100 by a little
            yield f"{name}: the shares of {what} add up to more than 100%. Check them."
