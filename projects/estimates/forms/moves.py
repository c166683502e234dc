"""Forms that start a project or move an estimate along."""

import uuid
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from factors.models import FactorSetVersion
from projects.estimates.workflow import MOVES
from projects.models import Action, Estimate, Finding, Round
from quantifier.formats import day
from quantifier.web.forms import TextField


class _RoundField(forms.ModelChoiceField):
    def label_from_instance(self, funding_round: Round) -> str:
        return f"{funding_round}, closing {day(funding_round.closes_on)}, for {funding_round.program.work}"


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
            Round.objects.open().filter(**{"factor_set__method": method} if method else {}).select_related("factor_set")
        )
        self.fields["round"].queryset = self.rounds  # type: ignore[attr-defined]
        if len(self.rounds) == 1:
            self.initial["round"] = self.rounds[0].pk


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


class DecisionForm(MoveForm):
    decision = forms.TypedChoiceField(
        choices=[(Action.APPROVE, "Approve"), (Action.REQUEST_CHANGES, "Ask for changes"), (Action.REJECT, "Reject")],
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

    field_order = ["decision"]

    def clean_comment(self) -> str:
        comment: str = self.cleaned_data["comment"]
        decision = self.cleaned_data.get("decision")
        if decision and MOVES[decision].needs_comment and not comment:
            raise forms.ValidationError("Tell the district what to change, or why you reject this.")
        return comment
