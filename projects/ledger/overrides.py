"""Issuing or paying a voucher that has an error, which a person must confirm with a reason."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from projects.ledger.summary import CheckedVouchers
from projects.models import LedgerChange, Voucher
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


def errors_to_confirm(change: LedgerChange, checked: CheckedVouchers) -> list[VoucherError]:
    """The errors of the vouchers that a change issues or pays, and any that it gives to an issued or paid one."""
    written = [each for each in checked.vouchers if each.added_in == change.number and each.stage in FUNDED_STAGES]
    if not any(map(_error_messages, written)):
        return []
    earlier = {each.key: each for each in checked.as_of_change(change.number - 1)}
    errors = []
    for voucher in written:
        before = earlier.get(voucher.key)
        known = [message for _, message in _error_messages(before)] if before else []
        for label, message in _error_messages(voucher):
            is_new = voucher.stage != VoucherStage.INSTALLED and message not in known
            if is_new or _is_issued_or_paid(before, voucher):
                errors.append(VoucherError(voucher.voucher_id, label, message))
    return errors


def _error_messages(voucher: Any) -> list[tuple[str, str]]:
    """The label and message of each of a voucher's faults that is an error."""
    return [(check.label, message) for check, message in voucher.faults if check.is_error]


def _is_issued_or_paid(before: Voucher | None, after: Voucher) -> bool:
    if after.stage == VoucherStage.INSTALLED:  # it may have been issued and installed in one step
        return bool(after.issued_on) and (before is None or before.stage not in FUNDED_STAGES)
    return before is None or before.stage != after.stage
