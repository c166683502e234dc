"""Forms that start a project or move an estimate along."""

import uuid
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from factors.models import FactorSetVersion
from projects.estimates.completeness import received_date_problem
from projects.estimates.workflow import MOVES
from projects.models import Action, Estimate, Finding, Round
from quantifier.accounts.models import District
from quantifier.formats import day
from quantifier.web.forms import DayField, DollarField, TextField


class _RoundField(forms.ModelChoiceField):
    def label_from_instance(self, funding_round: Round) -> str:
        closes = "closed" if funding_round.state == "closed" else "closing"
        return f"{funding_round}, {closes} {day(funding_round.closes_on)}, for {funding_round.program.work}"


class StartForm(forms.Form):
    round = _RoundField(
        Round.objects.none(),
        label="Funding round",
        widget=forms.RadioSelect,
        error_messages={"required": "Choose a round.", "invalid_choice": "That round is not open. Choose another."},
    )
    start_key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)

    def __init__(self, *args: Any, method: str = "", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.rounds = (
            self.offered().filter(**{"factor_set__method": method} if method else {}).select_related("factor_set")
        )
        self.fields["round"].queryset = self.rounds  # type: ignore[attr-defined]
        if len(self.rounds) == 1:
            self.initial["round"] = self.rounds[0].pk

    def offered(self) -> QuerySet[Round]:
        return Round.objects.open()


class PaperStartForm(StartForm):
    district = forms.ModelChoiceField(
        District.objects.all(), empty_label="Choose a district", error_messages={"required": "Choose who sent it."}
    )

    field_order = ["district"]

    def offered(self) -> QuerySet[Round]:
        return Round.objects.filter(opens_on__lte=timezone.localdate())


class FactorChoiceForm(forms.Form):
    factor_set = forms.ModelChoiceField(
        FactorSetVersion.objects.none(),
        widget=forms.RadioSelect,
        error_messages={"required": "Choose a version.", "invalid_choice": "That version is no longer offered."},
    )

    def __init__(self, data: Any, *, amendment: Estimate, offered: Sequence[FactorSetVersion]) -> None:
        super().__init__(data, initial={"factor_set": amendment.factor_set_id})
        versions = FactorSetVersion.objects.filter(pk__in=[version.pk for version in offered])
        self.fields["factor_set"].queryset = versions  # type: ignore[attr-defined]


class MoveForm(forms.Form):
    comment = TextField(label="Reason (optional)", rows=3, max_length=5000, required=False)


class SubmitForm(MoveForm):
    comment = TextField(label="Note to the reviewer (optional)", rows=3, max_length=5000, required=False)
    certify = forms.BooleanField(
        label="I certify that these answers are true and complete to the best of my knowledge, "
        "and that I may submit them for my district.",
        error_messages={"required": "Certify your answers to submit them."},
    )

    def __init__(self, data: Any, *, findings: Sequence[Finding], earlier: Mapping[str, str]) -> None:
        """Each warning needs an explanation, which starts from the one given last time."""
        super().__init__(data)
        self.warnings = {f"explain_{finding.code}": finding for finding in findings if not finding.is_error}
        for name, finding in self.warnings.items():
            self.fields[name] = TextField(
                label=f"Explain: {finding.label[0].lower()}{finding.label[1:]}",
                rows=2,
                max_length=1000,
                initial=earlier.get(finding.code),
                error_messages={"required": f"Explain this warning: {finding.label}."},
            )
        self.order_fields(list(self.warnings))

    def explanations(self) -> dict[str, str]:
        return {finding.code: self.cleaned_data[name] for name, finding in self.warnings.items()}


class EntryForm(SubmitForm):
    received_on = DayField(label="Date received", error_messages={"required": "Enter the date received."})
    certify = forms.BooleanField(
        label="These answers are those on the district's paper.",
        error_messages={"required": "Confirm that the answers match the paper."},
    )

    field_order = ["received_on"]

    def ask_about_date(self, draft: Estimate) -> None:
        """A date that cannot be needs a second look, and then a box checked for that very date."""
        self.is_valid()
        received_on = self.cleaned_data.get("received_on") if self.is_bound else None
        if received_on and (doubt := received_date_problem(draft, received_on)):
            name = f"is_{received_on:%Y%m%d}"
            self.fields[name] = forms.BooleanField(label=f"{day(received_on)} is the right date.", required=False)
            self.order_fields(["received_on", name])
            if name not in self.data:
                self.add_error("received_on", f"{doubt} Correct the date, or confirm it below.")

    def clean_received_on(self) -> date:
        received_on: date = self.cleaned_data["received_on"]
        if received_on > timezone.localdate():
            raise forms.ValidationError("The date cannot be in the future.")
        return received_on


class ReasonForm(MoveForm):
    comment = TextField(
        label="Reason",
        rows=3,
        max_length=5000,
        help_text="The district is told, and this stays in the record.",
        error_messages={"required": "Give your reason."},
    )


class ReductionForm(ReasonForm):
    amount = DollarField(label="The award from now on", error_messages={"required": "Enter the reduced award."})

    field_order = ["amount"]


class DecisionForm(MoveForm):
    decision = forms.TypedChoiceField(
        choices=[
            (Action.APPROVE, "Approve"),
            (Action.REQUEST_CHANGES, "Ask for changes"),
            (Action.REJECT, "Reject"),
            (Action.OFFER, "Offer less"),
        ],
        coerce=Action,
        widget=forms.RadioSelect,
        error_messages={"required": "Choose a decision."},
    )
    comment = TextField(
        rows=4,
        max_length=5000,
        required=False,
        help_text="The district sees this, and an approval's comment is printed in the PDF. Optional if you approve.",
    )

    amount = DollarField(
        label="Amount to offer", required=False, help_text="The district adjusts its counts to fit, and accepts."
    )

    field_order = ["decision", "amount"]

    def __init__(self, *args: Any, is_report: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if is_report:
            del self.fields["amount"]
            self.fields["decision"].choices = self.fields["decision"].choices[:-1]  # type: ignore[attr-defined]

    def clean_amount(self) -> Decimal | None:
        amount: Decimal | None = self.cleaned_data["amount"]
        decision = self.cleaned_data.get("decision")
        if decision == Action.OFFER and amount is None:
            raise forms.ValidationError("Enter the amount that you offer.")
        if decision == Action.APPROVE and amount is not None:
            raise forms.ValidationError("To approve is to award all that was asked. Offer less, or clear this.")
        return amount

    def clean_comment(self) -> str:
        comment: str = self.cleaned_data["comment"]
        decision = self.cleaned_data.get("decision")
        if decision and MOVES[decision].needs_comment and not comment:
            raise forms.ValidationError(
                "Tell the district why you offer less."
                if decision == Action.OFFER
                else "Tell the district what to change, or why you reject this."
            )
        return comment
