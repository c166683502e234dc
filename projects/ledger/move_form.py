"""The few answers that a move needs."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.utils import timezone

from projects.ledger import households
from projects.ledger.change_set import ChangeSet, Entry
from projects.ledger.forms import DenialReasonField, VoucherFields
from projects.ledger.moves import MOVES, VoucherMove
from projects.ledger.summary import good_through, usual_expiry
from projects.models import Project, Round, Voucher
from quantifier.formats import day
from quantifier.methods.factors import FactorSet


class VoucherMoveForm(VoucherFields):
    chosen = forms.RegexField(r"^[0-9]{1,18}(,[0-9]{1,18})*$", widget=forms.HiddenInput, required=False)
    leave_out = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(
        self, data: Any, *, move: VoucherMove, project: Project, factor_set: FactorSet, vouchers: Sequence[Voucher]
    ) -> None:
        self.move = move
        self.voucher_keys = [each.key for each in vouchers]
        is_one = len(vouchers) == 1 and bool(move.target)
        self.names = [*move.sets, *move.fills]
        initial: dict[str, Any] = {"chosen": ",".join(str(each.pk) for each in vouchers)}
        if is_one:
            self.names += move.of_one
            initial |= vouchers[0].record._asdict()
        super().__init__(data, initial=initial | self._usual_dates(project.round, vouchers))
        self.ask(factor_set, project, self.names)
        if not is_one:
            self._word_for_several()
        self._require_answers(project.round)
        if move.denies:
            self.fields["denial_reason"] = DenialReasonField()

    def _usual_dates(self, funding_round: Round, vouchers: Sequence[Voucher]) -> dict[str, date | None]:
        today = timezone.localdate()
        dates: dict[str, date | None] = {
            name: today for name in ("issued_on", "installed_on", "paid_on") if name in self.move.sets
        }
        if self.move is MOVES["extend"]:
            last_days = filter(None, (good_through(each, funding_round) for each in vouchers))
            dates["expires_on"] = usual_expiry(max([today, *last_days]), funding_round)
        elif "expires_on" in self.move.sets:
            dates["expires_on"] = None
        return dates

    def _word_for_several(self) -> None:
        for name, field in self.fields.items():
            if name in self.move.fills:
                field.help_text = f"Fills blanks only. {field.help_text}"
            elif isinstance(field, forms.ChoiceField):
                _empty, *options = field.choices  # type: ignore[misc]
                field.choices = [("", "Leave as it is"), *options]

    def _require_answers(self, funding_round: Round) -> None:
        messages = {"issued_on": "Enter the day of issue.", "installed_on": "Enter the install date."}
        if self.move is MOVES["extend"] or not funding_round.voucher_days:
            messages["expires_on"] = "Enter the last day on which it can be used."
        if self.move.why:
            messages["reason"] = self.move.why
        for name in messages.keys() & self.fields.keys():
            self.fields[name].required = True
            self.fields[name].error_messages["required"] = messages[name]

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

    def edits(self, entries: Sequence[Entry]) -> ChangeSet:
        if not self.move.denies:
            return ChangeSet(entries)
        reason = {"denial_reason": self.cleaned_data["denial_reason"]}
        return ChangeSet(entries, {entry.key: reason for entry in entries})
