"""What a reviewer can still do once something is approved."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from projects.estimates import adjustments, workflow
from projects.estimates.forms.moves import ReasonForm, ReductionForm
from projects.estimates.views.moves import moved
from projects.models import Action, Estimate
from projects.money.effects import effect_of_taking_back
from projects.state import ProjectState, permissions
from projects.state.approved import unspent
from quantifier.accounts.permissions import SignedInRequest, for_reviewers
from quantifier.web.kept_input import form_data


@for_reviewers
def take_back(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    estimate = permissions.get_estimate(request.user, reference, number)
    standing = ProjectState.of(estimate.project)
    context = {
        "earlier": standing.before(estimate).find(estimate.stage, Estimate.Status.APPROVED),
        "effect": effect_of_taking_back(estimate, standing),
    }
    return _page(request, Action.TAKE_BACK, estimate, "estimates/take_back.html", context)


@for_reviewers
def adjust(request: SignedInRequest, reference: str, number: int, action: Action) -> HttpResponse:
    award = permissions.get_estimate(request.user, reference, number)
    standing = ProjectState.of(award.project)
    if standing.award is None:
        raise Http404
    if award != standing.award and request.method == "GET":
        return redirect(standing.award.url(action))
    held = adjustments.committed(standing)
    holds = award.funds.program if award.kept is None else award.kept
    context = {"heading": adjustments.LABELS[action], "holds": holds, "held": held, "free": unspent(holds, held)}
    return _page(request, action, award, "estimates/rule.html", context)


def _page(
    request: SignedInRequest, action: Action, estimate: Estimate, template: str, more: dict[str, Any]
) -> HttpResponse:
    if not workflow.MOVES[action].allowed(request.user, estimate):
        raise Http404
    form = (ReductionForm if action == Action.REDUCE else ReasonForm)(form_data(request))
    if request.method == "POST" and form.is_valid() and moved(request, action, estimate, form):
        return redirect(estimate.project)
    standing = ProjectState.of(estimate.project)
    is_offered = workflow.may(request.user, action, estimate)
    context = {
        "form": form,
        "action": action,
        "estimate": estimate,
        "project": estimate.project,
        "seen": workflow.view_mark(estimate, standing),
        "obstacle": workflow.blocker(action, estimate, standing)
        if is_offered
        else workflow.last_move_message(estimate),
    }
    return render(request, template, context | more)
