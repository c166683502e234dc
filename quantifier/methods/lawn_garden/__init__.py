"""CARB's zero-emission lawn and garden method (Equations 1 to 5), with Carl Moyer cost-effectiveness."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any

from quantifier.methods import calculation
from quantifier.methods.arithmetic import Expression, Number, Operation, Result, add_up
from quantifier.methods.calculation import Calculation, Factors, InputError, Matrix, Working, listed
from quantifier.methods.factors import Address, FactorSet
from quantifier.methods.funds import Funds
from quantifier.methods.lawn_garden import tables
from quantifier.methods.layout import Quantity
from quantifier.methods.measures import Measure, ratio, total

METHOD = "lawn-garden"
EXHAUST_ONLY = "Only exhaust is counted. Fuel that evaporates from the equipment is not."

_POLLUTANTS = {"nox": "NOx", "rog": "ROG", "pm": "PM"}
UNITS = Measure("units", "Units replaced", "")
ANNUAL = {p: Measure(f"{p}_tons_per_year", f"Annual {name}", "tons/yr", places=4) for p, name in _POLLUTANTS.items()}
WEIGHTED = Measure("weighted_tons_per_year", "Weighted reductions", "tons/yr", places=4)
LIFETIME = {p: Measure(f"{p}_tons", f"Lifetime {name}", "tons", places=4) for p, name in _POLLUTANTS.items()}
REDUCTIONS = (*ANNUAL.values(), WEIGHTED, *LIFETIME.values())
GRANT = Measure("grant", "Grant", "", "money")
GRANT_EACH = Measure("grant_each", "Grant for each unit", "", "money")
ANNUAL_COST = Measure("annualized_grant", "Annualized grant", "", "money")
COST_EFFECTIVENESS = Measure("dollars_per_weighted_ton", "Cost per weighted ton", "", "money")

_COUNT = Quantity(UNITS.label, "units")
_LIFE = Quantity("Project life", "years")
_GRANT = Quantity("Grant", "dollars")
_CRF_PLACES = 3


@dataclass(frozen=True)
class Equipment:
    """Gasoline units of one category, replaced by electric ones."""

    category: str
    count: int
    project_life: int | None = None
    """The life in years. None is the longest allowed."""
    grant: Decimal | None = None
    """The grant for all of these units together."""

    @property
    def grant_each(self) -> Decimal | None:
        return ratio(self.grant, Decimal(self.count))

    def with_grant_each(self, each: Decimal | None) -> "Equipment":
        """A copy with this grant for each unit. Raises InputError if it already has a different total."""
        if each is None:
            return self
        if self.grant is None:
            return replace(self, grant=each * self.count)
        if abs(self.grant - each * self.count) * 200 > self.count:  # each may be rounded to the cent
            both = f"{self.count:,} units at ${each:,} each are ${each * self.count:,}, not ${self.grant:,}"
            raise InputError("grant_each", f"{both}. Give the grant for each unit or in total, and clear the other.")
        return self

    def __str__(self) -> str:
        return tables.CATEGORIES[self.category]


@dataclass(frozen=True)
class EquipmentResult:
    equipment: Equipment
    working: Working

    @property
    def type(self) -> str:
        return str(self.equipment)

    @property
    def count(self) -> int:
        return self.equipment.count

    def term(self, measure: Measure) -> Result:
        return self.working.results[measure]


@dataclass(frozen=True, eq=False)
class Benefits(Calculation):
    lines: Sequence[EquipmentResult]
    funds: Funds

    row_noun = "category"
    headline_measure = WEIGHTED

    @property
    def results(self) -> list[Result]:
        return [self.total.results[UNITS], *self.reductions]

    @property
    def reductions(self) -> list[Result]:
        return [self.total.results[measure] for measure in REDUCTIONS]

    @property
    def ratios(self) -> list[Result]:
        return [self.total.results[ANNUAL_COST], self.cost_effectiveness]

    @property
    def cost_effectiveness(self) -> Result:
        return self.total.results[COST_EFFECTIVENESS]

    @property
    def types(self) -> list[str]:
        return list(tables.CATEGORIES.values())

    def at_own_factors(self, line: EquipmentResult, measure: Measure) -> Decimal | None:
        """What a line of another estimate would come to under this one's factors."""
        return _work(line.equipment, Factors(self.factor_set, tables.LAYOUT)).results[measure].value

    @property
    def matrices(self) -> list[Matrix]:
        by_category = partial(calculation.matrix_of, heading="Category", workings=self.workings, total=self.total)
        found = [
            by_category("Reductions each year", measures=[UNITS, *ANNUAL.values(), WEIGHTED]),
            by_category("Reductions over the project life", measures=list(LIFETIME.values())),
        ]
        if any(line.equipment.grant is not None for line in self.lines):
            measures = [GRANT, GRANT_EACH, ANNUAL_COST, WEIGHTED, COST_EFFECTIVENESS]
            found.append(by_category("Cost-effectiveness", measures=measures))
        return found

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [vars(line.equipment) | line.working.values for line in self.lines]


def life_range(category: str, factor_set: FactorSet) -> range:
    """The project lives that a category allows. Empty while a draft factor set lacks either end."""
    shortest = factor_set.get(Address(tables.CONSTANTS.key, "shortest_life"))
    longest = factor_set.get(Address(tables.EQUIPMENT.key, category, "life"))
    return range(int(shortest.value), int(longest.value) + 1) if shortest and longest else range(0)


