"""The grid of lawn and garden equipment: a line for each category, and more for its other project lives."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator

from quantifier import formats
from quantifier.methods import lawn_garden
from quantifier.methods.calculation import InputError
from quantifier.methods.factors import FactorSet
from quantifier.methods.lawn_garden import Equipment
from quantifier.methods.lawn_garden.tables import CATEGORIES, CATEGORY_PARTS
from quantifier.web.forms import CountField, DollarField, YearsField
from quantifier.web.live_forms import LiveForm

EQUIPMENT_COLUMNS = ("count", "project_life", "grant")
_BOXES = ("count", "project_life", "grant_each", "grant")
_MOST_DOLLARS = 100_000_000
_NOT_A_SLIP = MaxValueValidator(_MOST_DOLLARS, "A grant cannot be more than $100,000,000. Check for a typo.")


def _line_name(category: str, number: int) -> str:
    return category if number == 1 else f"{category}-{number}"


def numbered(lines: Iterable[Equipment]) -> Iterator[tuple[str, Equipment]]:
    """Each line, with the ending of its boxes' names."""
    so_far: Counter[str] = Counter()
    for each in lines:
        so_far[each.category] += 1
        yield _line_name(each.category, so_far[each.category]), each


def equipment_input(equipment: Equipment, line: str = "") -> dict[str, str]:
    """A line as it is typed, under the names that forms, links and `faulty_input` give its boxes."""
    values = {f"{column}_{line or equipment.category}": getattr(equipment, column) for column in EQUIPMENT_COLUMNS}
    return {name: formats.money(value).removeprefix("$") for name, value in values.items() if value is not None}


def as_typed(lines: Iterable[Equipment]) -> dict[str, str]:
    return {name: text for line, each in numbered(lines) for name, text in equipment_input(each, line).items()}


def boxes_in(data: Iterable[str]) -> list[str]:
    starts = tuple(f"{box}_{category}" for box in _BOXES for category in CATEGORIES)
    return [name for name in data if name.startswith(starts)]


@dataclass(frozen=True)
class Boxes:
    name: str
    fields: list[forms.BoundField]
    other_way: str
    """The grant for each unit, if it was typed in total, or the reverse."""

    @property
    def is_used(self) -> bool:
        return any(field.data for field in self.fields)

    @property
    def next_name(self) -> str:
        """The name of the next line. It is asked only of a line after its category's first."""
        category, _, number = self.name.rpartition("-")
        return _line_name(category, int(number) + 1)


@dataclass(frozen=True)
class GridLine:
    sector: str
    kind: str
    fields: list[forms.BoundField]
    lives: range
    awarded: int | None
    lines: Sequence[Boxes] = ()


