"""The grid of lawn and garden equipment, shared by the calculator and by drafts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator

from projects.forms.live import LiveForm
from projects.models.estimate import EQUIPMENT_COLUMNS, equipment_input
from quantifier.methods import lawn_garden
from quantifier.methods.calculation import InputError
from quantifier.methods.factors import FactorSet
from quantifier.methods.lawn_garden import Equipment
from quantifier.methods.lawn_garden_tables import CATEGORIES
from quantifier.spreadsheets.problems import refusal
from quantifier.web.forms import CountField, DollarField, YearsField

_NOT_A_SLIP = MaxValueValidator(100_000_000, "A grant cannot be more than $100,000,000. Check it for a slip.")


def field_names(categories: Iterable[str] = CATEGORIES) -> list[str]:
    return [f"{column}_{category}" for category in categories for column in EQUIPMENT_COLUMNS]


@dataclass(frozen=True)
class GridLine:
    sector: str
    kind: str
    fields: list[forms.BoundField]
    lives: range
    awarded: int | None


class EquipmentForm(LiveForm):
    item = "unit"
    results_heading = "Reductions"

    def __init__(self, data: Any, *, factor_set: FactorSet, awarded: Sequence[Equipment] | None = None) -> None:
        super().__init__(data, factor_set=factor_set)
        self.awarded = awarded
        self.equipment: list[Equipment] = []
        self.faulty_categories: list[str] = []
        for category, label in CATEGORIES.items():
            count, life, grant = field_names([category])
            self.fields[count] = CountField(label=f"{label}: units", required=False)
            self.fields[life] = YearsField(label=f"{label}: project life", required=False)
            self.fields[life].widget.attrs["placeholder"] = lawn_garden.life_range(category, factor_set).stop - 1
            self.fields[grant] = DollarField(label=f"{label}: grant", required=False, validators=[_NOT_A_SLIP])

    @classmethod
    def entries(cls, equipment: Sequence[Equipment], factor_set: FactorSet) -> Mapping[str, str]:
        """What to type for a file's rows. Raises FileError."""
        lines = [line.equipment for line in lawn_garden.estimate(equipment, factor_set).lines]
        for line in lines:
            if sum(other.category == line.category for other in lines) > 1:
                raise refusal(f"{line} have more than one project life. This page takes one for each category.")
        return {name: text for line in lines for name, text in equipment_input(line).items()}

    def grid(self) -> Iterator[GridLine]:
        for category, label in CATEGORIES.items():
            sector, _, kind = label.partition(" ")
            awarded = sum(each.count for each in self.awarded or () if each.category == category)
            lives = lawn_garden.life_range(category, self.factor_set)
            fields = [self[name] for name in field_names([category])]
            yield GridLine(sector, kind.capitalize(), fields, lives, None if self.awarded is None else awarded)

    def clean(self) -> dict[str, Any]:
        for category in CATEGORIES:
            names = field_names([category])
            count, life, grant = map(self.cleaned_data.get, names)
            try:
                line = lawn_garden.checked(Equipment(category, count or 0, life, grant), self.factor_set)
            except InputError as error:
                if (name := f"{error.column}_{category}") not in self.errors:
                    self.add_error(name, str(error))
            if any(name in self.errors for name in names):
                self.faulty_categories.append(category)
            elif count:
                self.equipment.append(line)
        return self.cleaned_data

    def stops_results(self, field: forms.BoundField) -> bool:
        return super().stops_results(field) or field.name in field_names(self.faulty_categories)

    def other_funds(self) -> Decimal:
        return Decimal(0)

    def calculate(self) -> lawn_garden.Benefits:
        return lawn_garden.estimate(
            self.equipment, self.factor_set, self.other_funds(), self.cleaned_data.get("admin_costs") or Decimal(0)
        )
