import uuid
from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone

from projects.ledger.checks import Check
from projects.models import Voucher
from quantifier.california import NO_PRIORITY, PRIORITIES
from quantifier.methods import woodsmoke
from quantifier.methods.factors import FactorSet
from quantifier.methods.woodsmoke.devices import ChangeOutType, device_label
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.cells.places import parse_tract
from quantifier.spreadsheets.tables import priorities
from quantifier.spreadsheets.tables import vouchers as voucher_file
from quantifier.spreadsheets.tables.vouchers import ACTIVE, STATUSES, Record, parse_id, parse_model, voucher_columns
from quantifier.web.forms import DayField, DollarField, QuantityField, TextField


def _not_in_the_future(day: date) -> None:
    if day > timezone.localdate():
        raise forms.ValidationError("This date is in the future. Enter it once it has happened.")


def _one_change_outs_worth(amount: int) -> None:
    if amount > voucher_file.MOST_DOLLARS:
        raise forms.ValidationError("That is too much for one change-out. Check it for a slip.")


class ChangeForm(forms.Form):
    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)
    reason = TextField(rows=2, max_length=2000, required=False, help_text="Kept in the history.")


class VoucherForm(ChangeForm):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    voucher_id = TextField(
        label="Voucher ID",
        max_length=voucher_file.LONGEST_ID,
        help_text="Your own number for it. Never a household's name or address.",
        error_messages={"required": "Enter the voucher's id."},
    )
    installed_on = DayField(validators=[_not_in_the_future], error_messages={"required": "Enter the install date."})
    make_model = TextField(label="Make and model (optional)", max_length=voucher_file.LONGEST_MODEL, required=False)
    certified_g_per_hr = QuantityField(
        voucher_file.EMISSION_RATE, places=voucher_file.RATE_PLACES, label="Certified g/hr (optional)"
    )
    census_tract = TextField(label="Census tract (optional)", required=False, help_text="11 digits, like 06057000100.")
    amount = DollarField(
        validators=[_one_change_outs_worth], error_messages={"required": "Enter the voucher's amount."}
    )
    total_cost = DollarField(label="Total cost (optional)", required=False, validators=[_one_change_outs_worth])
    old_device_destroyed_on = DayField(required=False, validators=[_not_in_the_future])
    retention_agreement_on = DayField(
        required=False, validators=[_not_in_the_future], help_text="If the old device is retained beside a heat pump."
    )
    other_priorities = forms.MultipleChoiceField(
        label="Other categories that apply (optional)",
        help_text="Its dollars count once, under the one that comes first in this list.",
        choices=list(priorities.CATEGORIES.items()),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def __init__(self, data: Any, *, factor_set: FactorSet, voucher: Voucher | None, county: str = "") -> None:
        initial = {"county": county} if voucher is None else voucher.record._asdict() | {"version": voucher.pk}
        others = list(priorities.categories(voucher.other_priorities)) if voucher else []
        super().__init__(data, initial=initial | {"other_priorities": others})
        self.factor_set, self.voucher = factor_set, voucher
        # The id is what an import matches on, so a wrong one is voided rather than renamed.
        self.fields["voucher_id"].disabled = voucher is not None
        for column in voucher_columns(factor_set, timezone.localdate()):
            if column.options and column.key != "status":
                self.fields[column.key] = _drop_down(column, str(initial.get(column.key) or ""))
        self.fields["priority"].help_text = "Choose one only to override what the tract suggests."

    def _as_an_import_reads(self, name: str, parse: Callable[[str], str]) -> str:
        """So that whatever is typed here survives an export and an import unchanged."""
        try:
            return parse(self.cleaned_data[name]) if self.cleaned_data[name] else ""
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error

    def clean_voucher_id(self) -> str:
        return self._as_an_import_reads("voucher_id", parse_id)

    def clean_make_model(self) -> str:
        return self._as_an_import_reads("make_model", parse_model)

    def clean_census_tract(self) -> str:
        return self._as_an_import_reads("census_tract", parse_tract)

    def clean(self) -> dict[str, Any]:
        old, new = self.cleaned_data.get("old_device"), self.cleaned_data.get("new_device")
        try:
            if old and new:
                woodsmoke.check_eligible(ChangeOutType(old, new), self.factor_set)
        except woodsmoke.NotEligibleError as error:
            self.add_error("new_device", str(error))
        if self.cleaned_data.get("priority") == NO_PRIORITY and self.cleaned_data.get("other_priorities"):
            self.add_error("priority", "Choose a category, or untick the others.")
        return self.cleaned_data

    def record(self) -> Record:
        values = self.cleaned_data | {"status": self.voucher.status if self.voucher else ACTIVE}
        chosen = priorities.categories(values["priority"], *values["other_priorities"])
        values["priority"], values["other_priorities"] = priorities.first_and_others(chosen, values["priority"])
        return Record._make(values[name] for name in Record._fields)


def _drop_down(column: Column, saved: str) -> forms.ChoiceField:
    empty = "Choose one" if column.required else "As the tract suggests" if column.key == "priority" else "Not recorded"
    options = {
        "": empty,
        **({saved: device_label(saved)} if saved not in ("", *column.options) else {}),
        **column.options,
    }
    return forms.ChoiceField(
        label=column.label,
        choices=list(options.items()),
        required=column.required,
        error_messages={"required": f"Choose the {column.label.lower()}."},
    )


class VoucherFilter(forms.Form):
    search = TextField(label="ID, model, county or tract", max_length=200, required=False)
    new_device = forms.ChoiceField(required=False)
    priority_counted = forms.ChoiceField(label="Priority", choices=[("", "Any"), *PRIORITIES.items()], required=False)
    show = forms.ChoiceField(required=False)
    installed_on__gte = DayField(label="Installed from", required=False)
    installed_on__lte = DayField(label="Installed through", required=False)

    def __init__(self, data: Any, *, factor_set: FactorSet, checks: list[Check], with_void: bool) -> None:
        super().__init__(data)
        self.conditions = {check.code: check.faulty & Q(status=ACTIVE) for check in checks}
        self.conditions |= {status: Q(status=status) for status in STATUSES}
        devices = {each.new_device: each.new_label for each in woodsmoke.eligible_types(factor_set)}
        shown = [
            ("", "All"),
            *(STATUSES.items() if with_void else ()),
            *((check.code, check.label) for check in checks),
        ]
        self.fields["new_device"].choices = [("", "Any"), *devices.items()]  # type: ignore[attr-defined]
        self.fields["show"].choices = shown  # type: ignore[attr-defined]

    def apply(self, vouchers: QuerySet[Voucher, Any]) -> QuerySet[Voucher, Any]:
        if not self.is_valid():
            return vouchers.none()
        wanted = {name: value for name, value in self.cleaned_data.items() if value}
        if text := wanted.pop("search", ""):
            searched = ("voucher_id", "make_model", "county", "census_tract")
            vouchers = vouchers.filter(Q(*((f"{name}__icontains", text) for name in searched), _connector=Q.OR))
        return vouchers.filter(self.conditions.get(wanted.pop("show", ""), Q()), **wanted)
