"""What the forms that change a ledger share."""

import uuid
from collections.abc import Callable, Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MinValueValidator
from django.utils import timezone

from projects.ledger.heaters import certified_heaters
from projects.ledger.marks import mark_of
from projects.models import Project
from projects.programs import PROGRAMS
from quantifier.accounts.models import District
from quantifier.california import COUNTY_CODES, NO_PRIORITY
from quantifier.methods.factors import FactorSet
from quantifier.methods.woodsmoke.devices import device_label
from quantifier.spreadsheets.cells.columns import Column, says_nothing
from quantifier.spreadsheets.cells.places import parse_tract
from quantifier.spreadsheets.opening.personal import SHARED_TEXTS, personal_in
from quantifier.spreadsheets.tables.vouchers.columns import parse_id, parse_model
from quantifier.spreadsheets.writing import guarded
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.fields import (
    EMISSION_RATE,
    LONGEST_ID,
    LONGEST_MODEL,
    LONGEST_NAME,
    MOST_DOLLARS,
    MOST_UNITS,
    RATE_PLACES,
)
from quantifier.vouchers.households import LONGEST_DETAILS, HouseholdDetails
from quantifier.vouchers.priorities import PRIORITY_CATEGORIES, categories_in, first_and_others
from quantifier.web.forms import CountField, DayField, DollarField, QuantityField, TextField, YearsField

_HINTS = {
    "priority": "Choose one only to override what the tract suggests.",
    "primary_heat": "Only a home's primary source of heat is eligible.",
    "note": "Only your district's staff see it.",
    "household_address": "Street, city and ZIP code.",
    "household_mailing_address": "Only if mail goes somewhere else.",
    "household_income_proof": "A program's name, such as CARE or WIC. Never an income or a case number.",
    "denial_reason": "It is printed in their letter. Only your district's staff see it here.",
}
_UNCHOSEN = {"priority": "Based on census tract", "new_device": "To be selected", "category": "To be selected"}
_LABELS = {
    "primary_heat": "Old device was the primary heat",
    "old_form": "Freestanding or insert?",
    "new_form": "New one: freestanding or insert?",
    "household_name": "Name",
    "household_address": "Address",
    "household_phone": "Phone",
    "household_email": "Email",
}


def _not_in_the_future(day: date) -> None:
    if day > timezone.localdate():
        raise forms.ValidationError("This date is in the future. Enter it once it has happened.")


def _one_change_outs_worth(amount: int) -> None:
    if amount > MOST_DOLLARS:
        raise forms.ValidationError("That is too much for one voucher. Check for a typo.")


class DenialReasonField(TextField):
    def __init__(self) -> None:
        super().__init__(
            label="Reason for denial",
            help_text=_HINTS["denial_reason"],
            max_length=LONGEST_DETAILS["denial_reason"],
            error_messages={"required": "Say why it is denied."},
        )


class ChangeForm(forms.Form):
    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)
    reason = TextField(
        rows=2,
        max_length=2000,
        required=False,
        help_text="Kept in the history, which CAPCOA can read. Leave out names.",
    )


class SpendingForm(ChangeForm):
    """A change that may take the project past the money that is available."""

    beyond_free = forms.DecimalField(widget=forms.HiddenInput, required=False)

    @property
    def agreed(self) -> Decimal:
        """How far beyond the money that is available the person has agreed to go."""
        return getattr(self, "cleaned_data", {}).get("beyond_free") or Decimal(0)


class UndoForm(SpendingForm):
    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields["reason"].label = "Reason (optional)"


