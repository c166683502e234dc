"""The vouchers that a change is planned against, and which of them have been reported."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.db.models.functions import Coalesce

from projects.ledger.reading import list_ids
from projects.models import Estimate, Project, Stage, Voucher
from projects.models.ledger import is_reported_in
from projects.state import ProjectState
from quantifier.vouchers.data import VoucherData


class SavedVoucher(NamedTuple):
    pk: int
    added_in: int
    """The change that its reported facts date from."""
    record: VoucherData


def current_vouchers(project: Project, **only: Any) -> dict[str, SavedVoucher]:
    """The ledger's vouchers as they stand, by key."""
    vouchers = project.vouchers.current().filter(**only)
    rows = vouchers.values_list("key", "pk", Coalesce("facts_from", "added_in"), *VoucherData._fields)
    return {
        key: SavedVoucher(pk, facts_from, VoucherData._make(values))
        for key, pk, facts_from, *values in rows.iterator(chunk_size=10_000)
    }


@dataclass(frozen=True)
class ReportedIds:
    """The ids, among some vouchers, that the project's reports have covered."""

    in_review: list[str]
    approved: list[str]

    @classmethod
    def among(cls, saved: Collection[SavedVoucher], standing: ProjectState) -> "ReportedIds":
        in_review = standing.find(Stage.IMPLEMENTED, Estimate.Status.SUBMITTED)
        return cls(_ids_covered(saved, in_review), _ids_covered(saved, standing.report))

    @property
    def refusal(self) -> str:
        if not self.in_review:
            return ""
        return f"The report in review covers {list_ids(self.in_review)}. Withdraw it, or wait for the decision."


def _ids_covered(saved: Collection[SavedVoucher], report: Estimate | None) -> list[str]:
    if not saved or report is None or report.ledger_change is None:
        return []
    vouchers = Voucher.objects.filter(is_reported_in(report), pk__any=[each.pk for each in saved])
    covered = set(vouchers.values_list("pk", flat=True))
    return [each.record.voucher_id for each in saved if each.pk in covered]
