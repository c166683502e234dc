"""Checking and submitting, reviewing, withdrawing and discarding."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render

from projects.discussion.comments import comments_for
from projects.estimates import drafts, workflow
from projects.estimates.changes import changes_to
from projects.estimates.completeness import cautions
from projects.estimates.forms.draft import draft_form
from projects.estimates.forms.moves import DecisionForm, MoveForm, SubmitForm
from projects.ledger.checks import report_findings
from projects.ledger.funds import offer_beside
from projects.ledger.progress import reported_from
from projects.ledger.reading import Ledger
from projects.models import Action, Estimate, Project, StoredReport
from projects.money.limits import available_to, cost_at_caps
from projects.standing import Standing, access
from quantifier.accounts.access import SignedInRequest, for_reviewers
from quantifier.errors import RefusedError
from quantifier.methods.comparison import compare
from quantifier.web.kept_input import form_data

_DONE = {
    Action.SUBMIT: "The {} is submitted. A CAPCOA reviewer will look at it next.",
    Action.WITHDRAW: "The {} is withdrawn.",
    Action.DISCARD: "The draft {} is discarded.",
    Action.APPROVE: "The {} is approved, and its PDF is stored.",
    Action.REQUEST_CHANGES: "The {} is back with the district for changes.",
    Action.REJECT: "The {} is rejected.",
}
_NOT_YET_PRINTED = "The {} is approved. Its PDF could not be printed just now, and will be stored as soon as it is."


@for_reviewers
def queue(request: SignedInRequest) -> HttpResponse:
    waiting = Estimate.objects.filter(status=Estimate.Status.SUBMITTED).order_by("submitted_at", "pk")
    page = Paginator(waiting.select_related("project__district", "project__round", "factor_set"), 50)
    return render(request, "estimates/queue.html", {"page": page.get_page(request.GET.get("page"))})


def estimate_page(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    """A submitted revision, with the decision form for a reviewer."""
    estimate = access.get_estimate(request.user, reference, number)
    decides = workflow.MOVES[Action.APPROVE].allowed(request.user, estimate)
    if request.method == "POST" and not decides:
        raise PermissionDenied
    if estimate.is_draft:
        return redirect(estimate.url("edit"))
    form = DecisionForm(form_data(request))
    if request.method == "POST" and form.is_valid() and _moved(request, form.cleaned_data["decision"], estimate, form):
        return redirect(estimate.project)
    standing = Standing.of(estimate.project)
    context = _answers(estimate, standing) | {
        # A refused decision keeps its form, so that the comment can still be copied.
        "form": form if decides and (form.is_bound or estimate.status == Estimate.Status.SUBMITTED) else None,
        "may_withdraw": workflow.may(request.user, Action.WITHDRAW, estimate) and estimate in standing.open_work,
        "is_own_submission": request.user.is_reviewer and not decides,
        "comment_count": comments_for(request.user, estimate.project).count(),
        "events": estimate.events.exclude(action=Action.START),
        "sha256": StoredReport.objects.filter(estimate=estimate).values_list("sha256", flat=True).first(),
    }
    return render(request, "estimates/estimate.html", context)


def check(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    draft = access.get_own_estimate(request.user, reference, number)
    if request.method == "POST":
        drafts.keep_explanations(draft, request.POST)
    if "typing" in request.POST:
        return HttpResponse()
    standing = Standing.of(draft.project)
    findings = report_findings(draft, standing.award) if draft.is_report and standing.award else []
    earlier = dict(draft.based_on.findings.values_list("code", "explanation")) if draft.based_on else {}
    form = SubmitForm(form_data(request), findings=findings, earlier=earlier)
    form.initial.update(draft.explanations or {})
    if request.method == "POST" and form.is_valid() and _moved(request, Action.SUBMIT, draft, form):
        return redirect(draft.project)
    if not form.is_bound and not draft.is_draft:
        return redirect(draft.url("edit"))
    if not form.is_bound and (draft.faulty_input or not draft_form(None, draft=draft).is_complete()):
        return redirect(f"{draft.url('edit')}?incomplete")
    obstacle = workflow.why_not(Action.SUBMIT, draft, standing)
    if any(finding.is_error for finding in findings):
        obstacle = "Correct the errors below in the ledger first."
    context = {"form": form, "obstacle": obstacle, "findings": findings, "offer": offer_beside(draft)}
    return render(request, "estimates/check.html", _answers(draft, standing) | context)


def give_up(request: SignedInRequest, reference: str, number: int, action: Action) -> HttpResponse:
    """Asks before withdrawing a submission or discarding a draft."""
    estimate = access.get_own_estimate(request.user, reference, number)
    project = estimate.project
    form = MoveForm(form_data(request))
    if request.method == "POST" and form.is_valid() and _moved(request, action, estimate, form):
        return redirect("projects" if estimate.project.status == Project.Status.DISCARDED else project)
    if not form.is_bound and not workflow.may(request.user, action, estimate):
        messages.info(request, workflow.what_became_of(estimate))
        return redirect("projects" if project.status == Project.Status.DISCARDED else project)
    context = {
        "form": form,
        "estimate": estimate,
        "project": project,
        "deadline": workflow.missed_deadline(estimate),
        "seen": workflow.view_mark(estimate, Standing.of(project)),
    }
    return render(request, f"estimates/{action}.html", context)


def _moved(request: SignedInRequest, action: Action, estimate: Estimate, form: MoveForm) -> bool:
    try:
        comment, seen = form.cleaned_data["comment"], request.POST.get("seen", "")
        explanations = form.explanations() if isinstance(form, SubmitForm) else {}
        workflow.make_move(request.user, action, estimate, comment=comment, seen=seen, explanations=explanations)
    except RefusedError as refusal:
        form.add_error(None, str(refusal))
        return False
    is_unprinted = action == Action.APPROVE and not StoredReport.objects.filter(estimate=estimate).exists()
    messages.success(request, (_NOT_YET_PRINTED if is_unprinted else _DONE[action]).format(estimate.kind))
    return True


def _answers(estimate: Estimate, standing: Standing) -> dict[str, Any]:
    """The district checks the same page that the reviewer then reads."""
    benefits = estimate.benefits()
    is_open = estimate.status in (Estimate.Status.DRAFT, Estimate.Status.SUBMITTED)
    award = standing.award if estimate.is_report else None
    asks_for_money = award is None or estimate.funds.program > award.funds.program
    return {
        "estimate": estimate,
        "project": estimate.project,
        "folder": estimate.program.templates,
        "benefits": benefits,
        "co_benefits": estimate.co_benefits(benefits),
        "award": award,
        "comparison": compare(award.benefits(), benefits) if award else None,
        "findings": estimate.findings.all(),
        **reported_from(Ledger.of(estimate)),
        "changes": changes_to(estimate, standing),
        "cautions": cautions(estimate, standing) if is_open else [],
        "cost_at_caps": None if estimate.is_report else cost_at_caps(benefits, estimate.project.round),
        "available": available_to(estimate, standing) if is_open and asks_for_money else None,
        "seen": workflow.view_mark(estimate, standing),
    }
