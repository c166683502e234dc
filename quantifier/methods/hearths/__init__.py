"""CAPCOA's measure E-14: what new homes do not emit when they are built without stoves and fireplaces."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any

from quantifier.methods import calculation
from quantifier.methods.arithmetic import PERCENT, Expression, Given, Result, add_up
from quantifier.methods.calculation import Calculation, Factors, InputError, Matrix, Working
from quantifier.methods.factors import FactorSet
from quantifier.methods.hearths import tables
from quantifier.methods.layout import Quantity
from quantifier.methods.measures import Measure
from quantifier.methods.places import place_label

METHOD = "hearths"
NO_CREDIT = (
    "No credit is due where wood-burning devices are already banned in new homes. "
    "There, these figures only show what the ban achieves."
)
WHERE_TO_LOOK = "Table E-14.1, in Appendix C of CAPCOA's Handbook"

DWELLINGS = Measure("dwelling_units", "Homes", "")
GHG = Measure("ghg_mtco2e_per_year", "Greenhouse gases", "MTCO2e/yr", places=2)
BIOGENIC = Measure("biogenic_mtco2e_per_year", "Biogenic, from wood", "MTCO2e/yr", places=2)
NON_BIOGENIC = Measure("non_biogenic_mtco2e_per_year", "Non-biogenic, from gas", "MTCO2e/yr", places=2)
FUEL = Measure("fuel_mmbtu_per_year", "Gas and propane saved", "MMBtu/yr", places=1)
CRITERIA = {p: Measure(f"{p}_tons_per_year", name, "tons/yr", places=4) for p, name in tables.POLLUTANTS.items()}
HEADLINES = (DWELLINGS, GHG, BIOGENIC, NON_BIOGENIC, FUEL)
USAGE = tables.USAGE.columns
DEVICES = {
    key.replace("_pct", "_count"): Quantity(quantity.label, "devices", most=20_000_000)
    for key, quantity in USAGE.items()
    if key.endswith("_pct")
}
"""The shares of USAGE as numbers of devices, which is how a CalEEMod run gives them."""

_DWELLINGS = Quantity("Homes", "dwelling units")
_SHARE_PLACES = 8


@dataclass(frozen=True)
class HousingGroup:
    """Homes of one type in one place."""

    dwelling_units: int
    place: str = ""
    housing_type: str = ""
    usage: Mapping[str, Decimal] = field(default_factory=dict)
    """The user's values, which override the place's."""
    name: str = ""
    devices: Mapping[str, Decimal] = field(default_factory=dict)
    """The numbers of devices, by the keys of DEVICES. Each takes the place of its share."""

    @property
    def row(self) -> str:
        return f"{self.place}/{self.housing_type}"

    @property
    def shares(self) -> dict[str, Decimal]:
        """The percents that follow from its `devices`."""
        homes = self.dwelling_units or 1
        return {share_of(key): round(number * 100 / homes, _SHARE_PLACES) for key, number in self.devices.items()}

    def usual(self, factor_set: FactorSet) -> dict[str, Decimal]:
        """The place's own values. Those of a place around it, or near it, never stand in."""
        return {key: factor.value for key, factor in factor_set.rows(tables.USAGE.key).get(self.row, {}).items()}


@dataclass(frozen=True)
class OwnValue:
    """A usage value that the user gave. `usual` is the place's, if there is one."""

    group: str
    given: Given
    usual: Decimal | None


@dataclass(frozen=True, eq=False)
class Benefits(Calculation):
    groups: Sequence[HousingGroup]
    own_values: Sequence[OwnValue]

    row_noun = "group of homes"
    headline_measure = GHG

    @property
    def results(self) -> list[Result]:
        return [self.total.results[measure] for measure in HEADLINES]

    @property
    def criteria(self) -> list[Result]:
        return [self.total.results[measure] for measure in CRITERIA.values()]

    @property
    def matrices(self) -> list[Matrix]:
        by_group = partial(calculation.matrix_of, heading="Group of homes", workings=self.workings, total=self.total)
        return [
            by_group("Greenhouse gases and fuel avoided", measures=HEADLINES),
            by_group("Criteria pollutants avoided", measures=list(CRITERIA.values())),
        ]

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {"group": working.name, "location": place_label(group.place), "housing_type": group.housing_type}
            | {key: group.usage.get(key, group.usual(self.factor_set).get(key)) for key in USAGE}
            | group.shares
            | working.values
            for group, working in zip(self.groups, self.workings, strict=True)
        ]


def share_of(key: str) -> str:
    return key.replace("_count", "_pct")


def missing_usage(group: HousingGroup, factor_set: FactorSet) -> list[str]:
    known = {*group.usual(factor_set), *group.usage, *map(share_of, group.devices)}
    return [key for key in USAGE if key not in known]


def check_devices(group: HousingGroup) -> None:
    """Raises InputError if the group's numbers of devices cannot be right."""
    for key, number in group.devices.items():
        label = DEVICES[key].label
        if not 0 <= number <= group.dwelling_units:
            raise InputError(key, f"{label}: enter a number from 0 to the {group.dwelling_units:,} homes.")
        if share_of(key) in group.usage:
            raise InputError(key, f"{label} has both a percent and a number of devices. Clear one of them.")


