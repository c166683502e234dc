"""The hearths calculator: groups of homes, each with its place's usage values or the user's own."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.template.defaultfilters import pluralize

from quantifier import formats
from quantifier.methods import hearths, places
from quantifier.methods.arithmetic import PERCENT
from quantifier.methods.calculation import InputError, listed
from quantifier.methods.factors import FactorSet
from quantifier.methods.hearths import DEVICES, USAGE, HousingGroup, tables
from quantifier.methods.layout import INPUT_PLACES
from quantifier.spreadsheets.cells.numbers import NumberError, parse_quantity
from quantifier.spreadsheets.problems import refusal
from quantifier.spreadsheets.tables.hearths_file import DWELLING_UNITS, LONGEST_NAME, pasted_row
from quantifier.web.forms import CountField, QuantityField, TextField
from quantifier.web.live_forms import LiveForm

# The whole form travels in the page's address, which servers limit to about 8,000 characters.
MOST_GROUPS = 10
_ABOUT = ("dwelling_units", "name", "location", "housing_type")
# What the values of a pasted row go to.
_PASTED = {"paste_shares": list(USAGE), "paste_devices": [*DEVICES, *list(USAGE)[len(DEVICES) :]]}
_ORDER = "Eleven values, in the boxes' order: four stoves, three fireplaces, then use. Check where each lands."
_KINDS = {places.COUNTY: "Counties", places.BASIN: "Air basins", places.DISTRICT: "Air districts"}


@dataclass(frozen=True)
class GroupFields:
    form: "HearthsForm"
    number: int
    row: str
    usual: Mapping[str, Decimal]
    refilled: bool
    """Whether its usage boxes were just filled in, by a change of place or a pasted row."""

    def _fields(self, keys: Sequence[str]) -> list[forms.BoundField]:
        return [self.form[f"{key}_{self.number}"] for key in keys]

    @property
    def about(self) -> list[forms.BoundField]:
        return self._fields(_ABOUT)

    @property
    def shares(self) -> list[forms.BoundField]:
        return self._fields([key for key, quantity in USAGE.items() if quantity.unit == PERCENT])

    @property
    def use(self) -> list[forms.BoundField]:
        return self._fields([key for key, quantity in USAGE.items() if quantity.unit != PERCENT])

    @property
    def devices(self) -> list[forms.BoundField]:
        return self._fields(list(DEVICES))

    @property
    def pasted(self) -> list[forms.BoundField]:
        return self._fields(list(_PASTED))

    @property
    def has_devices(self) -> bool:
        _, pasted_devices = self.pasted
        return any(field.data for field in (*self.devices, pasted_devices))

    @property
    def is_placed(self) -> bool:
        return all(self.row.split("/"))

    @property
    def label(self) -> str:
        return tables.usage_label(self.row)

    def group(self) -> HousingGroup:
        homes, name, place, housing_type = (self.form.cleaned_data.get(f"{key}_{self.number}") for key in _ABOUT)
        usage, devices = (
            {key: v for key in keys if (v := self.form.cleaned_data.get(f"{key}_{self.number}")) is not None}
            for keys in (USAGE, DEVICES)
        )
        for key in map(hearths.share_of, devices):  # a number takes the place of a share that was only filled in
            if usage.get(key) == self.usual.get(key):
                usage.pop(key, None)
        return HousingGroup(homes or 0, place or "", housing_type or "", usage, name or "", devices)


class HearthsForm(LiveForm):
    item = "home"
    results_heading = "Avoided each year"

    def __init__(self, data: Mapping[str, str], *, factor_set: FactorSet) -> None:
        self.entered: dict[str, str] = {}
        self.cleared: dict[str, Decimal] = {}
        """The usual value of each box that was filled in, and then emptied."""
        super().__init__(self.entered, factor_set=factor_set)
        self.table = factor_set.rows(tables.USAGE.key)
        count = next((n for n in range(1, MOST_GROUPS + 1) if data.get("groups") == str(n)), 1)
        kept = [n for n in range(1, count + 1) if data.get("remove") != str(n)] or [0]
        if "add" in data and len(kept) < MOST_GROUPS:
            kept.append(0)
        self.groups = [
            self._add_group(
                number, {key: data.get(f"{key}_{was}", "") for key in (*_ABOUT, *USAGE, *DEVICES, *_PASTED, "filled")}
            )
            for number, was in enumerate(kept, start=1)
        ]
        self.can_add = len(self.groups) < MOST_GROUPS

    @classmethod
    def entries(cls, groups: Sequence[HousingGroup], factor_set: FactorSet) -> Mapping[str, str]:
        """What to type for a file's rows. Raises FileError."""
        if len(groups) > MOST_GROUPS:
            raise refusal(f"The file has {len(groups)} groups of homes, and this page takes {MOST_GROUPS}. Split it.")
        typed = {"groups": str(len(groups))}
        known = _places(factor_set)
        for number, group in enumerate(groups, start=1):
            is_known = group.place in known
            name = group.name or ("" if is_known else places.place_label(group.place))
            about = (str(group.dwelling_units), name, group.place if is_known else "", group.housing_type)
            values = dict(zip(_ABOUT, about, strict=True)) | {
                k: formats.exact(v) for k, v in {**group.usage, **group.devices}.items()
            }
            typed |= {f"{key}_{number}": text for key, text in values.items() if text}
        return typed

    def _usual(self, row: str) -> dict[str, Decimal]:
        return {key: factor.value for key, factor in self.table.get(row, {}).items()}

    def _add_group(self, number: int, typed: dict[str, str]) -> GroupFields:
        row = f"{typed['location']}/{typed['housing_type']}"
        filled = typed.pop("filled")
        usual = self._usual(row)
        earlier = self._usual(filled)
        for key in USAGE:
            is_empty = not typed[key].strip()
            # What was filled in for another place must not pass for this one's. What the user typed stays.
            if filled != row and (is_empty or _equals(typed[key], key, earlier)):
                typed[key] = formats.exact(usual[key]) if key in usual else ""
        was_pasted = _paste(typed)
        replaced = {hearths.share_of(key) for key in DEVICES if typed[key].strip()}
        for key, value in usual.items():
            if key in USAGE and key not in replaced and not typed[key].strip():
                self.cleared[f"{key}_{number}"] = value
        self.entered |= {f"{key}_{number}": text for key, text in typed.items()}

        others = [(key, places.place_label(key)) for key in _places(self.factor_set) if key not in places.PLACES]
        by_kind = [(_KINDS[kind], list(named.items())) for kind, named in places.BY_KIND.items()]
        if others:
            by_kind.append(("Other places", others))
        fields: dict[str, forms.Field] = {
            "dwelling_units": CountField(label="Number of homes", required=False, most=int(DWELLING_UNITS.most)),
            "name": TextField(label="Name (optional)", max_length=LONGEST_NAME, required=False),
            "location": _choice("Place", by_kind),
            "housing_type": _choice("Housing type", list(tables.HOUSING_TYPES.items())),
        }
        for key, quantity in USAGE.items():
            label = quantity.label if quantity.unit == PERCENT else f"{quantity.label}, {quantity.unit}"
            hint = f"Usual: {formats.exact(usual[key])}" if key in usual else ""
            fields[key] = QuantityField(quantity, places=INPUT_PLACES, label=label, help_text=hint)
        fields |= {
            key: QuantityField(quantity, places=INPUT_PLACES, label=f"{quantity.label}s")
            for key, quantity in DEVICES.items()
        }
        for key, label in zip(
            _PASTED, ("Paste a whole row", "Paste a whole row, with numbers of devices"), strict=True
        ):
            fields[key] = forms.CharField(label=label, required=False, validators=[_is_a_row], help_text=_ORDER)
        self.fields |= {f"{key}_{number}": field for key, field in fields.items()}
        return GroupFields(self, number, row, usual, refilled=was_pasted or (filled != row and bool(usual or earlier)))

    @property
    def coverage(self) -> str:
        if 0 < len(self.table) < 3:
            return f"We have values only for {listed(list(map(tables.usage_label, self.table)))}."
        return ""

    def stops_results(self, field: forms.BoundField) -> bool:
        return super().stops_results(field) or field.name in self.cleared

    def clean(self) -> dict[str, Any]:
        for name, usual in self.cleared.items():
            self.add_error(name, f"Enter 0 for none, or {formats.exact(usual)} for the usual value.")
        for each in self.groups:
            try:
                if (group := each.group()).dwelling_units:
                    hearths.check_devices(group)
            except InputError as error:
                self.add_error(f"{error.column}_{each.number}", str(error))
        return self.cleaned_data

    def calculate(self) -> hearths.Benefits | None:
        groups = {each.number: group for each in self.groups if (group := each.group()).dwelling_units}
        for number, group in groups.items():
            if missing := hearths.missing_usage(group, self.factor_set):
                which = f" for group {number}" if len(self.groups) > 1 else ""
                choose = "" if group.place and group.housing_type else "choose a place and a housing type, or "
                left = f"{len(missing)} usage value{pluralize(len(missing))}"
                self.waiting_for = f"To see the results, {choose}enter the {left} still missing{which}."
                return None
        return hearths.estimate(groups.values(), self.factor_set)

    def typed(self) -> dict[str, str]:
        """A link leaves out what its place fills in."""
        filled = {
            f"{key}_{group.number}"
            for group in self.groups
            for key in USAGE
            if _equals(self.entered[f"{key}_{group.number}"], key, group.usual)
        }
        own = {name: text for name, text in super().typed().items() if name not in filled}
        return {"groups": str(len(self.groups)), **own}


def _paste(typed: dict[str, str]) -> bool:
    """Spreads a pasted row over the boxes. One that cannot be read stays where it is, with its message."""
    for box, keys in _PASTED.items():
        with suppress(ValueError):
            cells = dict(zip(keys, pasted_row(typed[box]), strict=True))
            typed |= dict.fromkeys((*USAGE, *DEVICES, box), "") | cells
            return True
    return False


def _is_a_row(text: str) -> None:
    try:
        pasted_row(text)
    except ValueError as error:
        raise forms.ValidationError(str(error)) from error


def _places(factor_set: FactorSet) -> list[str]:
    return list(dict.fromkeys([*places.PLACES, *(row.partition("/")[0] for row in factor_set.rows(tables.USAGE.key))]))


def _choice(label: str, choices: Sequence[Any]) -> forms.ChoiceField:
    refused = {"invalid_choice": f"Choose a {label.lower()} from the list."}
    return forms.ChoiceField(label=label, choices=[("", "Choose"), *choices], required=False, error_messages=refused)


def _equals(text: str, key: str, values: Mapping[str, Decimal]) -> bool:
    with suppress(NumberError):
        return key in values and parse_quantity(text, USAGE[key]) == values[key]
    return False
