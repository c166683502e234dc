"""From a file to a calculation, for each method that works by equations."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from quantifier.methods import hearths, inventory, lawn_garden
from quantifier.methods.calculation import Calculation
from quantifier.methods.factors import FactorSet
from quantifier.methods.inventory.changes import BaselineRow
from quantifier.methods.inventory.forecast import ForecastFactor
from quantifier.methods.inventory.report import report
from quantifier.spreadsheets.opening.sheet import Content
from quantifier.spreadsheets.tables.hearths_file import read_groups
from quantifier.spreadsheets.tables.inventory_file import read_counties
from quantifier.spreadsheets.tables.lawn_garden_file import read_equipment
from quantifier.spreadsheets.tables.method_files import Reading

Reader = Callable[[Content, FactorSet], Reading[Any]]

BY_EQUATIONS: dict[str, tuple[Reader, Callable[[Any, FactorSet], Calculation]]] = {
    lawn_garden.METHOD: (read_equipment, lawn_garden.estimate),
    hearths.METHOD: (read_groups, hearths.estimate),
    inventory.METHOD: (read_counties, inventory.estimate),
}


def calculate(
    content: Content,
    factor_set: FactorSet,
    baseline: Reading[BaselineRow] | None = None,
    forecast: Reading[ForecastFactor] | None = None,
) -> Calculation:
    """Applies the method to a file. `baseline` and `forecast` are for an inventory. Raises FileError."""
    read, estimate = BY_EQUATIONS[factor_set.method]
    reading = read(content, factor_set)
    calculation = estimate(reading.entries, factor_set)
    extras = {"Baseline": baseline, "Forecast": forecast}
    notes = [f"{name}: {note}" for name, each in extras.items() if each for note in each.notes]
    if isinstance(calculation, inventory.Emissions):
        calculation = report(calculation, baseline.entries if baseline else (), forecast.entries if forecast else ())
    return replace(calculation, notes=[*calculation.notes, *reading.notes, *notes])