class EquipmentForm(LiveForm):
    item = "unit"
    results_heading = "Reductions"

    def __init__(self, data: Any, *, factor_set: FactorSet, awarded: Sequence[Equipment] | None = None) -> None:
        super().__init__(data, factor_set=factor_set)
        self.awarded = awarded
        self.equipment: list[Equipment] = []
        self.faulty_categories: list[str] = []
        self.other_ways: dict[str, str] = {}
        self.lines = {category: self._add_lines(category) for category in CATEGORIES}

    def _add_lines(self, category: str) -> list[str]:
        """Adds the lines that were sent, and a spare one after the last in use while another life is possible."""
        lives = lawn_garden.life_range(category, self.factor_set)
        found = ((re.search(rf"_{category}-([1-4]?[0-9])\Z", name), text) for name, text in self.data.items())
        sent = [(int(match[1]), bool(text)) for match, text in found if match]
        spare = max([1, *(number for number, is_used in sent if is_used)]) + 1
        count = max([min(spare, len(lives)), 1, *(number for number, _ in sent)])
        names = [_line_name(category, number + 1) for number in range(count)]
        for place, name in enumerate(names):
            label = f"{CATEGORIES[category]}, line {place + 1}" if place else CATEGORIES[category]
            boxes: list[forms.Field] = [
                CountField(label=f"{label}: units", required=False),
                YearsField(label=f"{label}: project life", required=False),
                DollarField(label=f"{label}: for each unit", required=False, validators=[_NOT_A_SLIP]),
                DollarField(label=f"{label}: grant", required=False, validators=[_NOT_A_SLIP]),
            ]
            units, life, *_ = boxes
            units.widget.attrs["placeholder"] = " "  # the stylesheet offers another life once this is gone
            life.widget.attrs["placeholder"] = lives.stop - 1
            self.fields |= {f"{box}_{name}": field for box, field in zip(_BOXES, boxes, strict=True)}
        return names

    @classmethod
    def entries(cls, equipment: Sequence[Equipment], factor_set: FactorSet) -> Mapping[str, str]:
        """What to type for a file's rows."""
        return as_typed(line.equipment for line in lawn_garden.estimate(equipment, factor_set).lines)

    def names_of(self, categories: Iterable[str] = CATEGORIES) -> list[str]:
        return [f"{box}_{line}" for category in categories for line in self.lines[category] for box in _BOXES]

    def grid(self) -> Iterator[GridLine]:
        self.is_valid()
        for category, (sector, kind) in CATEGORY_PARTS.items():
            awarded = sum(each.count for each in self.awarded or () if each.category == category)
            lines = [self._boxes(line) for line in self.lines[category]]
            lives = lawn_garden.life_range(category, self.factor_set)
            shown = None if self.awarded is None else awarded
            yield GridLine(sector, kind.capitalize(), lines[0].fields, lives, shown, lines)

    def other_ways_sent(self) -> list[tuple[str, str]]:
        """The grant put the other way, for each line that the page has."""
        sent = (line for lines in self.lines.values() for line in lines if f"count_{line}" in self.data)
        return [(line, self.other_ways.get(line, "")) for line in sent]

    def spare_lines(self) -> list[Boxes]:
        """The spare lines that the page lacks, now that its last one is in use."""
        lasts = (lines[-1] for lines in self.lines.values() if lines[2:])
        return [self._boxes(line) for line in lasts if f"count_{line}" not in self.data]

    def _boxes(self, line: str) -> Boxes:
        return Boxes(line, [self[f"{box}_{line}"] for box in _BOXES], self.other_ways.get(line, ""))

    def clean(self) -> dict[str, Any]:
        for category, lines in self.lines.items():
            read = [self._read(category, line) for line in lines]
            if any(name in self.errors for name in self.names_of([category])):
                self.faulty_categories.append(category)
            else:
                self.equipment += (each for each in read if each and each.count)
        return self.cleaned_data

    def _read(self, category: str, line: str) -> Equipment | None:
        count, life, each, grant = (self.cleaned_data.get(f"{box}_{line}") for box in _BOXES)
        try:
            found = Equipment(category, count or 0, life, grant).with_grant_each(each)
            if (found.grant or 0) > _MOST_DOLLARS:
                raise InputError("grant_each", str(_NOT_A_SLIP.message))
            found = lawn_garden.checked(found, self.factor_set)
        except InputError as error:
            if (name := f"{error.column}_{line}") not in self.errors:
                self.add_error(name, str(error))
            return None
        if found.count and found.grant is not None:
            in_total = formats.money(found.grant)
            for_each = formats.money(found.grant_each)
            self.other_ways[line] = (
                f"That is {in_total} in total." if grant is None else f"That is {for_each} for each unit."
            )
        return found

    def stops_results(self, field: forms.BoundField) -> bool:
        return super().stops_results(field) or field.name in self.names_of(self.faulty_categories)

    def other_funds(self) -> Decimal:
        return Decimal(0)

    def calculate(self) -> lawn_garden.Benefits:
        return lawn_garden.estimate(
            self.equipment, self.factor_set, self.other_funds(), self.cleaned_data.get("admin_costs") or Decimal(0)
        )
