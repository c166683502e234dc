"""Saving a ledger form: what it must ask first, and what it says afterward."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.db import transaction

from projects.ledger import overriding, writing
from projects.ledger.attention import failures, own_checks, with_faults
from projects.ledger.forms import SpendingForm, VoucherFields
from projects.ledger.marks import mark_of
from projects.ledger.reading import Ledger, some
from projects.models import LedgerChange, Project
from projects.standing import Standing
from quantifier.accounts.access import SignedInRequest
from quantifier.accounts.models import User
from quantifier.errors import RefusedError


def written(
    request: SignedInRequest, project: Project, form: VoucherFields, batch: writing.Batch, summary: str
) -> dict[str, Any]:
    """A refusal becomes the form's error. Gives what the page needs to ask for a confirmation."""
    try:
        change = _write_if_confirmed(request.user, project, form, batch, summary)
    except overriding.UnconfirmedError as refusal:
        form.add_error(None, f"{refusal} Correct that, or confirm it below.")
        if not form.cleaned_data["reason"]:
            form.add_error("reason", "To go ahead with an error, say why.")
        return {"errors": refusal.errors, "errors_mark": mark_of(refusal.errors)}
    except RefusedError as refusal:
        return refused(form, refusal, "voucher_id" if batch.new_keys else None)
    messages.success(request, f"{change}.")
    return {}


def refused(form: SpendingForm, refusal: RefusedError, field: str | None = None) -> dict[str, Any]:
    """Puts it on the form, and gives what the page needs to ask for a confirmation."""
    if isinstance(refusal, writing.BeyondFreeError):
        form.add_error(None, f"{refusal} Confirm that below, or go back.")
        return {"short": refusal.short}
    form.add_error("reason" if isinstance(refusal, writing.ReasonNeededError) else field, str(refusal))
    return {}


@transaction.atomic
def _write_if_confirmed(
    user: User, project: Project, form: VoucherFields, batch: writing.Batch, summary: str
) -> LedgerChange:
    """The checks run in Postgres, so the change is made, looked at, and taken back if it has errors."""
    token, reason = form.cleaned_data["token"], form.cleaned_data["reason"]

    def write(said: str) -> LedgerChange:
        source = LedgerChange.Source.FORM
        return writing.write(
            user, project, batch, token=token, summary=said, reason=reason, beyond_free=form.agreed, source=source
        )

    with transaction.atomic():
        change = write(summary)
        errors = overriding.errors_in(change)
        if not errors:
            return change
        transaction.set_rollback(True)
    if not reason or form.cleaned_data["despite_errors"] != mark_of(errors):
        raise overriding.UnconfirmedError(errors)
    return write(f"{summary}, {overriding.despite(errors)}")


def warn_of_faults(request: SignedInRequest, project: Project, keys: Sequence[str]) -> None:
    """Of vouchers that have just been saved."""
    standing = Standing.of(project)
    ledger = Ledger.now(project, standing=standing)
    vouchers = ledger.every().filter(key__any=list(keys)).order_by("key")
    ids = defaultdict(list)
    for voucher in with_faults(vouchers, failures(vouchers, own_checks(ledger, standing))):
        for check, message in voucher.faults:
            ids[message if len(keys) == 1 else check.label].append(voucher.voucher_id)
    for message, its_ids in ids.items():
        messages.warning(request, f"{some(its_ids)}: {message}.")