def check(group: HousingGroup, factor_set: FactorSet) -> None:
    """Raises InputError if the group cannot be calculated."""
    if group.dwelling_units < 0:
        raise InputError("dwelling_units", "The number of homes cannot be negative.")
    for key, value in group.usage.items():
        if reason := USAGE[key].why_not(value):
            raise InputError(key, f"{USAGE[key].label}: {reason}")
    check_devices(group)
    if missing := missing_usage(group, factor_set):
        wanted = f"{', '.join(missing)} from {WHERE_TO_LOOK}, or from a CalEEMod run"
        if not (group.place and group.housing_type):
            raise InputError("location", f"Give a location and a housing_type, or else give {wanted}.")
        raise InputError("location", f"We have no usage values for {tables.usage_label(group.row)}. Give {wanted}.")


def estimate(groups: Iterable[HousingGroup], factor_set: FactorSet) -> Benefits:
    """Reductions a year. The Handbook writes them as negative; here they are positive."""
    found = list(groups)
    factors = Factors(factor_set, tables.LAYOUT)
    workings = []
    own_values = []
    cautions: list[str] = []
    for number, group in enumerate(found, start=1):
        check(group, factor_set)
        place = ", ".join(filter(None, (place_label(group.place), group.housing_type)))
        name = f"{group.name} ({place})" if group.name and place else group.name or place or "Own values"
        working = Working(f"{number}. {name}" if len(found) > 1 else name)
        usual = group.usual(factor_set)
        homes = working.enter(_DWELLINGS, group.dwelling_units)
        own = {
            k: working.enter(q, group.usage[k])
            for k, q in USAGE.items()
            if group.usage.get(k) not in (None, usual.get(k))
        }
        for key, devices in group.devices.items():
            source = f"Entered as {devices.normalize():,f} devices in {group.dwelling_units:,} homes"
            own[share_of(key)] = working.enter(USAGE[share_of(key)], group.shares[share_of(key)], source)
        usage = {key: own.get(key) or factors(tables.USAGE.key, group.row, key) for key in USAGE}
        _work(working, homes, usage, factors)
        workings.append(working)
        own_values += [OwnValue(working.name, given, usual.get(key)) for key, given in own.items()]
        cautions += _cautions(working.name, usage, own)

    whole = Working("Total")
    results = [whole.total(measure, workings) for measure in (*HEADLINES, *CRITERIA.values())]
    notes = [NO_CREDIT, *calculation.basis_notes(results, factors), *cautions]
    if own_values:
        notes.append("Some usage values were entered by the user, and are not from the factor set.")
    return Benefits(tables.LAYOUT.title, factors, workings, whole, found, own_values, notes=notes)


def _work(working: Working, homes: Given, usage: Mapping[str, Given], factors: Factors) -> None:
    constant = partial(factors, tables.CONSTANTS.key)
    tons = constant("tons_per_lb")
    metric_tons = constant("metric_tons_per_lb")
    working.results[DWELLINGS] = Result(DWELLINGS, homes)
    stove_wood = working.step("Wood burned in one stove", "tons/yr", usage["stove_wood_lb"] * tons, "G × N")
    fire_wood = working.step("Wood burned in one fireplace", "tons/yr", usage["fireplace_wood_lb"] * tons, "H × N")
    hours = usage["hours_per_day"] * usage["days_per_year"]
    gas = working.step("Gas burned in one fireplace", "MMBtu/yr", hours * constant("heating_rate"), "I × J × M")

    def weighted(table: str, devices: Iterable[str], column: str) -> Expression:
        return add_up(usage[f"{device}_pct"] * factors(table, device, column) for device in devices)

    def pounds_a_home(column: str, name: str) -> tuple[Result, Result]:
        stoves = weighted(tables.WOOD.key, tables.STOVES, column) * stove_wood
        fireplaces = weighted(tables.WOOD.key, [tables.WOOD_FIREPLACE], column) * fire_wood
        burned = weighted(tables.GAS.key, tables.GAS_FIREPLACES, column) * gas
        return (
            working.step(f"{name} from wood, in an average home", "lb/yr", stoves + fireplaces),
            working.step(f"{name} from gas, in an average home", "lb/yr", burned),
        )

    from_wood, from_gas = pounds_a_home("co2e", "CO2e")
    biogenic = working.result(BIOGENIC, homes * from_wood * metric_tons)
    working.result(GHG, biogenic + working.result(NON_BIOGENIC, homes * from_gas * metric_tons), "A")
    working.result(FUEL, homes * add_up(usage[f"{device}_pct"] for device in tables.GAS_FIREPLACES) * gas, "P")
    for pollutant, measure in CRITERIA.items():
        working.result(measure, homes * add_up(pounds_a_home(pollutant, measure.label)) * tons, "Q")


def _cautions(name: str, usage: Mapping[str, Given], own: Mapping[str, Given]) -> Iterator[str]:
    yield from calculation.fraction_notes(
        name, (each.stated or Decimal(0) for each in own.values() if each.unit == PERCENT)
    )
    for kind, devices in (("stoves", tables.STOVES), ("fireplaces", [tables.WOOD_FIREPLACE, *tables.GAS_FIREPLACES])):
        if sum(usage[f"{device}_pct"].stated or 0 for device in devices) > 100:
            yield f"{name}: the shares of homes with {kind} add up to more than 100%. Check them."
