"""Entering a voucher, and the few answers that a move needs."""

import uuid
from collections.abc import Callable, Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MinValueValidator
from django.utils import timezone

from projects.ledger import households, moves
from projects.ledger.heaters import certified_heaters
from projects.ledger.marks import mark_of
from projects.ledger.moves import MOVES, VoucherMove
from projects.ledger.summary import good_through, usual_expiry
from projects.models import Project, Voucher
from projects.programs import PROGRAMS
from quantifier.california import NO_PRIORITY
from quantifier.formats import day
from quantifier.methods.factors import FactorSet
from quantifier.methods.woodsmoke.devices import device_label
from quantifier.spreadsheets.cells.columns import Column, says_nothing
from quantifier.spreadsheets.cells.places import parse_tract
from quantifier.spreadsheets.opening.personal import SHARED_TEXTS, personal_in
from quantifier.spreadsheets.tables.vouchers.columns import parse_id, parse_model
from quantifier.spreadsheets.tables.vouchers.households import detail_columns
from quantifier.spreadsheets.writing import guarded
from quantifier.vouchers.data import BLANK_VOUCHER, CORE_FIELDS, VoucherData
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
from quantifier.vouchers.stages import VoucherStage
from quantifier.web.forms import CountField, DayField, DollarField, QuantityField, TextField, YearsField

_HINTS = {
    "priority": "Choose one only to override what the tract suggests.",
    "primary_heat": "Only a home's primary source of heat is eligible.",
    "note": "Only your district's staff see it.",
}
_LABELS = {"primary_heat": "Old device was the primary heat"} | {
    name: name.removeprefix("household_").capitalize() for name in HouseholdDetails._fields
}


def _not_in_the_future(day: date) -> None:
    if day > timezone.localdate():
        raise forms.ValidationError("This date is in the future. Enter it once it has happened.")


def _one_change_outs_worth(amount: int) -> None:
    if amount > MOST_DOLLARS:
        raise forms.ValidationError("That is too much for one voucher. Check it for a slip.")


class ChangeForm(forms.Form):
    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)
    reason = TextField(
        rows=2,
        max_length=2000,
        required=False,
        help_text="Kept in the history, which CAPCOA can read. Leave out names.",
    )


class SpendingForm(ChangeForm):
    """A change that may take the project past the money that is free."""

    beyond_free = forms.DecimalField(widget=forms.HiddenInput, required=False)

    @property
    def agreed(self) -> Decimal:
        """How far beyond the money that is free the person has agreed to go."""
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
        help_text="Empty is one.",
        validators=[MinValueValidator(1, "A voucher is for at least one unit.")],
    )
    project_life = YearsField(required=False, help_text="In years. Empty is the longest allowed.")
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
            field = declared.get(column.key) or _field(column, str(self.initial.get(column.key) or ""))
            field.label = _LABELS.get(column.key, column.label)
            field.help_text = _HINTS.get(column.key, field.help_text)
            self.fields[column.key] = field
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
        is_new_model = values.get("make_model") not in (None, "", self.initial.get("make_model"))
        heaters = is_new_model and self.rules.has_certified_models and certified_heaters()
        if heaters and (heater := heaters.best(values["make_model"], values.get("new_device", ""))):
            listed = {"new_device": heater.new_device, "certified_g_per_hr": heater.g_per_hr}
            values |= {name: value for name, value in listed.items() if values.get(name, 0) in (None, "")}
        return values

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


def _field(column: Column, saved: str) -> forms.Field:
    if column.is_date:
        return DayField(required=False, validators=[_not_in_the_future])
    if column.is_money:
        return DollarField(required=False, validators=[_one_change_outs_worth])
    if column.is_text:
        longest = LONGEST_DETAILS.get(column.key, LONGEST_NAME)
        return TextField(required=False, max_length=longest, rows=2 if column.key == "note" else 0)
    empty = "As the tract suggests" if column.key == "priority" else "Not recorded"
    options = {
        "": empty,
        **({saved: device_label(saved)} if saved not in ("", *column.options) else {}),
        **column.options,
    }
    return forms.ChoiceField(choices=list(options.items()), required=False)


