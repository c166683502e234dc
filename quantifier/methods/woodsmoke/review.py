"""What the factor editor asks of the woodsmoke method: its own checks, and the table that its model gives."""

from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

from quantifier.methods import woodsmoke
from quantifier.methods.factors import Address, Basis, Factor, FactorSet
from quantifier.methods.layout import Findings, Layout
from quantifier.methods.woodsmoke import tables
from quantifier.methods.woodsmoke.model import MissingInputError, Walk, uses_equation_1

_MODEL_SOURCE = "Quantifier's model, from this version's inputs, rounded to a whole number"
_GRID_GHG, _EMISSIONS, _CONSUMPTION = (Address(tables.GRID.key, row) for row in ("ghg", "emissions", "consumption"))


def as_printed(value: Decimal) -> Decimal:
    """CARB prints its factors as whole numbers."""
    return value.to_integral_value(ROUND_HALF_UP)


def derive(factor_set: FactorSet) -> dict[Address, Factor]:
    """A factor that the model reproduces is left out, so that it keeps its source. So is one it has no inputs for."""
    derived = {}
    for change_out in woodsmoke.eligible_types(factor_set):
        for pollutant in woodsmoke.POLLUTANTS:
            try:
                walk = Walk(change_out, factor_set)
                value = walk.reduction(pollutant).value
            except MissingInputError:
                continue
            address = Address(woodsmoke.TABLE, change_out.key, pollutant.key)
            present = factor_set.get(address)
            if present is None or as_printed(present.value) != as_printed(value):
                assumed = any(used.factor.basis == Basis.ASSUMED for used in walk.inputs.values())
                unit = tables.CHANGE_OUTS.columns[pollutant.key].unit
                basis = Basis.ASSUMED if assumed else Basis.RECONSTRUCTED
                derived[address] = Factor(as_printed(value), unit, _MODEL_SOURCE, basis)
    return derived


def review(draft: FactorSet, previous: FactorSet) -> Findings:
    findings = Findings()
    if not draft.rows(woodsmoke.TABLE):
        findings.problems.append("There are no change-out types. Add at least one.")
    listed = Counter(device for table in tables.NEW_DEVICE_TABLES for device in table.row_keys(draft))
    findings.problems.extend(
        f"“{tables.WOOD.row_label(device)}” is in more than one table of new devices. Keep it under its own fuel."
        for device, times in listed.items()
        if times > 1
    )

    grid = _grid_factor(draft)
    earlier_grid = _grid_factor(previous)
    if grid is None:
        findings.problems.append("Electricity: give the grid's greenhouse gas factor, or both of Equation 1's totals.")
    elif uses_equation_1(draft) and grid and earlier_grid and not earlier_grid / 10 < grid < earlier_grid * 10:
        findings.warnings.append(
            "Equation 1 changes the grid factor tenfold or more. Its totals are in MTCO2e and kWh."
        )
    if uses_equation_1(draft) and draft.get(_GRID_GHG):
        findings.warnings.append("Equation 1's totals are given, so “Grid greenhouse gases” is not used. Clear it.")

    for change_out in woodsmoke.eligible_types(draft):
        try:
            Walk(change_out, draft).co_benefits()
        except MissingInputError as missing:
            findings.warnings.append(f"“{change_out}” will have no co-benefits, because {missing}.")
    if differing := sum(draft.get(address) is not None for address in derive(draft)):
        findings.warnings.append(
            f"The model's inputs do not give {differing} of the change-out factors. Official results use the table "
            "and co-benefits use the inputs, so revise both if they should agree."
        )
    return findings


def _grid_factor(factor_set: FactorSet) -> Decimal | None:
    given, emissions, consumption = map(factor_set.get, (_GRID_GHG, _EMISSIONS, _CONSUMPTION))
    if uses_equation_1(factor_set):
        return emissions.value / consumption.value if emissions and consumption else None
    return given.value if given else None


LAYOUT = Layout(tables.LAYOUT.tables, review, derive, title="Woodsmoke change-outs")
