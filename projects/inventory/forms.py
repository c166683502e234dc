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
from quantifier.methods.places import slug
from quantifier.spreadsheets.tables.method_files import INPUT_PLACES
from quantifier.web.forms import CountField, DayField, QuantityField, TextField, UnchangedSinceLoadedForm, YearField
from quantifier.web.live_forms import LiveForm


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

    class Meta:
        model = InventoryCounty
        fields = ["county", *tables.INPUTS]

    def __init__(self, data: Any, *, inventory: Inventory, row: InventoryCounty, saving: bool = False) -> None:
        """Without data, it holds the row as saved. Only a save insists on the required values."""
        self.saving, self.name, self.saved = saving, row.county, row.as_county()
        super().__init__(data, factor_set=inventory.factor_set.load(), instance=row)
        if self.name:
            del self.fields["county"]
        else:
            self.fields["county"] = _county_field(inventory, saving)
        for key, quantity in tables.INPUTS.items():
            label = quantity.label if key in tables.WHOLE_NUMBERS or key in tables.MONTHS else _with_unit(key)
            options = {"label": label, "required": saving and key in tables.REQUIRED, "help_text": self._usual(key)}
            options["error_messages"] = {"required": f"Enter the {quantity.label.lower()}."}
            self.fields[key] = (
                CountField(most=int(quantity.most), **options)
                if key in tables.WHOLE_NUMBERS
                else QuantityField(quantity, places=INPUT_PLACES, **options)
            )

    def _usual(self, key: str) -> str:
        monthly = Address(tables.MONTHLY.key, slug(self.name), key)
        factor = self.factor_set.get(monthly if key in tables.MONTHS else Address(tables.DEFAULTS.key, key))
        return f"Usual: {formats.exact(factor.value)}" if factor else ""

    def _section(self, keys: Iterable[str]) -> dict[str, Any]:
        fields = [self[key] for key in keys]
        return {"fields": fields, "is_used": any(field.value() not in (None, "") for field in fields)}

    def sections(self) -> dict[str, dict[str, Any]]:
        parts = ("REQUIRED", "CHANGE_OUTS", "OF_FIREPLACES_AND_STOVES", "OF_INSERTS", "MONTHS")
        return {name.lower(): self._section(getattr(tables, name)) for name in parts}

    def stops_results(self, field: forms.BoundField) -> bool:
        return super().stops_results(field) or field.name in tables.MONTHS

    def entered(self) -> County:
        if not self.is_bound:
            return self.saved
        values = {key: Decimal(value) for key in tables.INPUTS if (value := self.cleaned_data.get(key)) is not None}
        return County(self.name or self.cleaned_data.get("county") or "This county", values)

    def _lacking(self) -> list[str]:
        values = self.entered().values
        return [quantity.label.lower() for key, quantity in tables.REQUIRED.items() if key not in values]

    def clean(self) -> dict[str, Any]:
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
    taken, own = {county.name for county in inventory.counties}, inventory.district.counties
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
