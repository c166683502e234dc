"""Carrying typed counts into the ledger as its opening balance."""

from dataclasses import replace

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from projects.ledger import writing
from projects.ledger.forms import ChangeForm
from projects.ledger.funds import funds_of
from projects.ledger.opening import CARRIED, DECLINED
from projects.standing import access
from quantifier.accounts.access import SignedInRequest
from quantifier.errors import RefusedError
from quantifier.web.forms import refusal_on

_SUMMARIES = {
    CARRIED: "Carried the typed counts as an opening balance",
    DECLINED: "Left the typed counts out of the ledger",
}


def opening_balance(request: SignedInRequest, reference: str) -> HttpResponse:
    project, standing = access.get_own_ledger(request.user, reference)
    (funds,) = funds_of([standing])
    whole, left, award = funds.whole_opening, funds.opening, funds.award
    if not (whole and left):
        messages.info(request, "No typed counts are left to carry into this ledger.")
        return redirect("ledger", reference)
    form, rules = ChangeForm(request.POST or None), award.program.vouchers
    if (answer := request.POST.get("answer")) in _SUMMARIES and form.is_valid():
        with refusal_on(form):
            refused = (rules.why_not(line.kind, award.factor_set.load()) for line in left.lines if answer == CARRIED)
            if obstacle := next(filter(None, refused), None):
                raise RefusedError(obstacle[1])
            summary, token = _SUMMARIES[answer], form.cleaned_data["token"]
            writing.write(
                request.user,
                project,
                writing.Batch.of([]),
                token=token,
                summary=summary,
                opening=replace(whole, answer=answer),
            )
            messages.success(request, f"{summary}.")
            return redirect("ledger", reference)
    remaining = {line.kind: line.number for line in left.lines}
    lines = [(rules.name(kind), number, remaining.get(kind, 0)) for kind, number, _ in whole.lines]
    context = {"project": project, "form": form, "whole": whole, "left": left, "lines": lines}
    return render(request, "ledger/opening.html", context)
