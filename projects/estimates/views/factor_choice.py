"""An amendment's choice of factor set version."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from projects.estimates import drafts
from projects.estimates.factor_versions import factor_change_blocker, impact
from projects.estimates.forms.moves import FactorChoiceForm
from projects.state import ProjectState, permissions
from quantifier.accounts.permissions import SignedInRequest
from quantifier.web.forms import refusal_on
from quantifier.web.kept_input import form_data


def choose_factors(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    draft = permissions.get_own_estimate(request.user, reference, number)
    standing = ProjectState.of(draft.project)
    if draft.is_report or standing.award is None:
        raise Http404
    if not draft.is_draft:
        return redirect(draft.url("edit"))

    current = standing.award.factor_set
    newer = current.newer()
    form = FactorChoiceForm(form_data(request), amendment=draft, offered=[current, *newer])
    if request.method == "POST" and form.is_valid():
        with refusal_on(form, "factor_set"):
            drafts.choose_factors(request.user, draft, form.cleaned_data["factor_set"])
            messages.success(request, f"This amendment uses {draft.factor_set}. Give your reason, then submit it.")
            return redirect(draft.url("edit"))
    options = [(each, impact(standing.award, each.load()), factor_change_blocker(each, standing)) for each in newer]
    context = {"form": form, "estimate": draft, "project": draft.project, "current": current, "options": options}
    return render(request, "estimates/choose_factors.html", context)