class VoucherForm(VoucherFields):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    details_seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(
        self,
        data: Any,
        *,
        factor_set: FactorSet,
        voucher: Voucher | None,
        county: str = "",
        project: Project | None = None,
        details: HouseholdDetails | None = None,
    ) -> None:
        self.voucher = voucher
        self.before = voucher.record if voucher else BLANK_VOUCHER
        self.details = details or HouseholdDetails()
        initial: dict[str, Any] = (
            {"county": county} if voucher is None else self.before._asdict() | {"version": voucher.pk}
        )
        initial |= {"other_priorities": list(categories_in(self.before.other_priorities))}
        super().__init__(data, initial=initial | self.details._asdict() | {"details_seen": mark_of(self.details)})
        more = detail_columns(bool(project and project.district.keeps_households))
        self.ask(factor_set, project, {*VoucherData._fields, *HouseholdDetails._fields} - {"status", "stage"}, more)
        # The id is what an import matches on, so a wrong one is cancelled rather than renamed.
        self.fields["voucher_id"].disabled = voucher is not None

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if values.get("priority") == NO_PRIORITY and values.get("other_priorities"):
            self.add_error("priority", "Choose a category, or untick the others.")
        for name, message in moves.faults(self.record(), self.columns, self.factor_set).items():
            if name not in self.errors:
                self.add_error(name, message)
        self.ask_if_personal([self.details._replace(**self._given(HouseholdDetails._fields))])
        return values

    def _given(self, names: Sequence[str]) -> dict[str, Any]:
        """A program written for an earlier form does not send the newer boxes, and must not empty them."""
        return {
            n: self.cleaned_data[n] for n in names if n in self.cleaned_data and (n in self.data or n in CORE_FIELDS)
        }

    def record(self) -> VoucherData:
        values = self._given(VoucherData._fields)
        if "priority" in self.fields:
            chosen = categories_in(values.get("priority", ""), *values.get("other_priorities", ()))
            values["priority"], values["other_priorities"] = first_and_others(chosen, values.get("priority", ""))
        record = self.before.replace(**values)
        if self.voucher is None and record.stage == VoucherStage.WAITING:
            return record._replace(applied_on=record.applied_on or timezone.localdate())
        # Sent twice, the form finds the voucher issued already, and must come to the same date.
        if (
            self.project
            and record.stage == VoucherStage.ISSUED
            and (self.before.stage == VoucherStage.WAITING or self.is_stale)
        ):
            return record._replace(expires_on=good_through(record, self.project.round))
        return record

    def changed_details(self) -> dict[str, str]:
        return {
            name: text
            for name, text in self._given(HouseholdDetails._fields).items()
            if text != getattr(self.details, name)
        }

    @property
    def is_stale(self) -> bool:
        """Someone else has changed it since this form was drawn."""
        has_seen = self.cleaned_data.get("details_seen") in ("", self.initial["details_seen"])
        return bool(self.voucher and (self.cleaned_data.get("version") != self.voucher.pk or not has_seen))

    def has_any(self, *names: str) -> bool:
        return any(self[name].value() not in (None, "") or name in self.errors for name in names if name in self.fields)

    @property
    def open_steps(self) -> dict[str, bool]:
        """The later parts of the form stay folded until there is something in them."""
        installation = ("installed_on", "old_device_destroyed_on", "retention_agreement_on", "total_cost")
        return {
            "issue": self.has_any(
                "issued_on",
                "expires_on",
                "amount",
                "make_model",
                "retailer",
                self.rules.chosen_by,
                "new_form",
                "certified_g_per_hr",
                "units",
                "project_life",
            ),
            "installation": self.has_any(*installation),
            "payment": self.has_any("paid_on", "payment_reference"),
        }


class VoucherMoveForm(VoucherFields):
    chosen = forms.RegexField(r"^[0-9]{1,18}(,[0-9]{1,18})*$", widget=forms.HiddenInput, required=False)
    leave_out = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(
        self, data: Any, *, move: VoucherMove, project: Project, factor_set: FactorSet, vouchers: Sequence[Voucher]
    ) -> None:
        today = timezone.localdate()
        self.move = move
        self.voucher_keys = [each.key for each in vouchers]
        is_one = len(vouchers) == 1 and bool(move.target)
        self.names = [*move.sets, *move.fills, *(move.of_one if is_one else ())]
        initial = vouchers[0].record._asdict() if is_one else {}
        initial |= {name: today for name in ("issued_on", "installed_on", "paid_on") if name in move.sets}
        if "expires_on" in move.sets:
            last = max([today, *filter(None, (good_through(each, project.round) for each in vouchers))])
            initial["expires_on"] = usual_expiry(last, project.round) if move is MOVES["extend"] else None
        super().__init__(data, initial=initial | {"chosen": ",".join(str(each.pk) for each in vouchers)})
        self.ask(factor_set, project, self.names)
        for name, field in self.fields.items():
            if name in move.fills and not is_one:
                field.help_text = f"Only for those that have none. {field.help_text}"
            elif isinstance(field, forms.ChoiceField) and not is_one:
                field.choices = [("", "Leave as it is"), *list(field.choices)[1:]]  # type: ignore[arg-type]
        needed = {"issued_on": "Enter the day of issue.", "installed_on": "Enter the install date."}
        if move is MOVES["extend"] or not project.round.voucher_days:
            needed["expires_on"] = "Enter the last day on which it can be used."
        for name, message in (needed | {"reason": move.why}).items():
            if message and name in self.fields:
                self.fields[name].required = True
                self.fields[name].error_messages["required"] = message

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        assert self.project, "`ask` was given one"
        self.ask_if_personal(households.details_of(self.project, self.voucher_keys).values())
        return values

    def clean_expires_on(self) -> Any:
        expires_on = self.cleaned_data["expires_on"]
        if self.move is MOVES["extend"] and expires_on < timezone.localdate():
            raise forms.ValidationError(f"{day(expires_on)} has passed. Choose today or a later day.")
        return expires_on

    @property
    def boxes(self) -> list[forms.BoundField]:
        return [self[name] for name in self.names if name in self.fields]

    def given(self) -> dict[str, Any]:
        return {each.name: self.cleaned_data[each.name] for each in self.boxes if each.name in self.data}
