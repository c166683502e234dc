import uuid
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone

from factors.models import FactorSetVersion
from projects.models import Inventory, InventoryCounty
from quantifier import formats
from quantifier.california import COUNTY_CODES
from quantifier.methods import inventory as method
from quantifier.methods.arithmetic import PERCENT
from quantifier.methods.calculation import InputError, listed
from quantifier.methods.factors import Address
from quantifier.methods.inventory import County, tables
from quantifier.methods.inventory.forecast import CONTROL, GROWTH, YEARS, ForecastFactor
from quantifier.methods.layout import INPUT_PLACES
from quantifier.methods.places import slug
from quantifier.web.forms import CountField, DayField, QuantityField, TextField, UnchangedSinceLoadedForm, YearField
from quantifier.web.live_forms import LiveForm
from quantifier.web.uploads import UploadForm


class DetailsForm(UnchangedSinceLoadedForm):
    name = TextField(max_length=120, error_messages={"required": "Enter a name for the inventory."})
    year = YearField(since=1990, like=2025, label="Inventory year")
    factor_set = forms.ModelChoiceField(FactorSetVersion.objects.none(), empty_label=None)
    notes = TextField(
        label="Notes (optional)",
        rows=4,
        max_length=5000,
        required=False,
        help_text="Where the housing and survey figures come from. Printed in the PDF.",
    )
    start_key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)

    class Meta:
        model = Inventory
        fields = ["name", "year", "factor_set", "notes"]

    def __init__(self, data: Any, *, instance: Inventory) -> None:
        super().__init__(data, instance=instance)
        offered = Q(status=FactorSetVersion.Status.PUBLISHED) | Q(pk=instance.factor_set_id)
        versions = FactorSetVersion.objects.filter(offered, method=method.METHOD).order_by("-pk")
        self.fields["factor_set"].queryset = versions  # type: ignore[attr-defined]


class CountyForm(LiveForm, UnchangedSinceLoadedForm):
    results_heading = "Emissions"
    has_stand_ins = forms.BooleanField(
        label="I have no survey: use the San Joaquin Valley's values for the boxes that I leave empty",
        required=False,
        help_text="A stand-in, which may be far off in a mountain or coastal county. The results will say so.",
    )

    class Meta:
        model = InventoryCounty
        fields = ["county", *tables.INPUTS, "has_stand_ins"]

    def __init__(self, data: Any, *, inventory: Inventory, row: InventoryCounty, saving: bool = False) -> None:
        """A form that holds the row as saved, unless it is given data. Only a save insists on the required values."""
        self.saving = saving
        self.name = row.county
        self.saved = row.as_county()
        super().__init__(data, factor_set=inventory.factor_set.load(), instance=row)
        if self.name:
            del self.fields["county"]
        else:
            self.fields["county"] = _county_field(inventory, saving)
        for key, quantity in tables.INPUTS.items():
            label = quantity.label if key in tables.WHOLE_NUMBERS or key in tables.MONTHS else _with_unit(key)
            is_needed = key in tables.REQUIRED and not (key in tables.STAND_INS and self["has_stand_ins"].value())
            options = {"label": label, "required": saving and is_needed, "help_text": self._usual(key)}
            options["error_messages"] = {"required": f"Enter the {quantity.label.lower()}."}
            self.fields[key] = (
                CountField(most=int(quantity.most), **options)
                if key in tables.WHOLE_NUMBERS
                else QuantityField(quantity, places=INPUT_PLACES, **options)
            )

    def _usual(self, key: str) -> str:
        if key in tables.STAND_INS:
            return f"The Valley's: {formats.exact(tables.STAND_INS[key])}"
        monthly = Address(tables.MONTHLY.key, slug(self.name), key)
        factor = self.factor_set.get(monthly if key in tables.MONTHS else Address(tables.DEFAULTS.key, key))
        return f"Usual: {formats.exact(factor.value)}" if factor else ""

    def _section(self, keys: Iterable[str]) -> dict[str, Any]:
        fields = [self[key] for key in keys]
        return {"fields": fields, "is_used": any(field.value() not in (None, "") for field in fields)}

    def sections(self) -> dict[str, dict[str, Any]]:
        parts = ("REQUIRED", "CHANGE_OUTS", "OF_FIREPLACES_AND_STOVES", "OF_INSERTS", "MONTHS")
        return {name.lower(): self._section(getattr(tables, name)) for name in parts}

    def conversions(self) -> list[tuple[str, dict[str, Any]]]:
        return [(old, self._section(tables.MADE_OF[f"{old}_removed"])) for old in tables.OLD_DEVICES]

    @property
    def has_conversions(self) -> bool:
        return any(section["is_used"] for _, section in self.conversions())

    def stops_results(self, field: forms.BoundField) -> bool:
        return super().stops_results(field) or field.name in tables.MONTHS

    def entered(self) -> County:
        if not self.is_bound:
            return self.saved
        values = {key: Decimal(value) for key in tables.INPUTS if (value := self.cleaned_data.get(key)) is not None}
        name = self.name or self.cleaned_data.get("county") or "This county"
        stands_in = self.cleaned_data["has_stand_ins"]
        return County(name, (tables.STAND_INS if stands_in else {}) | values, has_stand_ins=stands_in)

    def _lacking(self) -> list[str]:
        values = self.entered().values
        return [quantity.label.lower() for key, quantity in tables.REQUIRED.items() if key not in values]

    def clean(self) -> dict[str, Any]:
        if not self.cleaned_data["has_stand_ins"] and (kept := self.entered().still_standing_in(self.saved)):
            labels = listed([tables.REQUIRED[key].label.lower() for key in kept])
            message = f"The Valley's values are still in the boxes for {labels}. Replace them, or keep this checked."
            self.add_error("has_stand_ins", message)
            self.cleaned_data["has_stand_ins"] = True
        if not self.errors and not self._lacking():
            try:
                method.check(self.entered(), self.factor_set)
            except InputError as error:
                self.add_error(error.column, str(error))
        return super().clean() if self.saving else self.cleaned_data

    def _post_clean(self) -> None:
        """The row is written by `editing.put_counties`, so the form leaves it as it was saved."""

    def calculate(self) -> method.Emissions | None:
        if lacking := self._lacking():
            self.waiting_for = f"To see the results, enter the {listed(lacking)}."
            return None
        try:
            return method.estimate([self.entered()], self.factor_set)
        except InputError as error:
            self.waiting_for = str(error)
            return None