class VoucherFields(SpendingForm):
    """A box for some of a voucher's columns. Its stage says which of them are needed."""

    # Each is the mark of what the person was asked about, so that an answer holds for nothing else.
    despite_errors = forms.CharField(widget=forms.HiddenInput, required=False)
    not_personal = forms.CharField(widget=forms.HiddenInput, required=False)
    personal_mark = ""

    voucher_id = TextField(
        max_length=LONGEST_ID,
        help_text="Your own number for it. Never a name or an address.",
        error_messages={"required": "Enter the voucher's id."},
    )
    make_model = TextField(max_length=LONGEST_MODEL, required=False)
    certified_g_per_hr = QuantityField(EMISSION_RATE, places=RATE_PLACES)
    census_tract = TextField(required=False, help_text="11 digits, like 06057000100.")
    units = CountField(
        required=False,
        most=MOST_UNITS,
        help_text="Leave blank for one.",
        validators=[MinValueValidator(1, "A voucher is for at least one unit.")],
    )
    project_life = YearsField(required=False, help_text="In years. Leave blank for the longest allowed.")
    retention_agreement_on = DayField(
        required=False, validators=[_not_in_the_future], help_text="If the old device is retained beside a heat pump."
    )
    expires_on = DayField(required=False)
    other_priorities = forms.MultipleChoiceField(
        help_text="Its dollars count once, under the one that comes first in this list.",
        choices=list(PRIORITY_CATEGORIES.items()),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def ask(
        self, factor_set: FactorSet, project: Project | None, names: Collection[str], more: Sequence[Column] = ()
    ) -> None:
        self.factor_set = factor_set
        self.project = project
        self.rules = PROGRAMS[factor_set.method].vouchers
        self.columns = self.rules.layout.columns(factor_set, timezone.localdate())
        self.asked = [each for each in (*self.columns, *more) if each.key in names]
        declared = self.fields
        self.fields = {name: field for name, field in declared.items() if name not in VoucherData._fields}
        for column in self.asked:
            field = declared.get(column.key) or field_for(column, str(self.initial.get(column.key) or ""))
            field.label = _LABELS.get(column.key, column.label)
            field.help_text = _HINTS.get(column.key, field.help_text)
            self.fields[column.key] = field
        if project and "county" in self.fields:
            self.fields["county"].choices = county_choices([project.district, *project.districts_served.all()])  # type: ignore[attr-defined]
        if project and "amount" in self.fields:
            self.fields["amount"].help_text = self.rules.caps_in_words(project.round)
        if project and "issued_on" in self.fields and project.round.voucher_days:
            self.fields["expires_on"].help_text = f"Leave it empty for {project.round.voucher_days} days after issue."

    def _as_an_import_reads(self, name: str, parse: Callable[[str], str]) -> str:
        """Parses a field as an import would, so that what is typed survives an export and an import unchanged."""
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
        values = self.cleaned_data
        for column in (each for each in self.asked if each.is_text and values.get(each.key)):
            try:
                values[column.key] = (
                    "" if says_nothing(values[column.key]) else column.parse(guarded(values[column.key]))
                )
            except ValueError as error:
                self.add_error(column.key, str(error))
        if values.get("priority") == NO_PRIORITY and values.get("other_priorities"):
            self.add_error("priority", "Choose a category, or uncheck the others.")
        is_new_model = values.get("make_model") not in (None, "", self.initial.get("make_model"))
        heaters = is_new_model and self.rules.has_certified_models and certified_heaters()
        if heaters and (heater := heaters.best(values["make_model"], values.get("new_device", ""))):
            listed = {"new_device": heater.new_device, "certified_g_per_hr": heater.g_per_hr}
            values |= {name: value for name, value in listed.items() if values.get(name, 0) in (None, "")}
        return values

    def priorities(self) -> dict[str, str]:
        """The values of `priority` and `other_priorities`, for a form that has both boxes."""
        if "priority" not in self.fields:
            return {}
        priority = self.cleaned_data.get("priority", "")
        first, others = first_and_others(
            categories_in(priority, *self.cleaned_data.get("other_priorities", ())), priority
        )
        return {"priority": first, "other_priorities": others}

    def ask_if_personal(self, its_households: Collection[HouseholdDetails]) -> None:
        """Asks about newly typed text that reviewers will read, if it seems to tell of a household."""
        doubts = {}
        for name in (*SHARED_TEXTS, "reason"):
            text = self.cleaned_data.get(name)
            if text and text != self.initial.get(name):
                found = (personal_in(text, each.household_name, each.household_phone) for each in its_households)
                if what := personal_in(text) or next(filter(None, found), ""):
                    doubts[name] = what
        self.personal_mark = mark_of([self.cleaned_data[name] for name in doubts]) if doubts else ""
        if self.cleaned_data.get("not_personal") != self.personal_mark:
            for name, what in doubts.items():
                self.add_error(
                    name, f"This seems to hold {what}, and CAPCOA can read it. Take it out, or confirm below."
                )


def field_for(column: Column, saved: str) -> forms.Field:
    if column.is_date:
        return DayField(required=False, validators=[_not_in_the_future])
    if column.is_money:
        return DollarField(required=False, validators=[_one_change_outs_worth])
    if column.is_text and not column.options:
        longest = LONGEST_DETAILS.get(column.key, LONGEST_NAME)
        return TextField(required=False, max_length=longest, rows=2 if column.key == "note" else 0)
    options = {"": _UNCHOSEN.get(column.key, "Not recorded")}
    if saved and saved not in column.options:
        options[saved] = saved if column.is_text else device_label(saved)
    options |= column.options
    return forms.ChoiceField(choices=list(options.items()), required=False)


def county_choices(districts: Sequence[District]) -> list[tuple[str, Any]]:
    """The counties of these districts come first."""
    own = sorted({county for district in districts for county in district.counties})
    others = [(name, name) for name in COUNTY_CODES if name not in own]
    return [("", "Not recorded"), *((name, name) for name in own), ("Other counties", others)]
