"""The waiting list's forms."""

import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.utils import timezone

from projects.ledger import moves
from projects.ledger.forms import DenialReasonField, VoucherFields, county_choices, field_for
from projects.ledger.marks import mark_of
from projects.ledger.summary import usual_expiry
from projects.models import Applicant, Project
from projects.models.applicants import APPLICATION_FIELDS
from projects.waiting_list.costs import usual_amount
from projects.waiting_list.files import Identity
from projects.waiting_list.ordering import Place
from quantifier.accounts.models import District
from quantifier.formats import day
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.tables.vouchers.households import detail_columns
from quantifier.vouchers.data import BLANK_VOUCHER, VoucherData
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.priorities import categories_in
from quantifier.vouchers.stages import VoucherStage
from quantifier.web.forms import CountField, TextField


class ApplicantForm(VoucherFields):
    """An application that is in no project yet."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, *, district: District, factor_set: FactorSet, applicant: Applicant | None) -> None:
        self.before = applicant.record if applicant else BLANK_VOUCHER
        self.details = applicant.details if applicant else HouseholdDetails()
        initial = self.before._asdict() | self.details._asdict()
        initial["other_priorities"] = list(categories_in(self.before.other_priorities))
        initial["seen"] = mark_of((self.before, self.details))
        if applicant is None:
            initial["applied_on"] = timezone.localdate()
            initial["county"] = district.counties[0] if len(district.counties) == 1 else ""
        super().__init__(data, initial=initial)
        names = {*APPLICATION_FIELDS, *HouseholdDetails._fields} - {"stage", "denied"}
        if not self.before.denied:
            names.remove("denial_reason")
        self.ask(factor_set, None, names, detail_columns(district.keeps_households))
        self.fields["county"].choices = county_choices([district])  # type: ignore[attr-defined]
        self.fields["voucher_id"].required = False
        self.fields["voucher_id"].disabled = applicant is not None
        self.fields["applied_on"].required = True
        self.fields["applied_on"].error_messages["required"] = (
            "Enter the day that they applied. It sets their position."
        )

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        for name, message in moves.faults(self.record(), self.columns, self.factor_set).items():
            self.add_error(name if name in self.fields else None, message)
        self.ask_if_personal([self.household()])
        return values

    def record(self) -> VoucherData:
        values = {name: self.cleaned_data[name] for name in APPLICATION_FIELDS if name in self.cleaned_data}
        values |= self.priorities()
        return self.before.replace(**values)

    def household(self) -> HouseholdDetails:
        given = (name for name in HouseholdDetails._fields if name in self.cleaned_data and name in self.data)
        return self.details._replace(**{name: self.cleaned_data[name] for name in given})


class IssueRow(NamedTuple):
    place: Place
    device: forms.BoundField
    amount: forms.BoundField
    new_number: str


class IssueForm(VoucherFields):
    """The dates of some vouchers, with a device and an amount for each."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(
        self,
        data: Any,
        *,
        project: Project,
        factor_set: FactorSet,
        chosen: Sequence[Place],
        new_numbers: Mapping[Identity, str],
        passes_over: bool,
    ) -> None:
        self.funding_round = project.round
        self.chosen = chosen
        self.new_numbers = new_numbers
        seen = mark_of([(place.file.identity, place.file.record) for place in chosen])
        super().__init__(data, initial={"issued_on": timezone.localdate(), "seen": seen})
        self.ask(factor_set, project, ["issued_on", "expires_on"])
        self._require("issued_on", "Enter the day of issue.")
        if not project.round.voucher_days:
            self._require("expires_on", "Enter the last day on which they can be used.")
        if passes_over:
            self._require("reason", "Say why you are passing over people who are ahead on the list.")
        for place in chosen:
            self._add_row(place)

    def _require(self, name: str, message: str) -> None:
        self.fields[name].required = True
        self.fields[name].error_messages["required"] = message

    def _names(self, place: Place) -> tuple[str, str]:
        """The names of a row's device and amount. They hold if others leave the list."""
        mark = mark_of(place.file.identity)[:10]
        return f"device_{mark}", f"amount_{mark}"

    def _add_row(self, place: Place) -> None:
        record = place.file.record
        columns = {column.key: column for column in self.columns}
        chosen_by = self.rules.chosen_by
        device, amount = self._names(place)
        self.initial[device] = getattr(record, chosen_by)
        self.initial[amount] = usual_amount(record, place.priority, self.funding_round)
        self.fields[device] = field_for(columns[chosen_by], self.initial[device])
        self.fields[device].label = f"New {self.rules.thing} for {place.file}"
        self.fields[amount] = field_for(columns["amount"], "")
        self.fields[amount].label = f"Amount for {place.file}"
        self._require(amount, f"Enter an amount for {place.file}.")
        caps = {
            option: self.rules.cap_for(self.funding_round, record.replace(**{chosen_by: option}), place.priority)
            for option in ("", *columns[chosen_by].options)
        }
        amounts = {option: self.fields[amount].prepare_value(cap) for option, cap in caps.items() if cap}
        self.fields[device].widget.attrs["data-amounts"] = json.dumps(amounts)

    @property
    def rows(self) -> list[IssueRow]:
        rows = []
        for place in self.chosen:
            device, amount = self._names(place)
            rows.append(IssueRow(place, self[device], self[amount], self.new_numbers.get(place.file.identity, "")))
        return rows

    @property
    def usual_total(self) -> Decimal:
        return sum(filter(None, (row.amount.initial for row in self.rows)), Decimal(0))

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if self.errors:
            return values
        expires_on = values["expires_on"]
        if expires_on and expires_on < values["issued_on"]:
            self.add_error("expires_on", f"{day(expires_on)} is before the day of issue.")
            return values
        records = self.records()
        for place in self.chosen:
            device, _ = self._names(place)
            for message in moves.faults(records[place.file.identity], self.columns, self.factor_set).values():
                self.add_error(device, message)
        self.ask_if_personal([place.file.details for place in self.chosen])
        return values

    def records(self) -> dict[Identity, VoucherData]:
        """Each applicant's voucher, as it is to be issued."""
        issued_on = self.cleaned_data["issued_on"]
        expires_on = self.cleaned_data["expires_on"] or usual_expiry(issued_on, self.funding_round)
        records = {}
        for place in self.chosen:
            record = place.file.record
            device, amount = self._names(place)
            if self.cleaned_data[device] != self.initial[device]:
                record = record.replace(**{self.rules.chosen_by: self.cleaned_data[device]}, new_form="")
            records[place.file.identity] = record.replace(
                voucher_id=self.new_numbers.get(place.file.identity, record.voucher_id),
                amount=self.cleaned_data[amount],
                issued_on=issued_on,
                expires_on=expires_on,
                stage=VoucherStage.ISSUED,
            )
        return records


class DenyForm(forms.Form):
    denial_reason = DenialReasonField()


class MoveForm(forms.Form):
    position = CountField(label="New position", required=False)
    reason = TextField(
        rows=2,
        max_length=2000,
        help_text="Kept in their history. Only your district's staff see it.",
        error_messages={"required": "Say why they are moved."},
    )

    def __init__(self, data: Any, *, place: Place, waiting: int) -> None:
        super().__init__(data)
        self.place = place
        self.waiting = waiting
        self.fields["position"].help_text = f"From 1 to {waiting:,}."
        if place.is_moved:
            self.fields["position"].help_text += " Leave blank to return them to the order of application."

    def clean_position(self) -> int | None:
        position: int | None = self.cleaned_data["position"]
        if position is None and self.place.is_moved:
            return None
        if not position or position > self.waiting:
            raise forms.ValidationError(f"Enter a position from 1 to {self.waiting:,}.")
        return position
