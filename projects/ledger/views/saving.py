"""Saving a ledger form: what it must ask first, and what it says afterward."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.db import transaction

from projects.ledger import overrides, writing
from projects.ledger.change_set import ChangeSet
from projects.ledger.forms import SpendingForm, VoucherFields
from projects.ledger.marks import mark_of
from projects.ledger.reading import Ledger, list_ids
from projects.ledger.summary import district_checks, failures, with_faults
from projects.ledger.writing import ChangeRequest
from projects.models import LedgerChange, Project
from projects.state import ProjectState
from quantifier.accounts.models import User
from quantifier.accounts.permissions import SignedInRequest
from quantifier.errors import RefusedError


def save_form(
    request: SignedInRequest, project: Project, form: VoucherFields, edits: ChangeSet, summary: str
) -> dict[str, Any]:
    """A refusal becomes the form's error. Gives what the page needs to ask for a confirmation."""
    try:
        change = _write_if_confirmed(request.user, project, form, edits, summary)
    except overrides.UnconfirmedError as refusal:
        form.add_error(None, f"{refusal} Correct that, or confirm it below.")
        if not form.cleaned_data["reason"]:
            form.add_error("reason", "To go ahead with an error, say why.")
        return {"errors": refusal.errors, "errors_mark": mark_of(refusal.errors)}
    except RefusedError as refusal:
        return show_refusal(form, refusal, "voucher_id" if edits.new_keys else None)
    messages.success(request, f"{change}.")
    return {}


def show_refusal(form: SpendingForm, refusal: RefusedError, field: str | None = None) -> dict[str, Any]:
    """Puts it on the form, and gives what the page needs to ask for a confirmation."""
    if isinstance(refusal, writing.OvercommittedError):
        form.add_error(None, f"{refusal} Confirm that below, or go back.")
        return {"short": refusal.short}
    form.add_error("reason" if isinstance(refusal, writing.ReasonNeededError) else field, str(refusal))
    return {}


@transaction.atomic
def _write_if_confirmed(
    user: User, project: Project, form: VoucherFields, edits: ChangeSet, summary: str
) -> LedgerChange:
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
        errors = overrides.errors_in(change)
        if not errors:
            return change
        transaction.set_rollback(True)
    if not request.reason or form.cleaned_data["despite_errors"] != mark_of(errors):
        raise overrides.UnconfirmedError(errors)
    return writing.save_change(project, edits, replace(request, summary=f"{summary}, {overrides.despite(errors)}"))


def warn_of_faults(request: SignedInRequest, project: Project, keys: Sequence[str]) -> None:
    """Shows a warning for each check that the vouchers just saved fail."""
    standing = ProjectState.of(project)
    ledger = Ledger.now(project, standing=standing)
    vouchers = ledger.every().filter(key__any=list(keys)).order_by("key")
    ids = defaultdict(list)
    for voucher in with_faults(vouchers, failures(vouchers, district_checks(ledger, standing))):
        for check, message in voucher.faults:
            ids[message if len(keys) == 1 else check.label].append(voucher.voucher_id)
    for message, its_ids in ids.items():
        messages.warning(request, f"{list_ids(its_ids)}: {message}.")
