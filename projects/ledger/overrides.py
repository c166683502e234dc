"""Issuing or paying a voucher that has an error, which a person must confirm with a reason."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from projects.ledger.checks import checks
from projects.ledger.reading import Ledger
from projects.ledger.summary import failures, with_faults
from projects.models import LedgerChange, Voucher
from projects.state import ProjectState
from quantifier.errors import RefusedError
from quantifier.vouchers.stages import FUNDED_STAGES, VoucherStage


class VoucherError(NamedTuple):
    voucher_id: str
    label: str
    message: str


class UnconfirmedError(RefusedError):
    def __init__(self, errors: Sequence[VoucherError]) -> None:
        first = errors[0]
        others = len(errors) - 1
        more = ""
        if others:
            more = f" There {'is' if others == 1 else 'are'} {others:,} more below."
        super().__init__(f"Nothing was saved, since {first.voucher_id} has an error. {first.message}.{more}")
        self.errors = errors


def despite(errors: Sequence[VoucherError]) -> str:
    """The errors in words, for the history.

    Amounts stay out of it, as they are the district's own until they are reported.
    """
    labels = dict.fromkeys(error.label for error in errors)
    return f"despite {'an error' if len(labels) == 1 else 'errors'}: {'; '.join(labels)}"


def errors_in(change: LedgerChange) -> list[VoucherError]:
    """The errors of the vouchers that it issues or pays, and those that it gives to one that is issued or paid."""
    project = change.project
    written = project.vouchers.filter(added_in=change.number, stage__in=FUNDED_STAGES)
    if not (keys := list(written.values_list("key", flat=True))):
        return []
    standing = ProjectState.of(project)
    assert standing.award, "only a project with an award has a ledger"
    after = replace(Ledger.now(project, standing=standing), change=change.number)
    before = replace(after, change=change.number - 1)
    made = [check for check in checks(after, standing.award) if check.is_error]
    vouchers, earlier_vouchers = (each.every().filter(key__any=keys).order_by("key") for each in (after, before))
    if not (failed := failures(vouchers, made)):
        return []
    earlier = {each.key: each for each in with_faults(earlier_vouchers, failures(earlier_vouchers, made))}
    errors = []
    for voucher in with_faults(vouchers, failed):
        was = earlier.get(voucher.key)
        known = [message for _, message in was.faults] if was else []
        for check, message in voucher.faults:
            is_new = voucher.stage != VoucherStage.INSTALLED and message not in known
            if is_new or _is_issued_or_paid(was, voucher):
                errors.append(VoucherError(voucher.voucher_id, check.label, message))
    return errors


def _is_issued_or_paid(before: Voucher | None, after: Voucher) -> bool:
    if after.stage == VoucherStage.INSTALLED:  # it may have been issued and installed in one step
        return bool(after.issued_on) and (before is None or before.stage not in FUNDED_STAGES)
    return before is None or before.stage != after.stage
