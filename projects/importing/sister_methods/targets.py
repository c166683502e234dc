"""What these files are imported into. Each is imported whole, with no row left out."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString

from projects.calculators.methods import BY_EQUATIONS
from projects.calculators.views import Calculator
from projects.importing.entries import EntriesTarget
from projects.importing.pending import OUT_OF_DATE
from projects.inventory import editing
from projects.ledger.writing import ReasonNeededError
from projects.models import Inventory
from projects.reports.calculation import templates_of
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.methods import hearths, inventory, lawn_garden
from quantifier.methods.factors import FactorSet
from quantifier.methods.inventory.changes import Baseline, net_change
from quantifier.methods.inventory.forecast import forecast
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.opening.files import Opened
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.tables import hearths_file, inventory_extras, inventory_file, lawn_garden_file
from quantifier.spreadsheets.tables.method_files import Reading

_LONGEST_NAME = 120


def _tables(matrices: list[Any]) -> list[SafeString]:
    """Tables are drawn now, since a preview is stored between the steps and their formulas cannot be."""
    return [render_to_string("figures/matrix.html", {"matrix": matrix}) for matrix in matrices]


class CalculatorEntries(EntriesTarget):
    title = "Open a spreadsheet"
    intro = "calculators/import.html#intro"
    button = "Fill in the calculator"

    def __init__(self, visitor: str, calculator: Calculator, factor_set: FactorSet) -> None:
        self.visitor = visitor
        self.calculator = calculator
        self.factor_set = factor_set
        self.arguments = (calculator.method,)
        self.query = urlencode({"factors": factor_set.reference})
        self.back = f"{calculator.url()}?{self.query}", calculator.title
        self.folder = templates_of(calculator.method)
        self.usage = hearths.USAGE

    @property
    def slot(self) -> str:
        return f"upload:{self.visitor}:{self.calculator.method}"

    def url(self, step: str = "import") -> str:
        if step == "import":
            return f"{self.calculator.import_url()}?{self.query}"
        return f"{reverse(f'{step}-calculator', args=self.arguments)}?{self.query}"

    def columns(self) -> list[Column]:
        is_lawn = self.calculator.method == lawn_garden.METHOD
        return list(lawn_garden_file.FILE_COLUMNS if is_lawn else hearths_file.COLUMNS)

    def reading(self, opened: Opened, choices: Choices) -> Reading[Any]:
        if self.calculator.method == lawn_garden.METHOD:
            return lawn_garden_file.read_equipment(opened, self.factor_set, choices)
        return hearths_file.read_groups(opened, self.factor_set, choices)

    def stamp(self) -> object:
        return self.factor_set.reference

    def _typed(self, entries: list[Any]) -> Mapping[str, str]:
        assert self.calculator.entries, "only such calculators open a file"
        return self.calculator.entries(entries, self.factor_set)

    def preview(self, entries: list[Any]) -> dict[str, Any]:
        try:
            self._typed(entries)
        except FileError as error:
            return {"refusals": [str(error)]}
        _, estimate = BY_EQUATIONS[self.calculator.method]
        return {"tables": _tables(estimate(entries, self.factor_set).matrices[:1])}

    def save(self, entries: list[Any], seen: Any, reason: str) -> str:
        if seen != self.stamp():
            raise RefusedError(OUT_OF_DATE)
        address, label = self.back
        self.back = f"{address}&{urlencode(self._typed(entries))}", label
        return "The calculator is filled in from your file."


class _OfAnInventory(EntriesTarget):
    part: str
    route: str
    button = "Confirm the import"

    def __init__(self, user: User, its_inventory: Inventory) -> None:
        self.user = user
        self.inventory = its_inventory
        self.factor_set = its_inventory.factor_set.load()
        self.arguments = (its_inventory.key, self.part)
        self.back = its_inventory.get_absolute_url(), f"{its_inventory}, {its_inventory.year}"
        self.codes = inventory.CODES

    def url(self, step: str = "import") -> str:
        if step == "import":
            return self.inventory.url(self.route)
        return reverse(f"{step}-inventory-file", args=self.arguments)

    def stamp(self) -> object:
        return self.inventory.last_change()


class Counties(_OfAnInventory):
    part = "counties"
    route = "import-inventory"
    title = "Import counties"
    intro = "inventory/import.html#intro"

    def columns(self) -> list[Column]:
        return list(inventory_file.COLUMNS)

    def reading(self, opened: Opened, choices: Choices) -> Reading[Any]:
        return inventory_file.read_counties(opened, self.factor_set, choices)

    def preview(self, entries: list[Any]) -> dict[str, Any]:
        changes = editing.changes_to(self.inventory, entries)
        emissions = inventory.estimate(entries, self.factor_set)
        return {
            "changes": changes,
            "is_unchanged": not changes,
            "tables": _tables([emissions.by_county]),
            "more_notes": list(emissions.notes),
        }

    def save(self, entries: list[Any], seen: Any, reason: str) -> str:
        editing.put_counties(self.user, self.inventory, entries, "Imported a spreadsheet", seen)
        return "The spreadsheet is imported."


class BaselineFile(_OfAnInventory):
    part = "baseline"
    route = "inventory-baseline"
    title = "Import a baseline"
    intro = "inventory/baseline.html#intro"
    question = "Whose estimate is it?"

    def columns(self) -> list[Column]:
        return list(inventory_extras.BASELINE)

    def reading(self, opened: Opened, choices: Choices) -> Reading[Any]:
        return inventory_extras.read_baseline(opened, choices)

    def preview(self, entries: list[Any]) -> dict[str, Any]:
        change = net_change(Baseline.of(entries), self.inventory.emissions())
        if not change.matrices:
            return {"refusals": ["None of its counties is in this inventory, so there is nothing to compare."]}
        return {"tables": _tables(change.matrices[:1]), "more_notes": change.notes}

    def save(self, entries: list[Any], seen: Any, reason: str) -> str:
        name = " ".join(reason.split())
        if not 0 < len(name) <= _LONGEST_NAME:
            raise ReasonNeededError(f"Say whose estimate it is, in at most {_LONGEST_NAME} characters.")
        is_repeat = self.inventory.baseline_name == name and sorted(self.inventory.baseline) == sorted(entries)
        if not is_repeat:
            editing.put_baseline(self.user, self.inventory, name, entries, seen)
        return "The baseline is imported."


class ForecastFile(_OfAnInventory):
    part = "forecast"
    route = "import-forecast"
    title = "Import growth and control factors"
    intro = "inventory/import_forecast.html#intro"

    def columns(self) -> list[Column]:
        return list(inventory_extras.FORECAST)

    def reading(self, opened: Opened, choices: Choices) -> Reading[Any]:
        return inventory_extras.read_forecast(opened, self.inventory.year, choices)

    def preview(self, entries: list[Any]) -> dict[str, Any]:
        later = forecast(self.inventory.emissions(), entries)
        return {"tables": _tables(list(later.matrices[:1])), "more_notes": list(later.notes)}

    def save(self, entries: list[Any], seen: Any, reason: str) -> str:
        if set(self.inventory.forecast) != set(entries):  # else it is a repeated click
            editing.put_forecast(
                self.user, self.inventory, entries, f"Imported {len(entries):,} forecast factors", seen
            )
        return "The forecast is imported."
