"""The form for adding or editing one voucher."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils import timezone

from projects.ledger import moves
from projects.ledger.forms import VoucherFields
from projects.ledger.marks import mark_of
from projects.ledger.summary import good_through
from projects.models import Project, Voucher
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.tables.vouchers.households import detail_columns
from quantifier.vouchers.data import BLANK_VOUCHER, CORE_FIELDS, VoucherData
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.priorities import categories_in
from quantifier.vouchers.stages import VoucherStage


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
        names = {*VoucherData._fields, *HouseholdDetails._fields} - {"status", "stage", "denied"}
        if not self.before.denied:
            names.remove("denial_reason")
        self.ask(factor_set, project, names, more)
        # The id is what an import matches on, so a wrong one is canceled rather than renamed.
        self.fields["voucher_id"].disabled = voucher is not None

    def clean(self) -> dict[str, Any]:
        values = super().clean()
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
        values |= self.priorities()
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