def checked(equipment: Equipment, factor_set: FactorSet) -> Equipment:
    """The equipment with its project life filled in. Raises InputError."""
    if equipment.category not in tables.CATEGORIES:
        raise InputError("category", f"There is no category “{equipment.category}”.")
    for column in ("count", "grant"):
        if (getattr(equipment, column) or 0) < 0:
            raise InputError(column, f"{equipment}: the {column} cannot be negative.")
    if equipment.grant and not equipment.count:
        raise InputError("count", f"{equipment} have a grant but no units. Enter the count, or clear the grant.")
    allowed = life_range(equipment.category, factor_set)
    life = allowed.stop - 1 if equipment.project_life is None else equipment.project_life
    if life not in allowed:
        span = f"from {allowed.start} to {allowed.stop - 1} years"
        raise InputError("project_life", f"The project life of {str(equipment).lower()} must be {span}, not {life}.")
    return replace(equipment, project_life=life)


def estimate(
    equipment: Iterable[Equipment],
    factor_set: FactorSet,
    other_funds: Decimal = Decimal(0),
    admin_costs: Decimal = Decimal(0),
) -> Benefits:
    """Lines of one category and life are added up. Cost-effectiveness is on the grants alone."""
    factors = Factors(factor_set, tables.LAYOUT)
    given = [checked(each, factor_set) for each in equipment]
    lines = [EquipmentResult(each, _work(each, factors)) for each in merged(given)]
    workings = [line.working for line in lines]
    whole = Working("Total")
    for measure in (UNITS, *REDUCTIONS, GRANT, ANNUAL_COST):
        whole.total(measure, workings)
    whole.results[GRANT_EACH] = Result(GRANT_EACH, whole.results[GRANT] / whole.results[UNITS])
    whole.result(COST_EFFECTIVENESS, whole.results[ANNUAL_COST] / whole.results[WEIGHTED])

    notes = [
        EXHAUST_ONLY,
        *calculation.basis_notes([whole.results[m] for m in (*REDUCTIONS, COST_EFFECTIVENESS)], factors),
    ]
    unfunded = [line.type.lower() for line in lines if line.equipment.grant is None]
    if unfunded and any(each.grant is not None for each in given):
        notes.append(f"Cost-effectiveness is not available without a grant for {listed(unfunded)}. Enter 0 if none.")
    funds = Funds(sum((each.grant for each in given if each.grant), admin_costs), other_funds)
    return Benefits(tables.LAYOUT.title, factors, workings, whole, lines, funds, notes=notes)


def merged(equipment: Iterable[Equipment]) -> list[Equipment]:
    alike: dict[tuple[str, int | None], list[Equipment]] = {}
    for each in equipment:
        if each.count:
            alike.setdefault((each.category, each.project_life), []).append(each)
    return [
        Equipment(category, sum(each.count for each in group), life, total(each.grant for each in group))
        for (category, life), group in alike.items()
    ]


def _work(equipment: Equipment, factors: Factors) -> Working:
    category = equipment.category
    working = Working(f"{equipment}, {equipment.project_life} years")
    count = working.enter(_COUNT, equipment.count)
    life = working.enter(_LIFE, equipment.project_life)
    engine = partial(factors, tables.EQUIPMENT.key, category)
    constant = partial(factors, tables.CONSTANTS.key)
    working.results[UNITS] = Result(UNITS, count)

    for pollutant, name in _POLLUTANTS.items():
        measured = "thc" if pollutant == "rog" else pollutant
        rate = factors(tables.DETERIORATION.key, category, measured)
        wear = working.step(f"{name}: deterioration", "g/bhp-hr", rate * engine("activity") * life / 2, "Equation 3")
        exhaust = factors(tables.ZERO_HOUR.key, category, measured) + wear
        if pollutant == "rog":
            exhaust *= constant("rog_fraction")
        grams = exhaust * engine("horsepower") * engine("load_factor") * engine("activity")
        equation = "Equation 2" if pollutant == "rog" else "Equation 1"
        each = working.step(f"{name}: one unit", "tons/yr", grams / constant("grams_per_ton"), equation)
        working.result(ANNUAL[pollutant], each * count, "Equation 4")
    nox, rog, pm = (working.results[measure] for measure in ANNUAL.values())
    weighted = working.result(WEIGHTED, add_up([nox, rog, constant("pm_weight") * pm]), "Equation 5")
    for pollutant, measure in LIFETIME.items():
        working.result(measure, working.results[ANNUAL[pollutant]] * life)

    if equipment.grant is None:
        working.results |= {m: Result(m, Number(None)) for m in (GRANT, GRANT_EACH, ANNUAL_COST, COST_EFFECTIVENESS)}
        return working
    working.results[GRANT] = Result(GRANT, working.enter(_GRANT, equipment.grant))
    working.result(GRANT_EACH, working.results[GRANT] / count)
    recovery = working.step("Capital recovery factor", "", _capital_recovery(constant("discount_rate"), life))
    cost = working.result(ANNUAL_COST, working.results[GRANT] * recovery)
    working.result(COST_EFFECTIVENESS, cost / weighted)
    return working


def _capital_recovery(rate: Expression, life: Expression) -> Expression:
    """Rounded, because the Moyer Guidelines' tables print it so and applicants use those."""
    if rate.value == 0:  # the formula's limit
        return Operation("ROUND", Number(1) / life, _CRF_PLACES)
    growth = (Number(1) + rate) ** life
    return Operation("ROUND", rate * growth / (growth - 1), _CRF_PLACES)