def _with_unit(key: str) -> str:
    quantity = tables.INPUTS[key]
    return quantity.label + {PERCENT: ",\N{NO-BREAK SPACE}%", "fireplaces": ""}.get(quantity.unit, f", {quantity.unit}")


def _county_field(inventory: Inventory, required: bool) -> forms.ChoiceField:
    taken = {county.name for county in inventory.counties}
    own = inventory.district.counties
    groups = {inventory.district.name: own, "Other counties": [name for name in COUNTY_CODES if name not in own]}
    choices = [(title, [(name, name) for name in names if name not in taken]) for title, names in groups.items()]
    return forms.ChoiceField(
        choices=[("", "Choose"), *choices],
        required=required,
        error_messages={
            "required": "Choose a county.",
            "invalid_choice": "This inventory already has that county. Choose another, or open it to change it.",
        },
    )


class FillForm(forms.Form):
    through = DayField(label="Installed through", error_messages={"required": "Enter the last day to count."})
    since = DayField(
        label="Installed from (optional)",
        required=False,
        help_text="Leave out change-outs that your survey already reflects.",
    )

    def __init__(self, data: Any, *, inventory: Inventory) -> None:
        year_end = date(max(inventory.year, 2000), 12, 31)
        super().__init__({"through": min(year_end, timezone.localdate()).isoformat()} if data is None else data)

    def clean_since(self) -> date | None:
        since: date | None = self.cleaned_data["since"]
        if since and since > self.cleaned_data.get("through", since):
            raise forms.ValidationError("The first day cannot be after the last.")
        return since


class BaselineForm(UploadForm):
    name = TextField(
        label="Whose estimate is it?",
        max_length=120,
        help_text="Such as “CARB's 2020 estimate”.",
        error_messages={"required": "Say whose estimate it is."},
    )

    field_order = ["name"]


class ForecastYearForm(forms.Form):
    """One year's factors, for all counties or for one."""

    year = YearField(since=YEARS[0], like=2030, label="Year")
    county = forms.ChoiceField(required=False)

    def __init__(self, data: Any, *, inventory: Inventory) -> None:
        super().__init__(data)
        self.base_year = inventory.year
        names = inventory.rows.values_list("county", "county")
        self.fields["county"].choices = [("", "All that have none of their own"), *names]  # type: ignore[attr-defined]
        for code in method.CODES:
            for name, quantity in (("growth", GROWTH), ("control", CONTROL)):
                label = f"{code.name}: {name}"
                needed = {"required": f"Enter the {name} for {code.name.lower()}, or 1."}
                field = QuantityField(quantity, places=INPUT_PLACES, label=label, required=True, error_messages=needed)
                self.fields[f"{name}_{code.key}"] = field

    def clean_year(self) -> int:
        if (year := int(self.cleaned_data["year"])) <= self.base_year:
            raise forms.ValidationError(f"Enter a year after the inventory's own, {self.base_year}.")
        return year

    def factors(self) -> list[ForecastFactor]:
        given = self.cleaned_data
        return [
            ForecastFactor(given["year"], key, given[f"growth_{key}"], given[f"control_{key}"], given["county"])
            for key in (code.key for code in method.CODES)
        ]
