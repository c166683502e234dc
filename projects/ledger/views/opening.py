"""Carrying typed counts into the ledger as its opening balance."""

from dataclasses import replace
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from projects import state
from projects.ledger import writing
from projects.ledger.change_set import ChangeSet
from projects.ledger.forms import SpendingForm
from projects.ledger.funds import VoucherFunds, funds_of
from projects.ledger.opening import CARRIED, DECLINED, OpeningBalance
from projects.ledger.views.saving import show_refusal
from projects.ledger.writing import ChangeRequest
from projects.models import LedgerChange
from projects.state import permissions
from quantifier.accounts.models import User
from quantifier.accounts.permissions import SignedInRequest
from quantifier.errors import RefusedError

_SUMMARIES = {
    CARRIED: "Added the previously reported counts as an opening balance",
    DECLINED: "Left the previously reported counts out of the ledger",
}


@transaction.atomic
def opening_balance(request: SignedInRequest, reference: str) -> HttpResponse:
    project, standing = permissions.get_own_ledger(request.user, reference)
    if request.method == "POST":
        standing = state.lock(project)
    (funds,) = funds_of([standing])
    whole = funds.whole_opening
    left = funds.opening
    award = funds.award
    if not (whole and left):
        messages.info(request, "No previously reported counts are left to add to this ledger.")
        return redirect("ledger", reference)
    form = SpendingForm(request.POST or None)
    rules = award.program.vouchers
    context: dict[str, Any] = {"project": project, "form": form, "whole": whole, "left": left}
    if (answer := request.POST.get("answer")) in _SUMMARIES and form.is_valid():
        try:
            if answer != whole.answer:  # else it is a repeated click
                _save(request.user, funds, replace(whole, answer=answer), form.agreed)
        except RefusedError as refusal:
            context |= show_refusal(form, refusal)
        else:
            messages.success(request, f"{_SUMMARIES[answer]}.")
            return redirect("ledger", reference)
    remaining = {line.kind: line.number for line in left.lines}
    lines = [(rules.name(kind), number, remaining.get(kind, 0)) for kind, number, _ in whole.lines]
    return render(request, "ledger/opening.html", context | {"lines": lines})


def _save(user: User, funds: VoucherFunds, opening: OpeningBalance, beyond_free: Decimal) -> None:
    award = funds.award
    if funds.opening and opening.is_carried:
        for line in funds.opening.lines:
            if problem := award.program.vouchers.why_not(line.kind, award.factor_set.load()):
                _column, message = problem
                raise RefusedError(message)
    request = ChangeRequest(
        user=user,
        token=uuid4(),
        summary=_SUMMARIES[opening.answer],
        beyond_free=beyond_free,
        source=LedgerChange.Source.FORM,
    )
    writing.save_change(award.project, ChangeSet(opening=opening), request)
