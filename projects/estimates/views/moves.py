"""Checking and submitting, reviewing, withdrawing and discarding."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import redirect, render

from projects.discussion.comments import comments_for
from projects.estimates import drafts, workflow
from projects.estimates.cautions import cautions
from projects.estimates.changes import changes_to
from projects.estimates.forms.draft import draft_form
from projects.estimates.forms.moves import DecisionForm, EntryForm, MoveForm, SubmitForm
from projects.estimates.hints import hints
from projects.ledger.checks import report_findings
from projects.ledger.funds import unanswered_opening
from projects.ledger.progress import reported_from
from projects.ledger.reading import Ledger
from projects.models import Action, Estimate, Project, StoredReport
from projects.models.record import DRAFTING
from projects.money.effects import committed_money_blocker, effect_of_approving
from projects.money.limits import available_to, cost_at_caps
from projects.state import ProjectState, permissions
from quantifier.accounts.permissions import SignedInRequest, for_reviewers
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
    Action.ENTER: "The {} is entered, and the district is told. Someone else must now decide on it.",
    Action.OFFER: "Your offer is with the district. The {} comes back to the queue when it accepts.",
    Action.TAKE_BACK: "The {} no longer counts, and the district is told.",
    Action.REDUCE: "The award is reduced, and the district is told.",
    Action.CANCEL: "The project is canceled, and the district is told.",
    Action.CLOSE: "The project is closed, and the district is told.",
}
_NOT_YET_PRINTED = "The {} is approved. Its PDF could not be printed just now, and will be stored as soon as it is."


@for_reviewers
def queue(request: SignedInRequest) -> HttpResponse:
    waiting = Estimate.objects.filter(status=Estimate.Status.SUBMITTED).order_by("submitted_at", "pk")
    page = Paginator(waiting.select_related("project__district", "project__round", "factor_set"), 50)
    return render(request, "estimates/queue.html", {"page": page.get_page(request.GET.get("page"))})


def estimate_page(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    """A submitted revision, with the decision form for a reviewer."""
    estimate = permissions.get_estimate(request.user, reference, number)
    decides = workflow.MOVES[Action.APPROVE].allowed(request.user, estimate)
    if request.method == "POST" and not decides:
        raise PermissionDenied
    if estimate.is_draft:
        return redirect(estimate.url("edit"))
    form = DecisionForm(form_data(request), is_report=estimate.is_report)
    if request.method == "POST" and form.is_valid() and moved(request, form.cleaned_data["decision"], estimate, form):
        return redirect(estimate.project)
    standing = _with_parts(estimate)
    events = estimate.events.exclude(action__in=() if estimate.is_on_paper else DRAFTING)
    compared = hints(estimate) if estimate.status == Estimate.Status.SUBMITTED and request.user.is_capcoa else None
    context = _answers(estimate, standing) | {
        # A refused decision keeps its form, so that the comment can still be copied.
        "form": form if decides and (form.is_bound or estimate.status == Estimate.Status.SUBMITTED) else None,
        "may_withdraw": workflow.may(request.user, Action.WITHDRAW, estimate) and estimate in standing.open_work,
        "may_take_back": workflow.may(request.user, Action.TAKE_BACK, estimate)
        and estimate in (standing.award, standing.report),
        "hints": compared,
        "odd": [each for each in compared or () if each.is_odd],
        "undone": next((each for each in events if each.action in (Action.TAKE_BACK, Action.STRIKE)), None),
        "is_own_submission": request.user.is_reviewer and not decides,
        "comment_count": comments_for(request.user, estimate.project).count(),
        "events": events,
        "sha256": StoredReport.objects.filter(estimate=estimate).values_list("sha256", flat=True).first(),
    }
    return render(request, "estimates/estimate.html", context | _money(request, estimate, standing))


def _with_parts(estimate: Estimate) -> ProjectState:
    """The state of the estimate's project, with the parts that the page reads many times."""
    standing = ProjectState(
        estimate if each == estimate else each for each in ProjectState.of(estimate.project).estimates
    )
    prefetch_related_objects(standing.estimates, estimate.program.relation, "other_funds", "districts_served")
    if earlier := next((each for each in standing.estimates if each.pk == estimate.based_on_id), None):
        estimate.based_on = earlier
    return standing


