"""Saving a ledger form: what it must ask first, and what it says afterward."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.db import transaction

from projects.ledger import overrides, writing
from projects.ledger.change_set import ChangeSet
from projects.ledger.forms import SpendingForm, VoucherFields
from projects.ledger.marks import mark_of
from projects.ledger.reading import list_ids
from projects.ledger.summary import CheckedVouchers
from projects.ledger.writing import ChangeRequest
from projects.models import LedgerChange, Project
from quantifier.accounts.models import User
from quantifier.accounts.permissions import SignedInRequest
from quantifier.errors import RefusedError


def save_form(
    request: SignedInRequest, project: Project, form: VoucherFields, edits: ChangeSet, summary: str
) -> dict[str, Any]:
    """Saves a form's edits, and says so. After a refusal, it gives what the page needs to ask for a confirmation."""
    try:
        change, checked = _write_if_confirmed(request.user, project, form, edits, summary)
    except overrides.UnconfirmedError as refusal:
        form.add_error(None, f"{refusal} Correct that, or confirm it below.")
        if not form.cleaned_data["reason"]:
            form.add_error("reason", "To go ahead with an error, say why.")
        return {"errors": refusal.errors, "errors_mark": mark_of(refusal.errors)}
    except RefusedError as refusal:
        return show_refusal(form, refusal, "voucher_id" if edits.new_keys and "voucher_id" in form.fields else None)
    messages.success(request, f"{change}.")
    warn_of_faults(request, checked)
    return {}


def show_refusal(form: SpendingForm, refusal: RefusedError, field: str | None = None) -> dict[str, Any]:
    """Puts a refusal on the form, and gives what the page needs to ask for a confirmation."""
    if isinstance(refusal, writing.OvercommittedError):
        form.add_error(None, f"{refusal} Confirm that below, or go back.")
        return {"short": refusal.short}
    form.add_error("reason" if isinstance(refusal, writing.ReasonNeededError) else field, str(refusal))
    return {}


@transaction.atomic
def _write_if_confirmed(
    user: User, project: Project, form: VoucherFields, edits: ChangeSet, summary: str
) -> tuple[LedgerChange, CheckedVouchers]:
    """The checks run in Postgres, so the change is made, looked at, and taken back if it has errors."""
    request = ChangeRequest(
        user=user,
        token=form.cleaned_data["token"],
        summary=summary,
        reason=form.cleaned_data["reason"],
        beyond_free=form.agreed,
        source=LedgerChange.Source.FORM,
    )
    with transaction.atomic():
        change = writing.save_change(project, edits, request)
        checked = CheckedVouchers.of(project, edits.keys)
        errors = overrides.errors_to_confirm(change, checked)
        if not errors:
            return change, checked
        transaction.set_rollback(True)
    if not request.reason or form.cleaned_data["despite_errors"] != mark_of(errors):
        raise overrides.UnconfirmedError(errors)
    confirmed = replace(request, summary=f"{summary}, {overrides.despite(errors)}")
    return writing.save_change(project, edits, confirmed), checked


def warn_of_faults(request: SignedInRequest, checked: CheckedVouchers) -> None:
    """Shows a warning for each check that these vouchers fail."""
    ids = defaultdict(list)
    for voucher in checked.vouchers:
        for check, message in voucher.faults:
            ids[message if len(checked.vouchers) == 1 else check.label].append(voucher.voucher_id)
    for message, its_ids in ids.items():
        messages.warning(request, f"{list_ids(its_ids)}: {message}.")