def check(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    draft = permissions.get_own_estimate(request.user, reference, number)
    if request.method == "POST":
        drafts.keep_explanations(draft, request.POST)
    if "typing" in request.POST:
        return HttpResponse()
    standing = ProjectState.of(draft.project)
    findings = report_findings(draft, standing.award) if draft.is_report and standing.award else []
    earlier = dict(draft.based_on.findings.values_list("code", "explanation")) if draft.based_on else {}
    action, form_class = (Action.ENTER, EntryForm) if draft.is_on_paper else (Action.SUBMIT, SubmitForm)
    if not workflow.MOVES[action].allowed(request.user, draft):
        return redirect(draft)
    form = form_class(form_data(request), findings=findings, earlier=earlier)
    form.initial.update(draft.explanations or {})
    if isinstance(form, EntryForm):
        form.ask_about_date(draft)
    if request.method == "POST" and form.is_valid() and moved(request, action, draft, form):
        return redirect(draft.project)
    if not form.is_bound and not draft.is_draft:
        return redirect(draft.url("edit"))
    if not form.is_bound and (draft.faulty_input or not draft_form(None, draft=draft).is_complete()):
        return redirect(f"{draft.url('edit')}?incomplete")
    obstacle = workflow.blocker(action, draft, standing)
    if any(finding.is_error for finding in findings):
        obstacle = "Correct the errors below in the ledger first."
    context = {"form": form, "obstacle": obstacle, "findings": findings, "offer": unanswered_opening(draft)}
    return render(
        request, "estimates/check.html", _answers(draft, standing) | _money(request, draft, standing) | context
    )


def withdraw_or_discard(request: SignedInRequest, reference: str, number: int, action: Action) -> HttpResponse:
    """Asks before withdrawing a submission or discarding a draft."""
    estimate = permissions.get_own_estimate(request.user, reference, number)
    project = estimate.project
    form = MoveForm(form_data(request))
    if request.method == "POST" and form.is_valid() and moved(request, action, estimate, form):
        return redirect("projects" if estimate.project.status == Project.Status.DISCARDED else project)
    if not form.is_bound and not workflow.may(request.user, action, estimate):
        messages.info(request, workflow.last_move_message(estimate))
        return redirect("projects" if project.status == Project.Status.DISCARDED else project)
    context = {
        "form": form,
        "estimate": estimate,
        "project": project,
        "deadline": workflow.missed_deadline(estimate),
        "seen": workflow.view_mark(estimate, ProjectState.of(project)),
    }
    return render(request, f"estimates/{action}.html", context)


def moved(request: SignedInRequest, action: Action, estimate: Estimate, form: MoveForm) -> bool:
    try:
        comment = form.cleaned_data["comment"]
        seen = request.POST.get("seen", "")
        explanations = form.explanations() if isinstance(form, SubmitForm) else {}
        more = {name: form.cleaned_data.get(name) for name in ("amount", "received_on")}
        event = workflow.make_move(
            request.user, action, estimate, comment=comment, seen=seen, explanations=explanations, **more
        )
    except RefusedError as refusal:
        form.add_error(None, str(refusal))
        return False
    is_unprinted = action == Action.APPROVE and not StoredReport.objects.filter(estimate=estimate).exists()
    done = (_NOT_YET_PRINTED if is_unprinted else _DONE[action]).format(estimate.kind)
    if event.estimate.is_adjustment and event.particulars:
        done += f" {event.particulars}"
    messages.success(request, done, extra_tags="decision" if isinstance(form, DecisionForm) else "")
    return True


def _money(request: SignedInRequest, estimate: Estimate, standing: ProjectState) -> dict[str, Any]:
    """What approving it would do. A live ledger's totals are only for its district and for CAPCOA."""
    is_open = estimate.status in (Estimate.Status.DRAFT, Estimate.Status.SUBMITTED)
    decides_or_sends = request.user.is_capcoa or permissions.is_lead_staff(request.user, estimate.project)
    if not (is_open and decides_or_sends) or workflow.sending_blocker(estimate.stage, standing):
        return {}
    return {"effect": effect_of_approving(estimate, standing), "stranded": committed_money_blocker(estimate, standing)}


def _answers(estimate: Estimate, standing: ProjectState) -> dict[str, Any]:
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
