"""Starting an application, an amendment or a report."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from projects.calculators.views import CALCULATORS
from projects.estimates import drafts
from projects.estimates.forms.draft import draft_form, saved_input
from projects.estimates.forms.moves import PaperStartForm, StartForm
from projects.models import Estimate, Origin, Project
from projects.programs import PROGRAMS
from projects.state import ProjectState, permissions
from quantifier.accounts.permissions import SignedInRequest, for_capcoa, for_staff
from quantifier.errors import RefusedError
from quantifier.web.forms import refusal_on
from quantifier.web.kept_input import form_data


@for_staff
def start_application(request: SignedInRequest) -> HttpResponse:
    method, figures = _calculator_figures(request)
    form = StartForm(form_data(request), method=method)
    if request.method == "POST" and form.is_valid():
        with refusal_on(form, "round"):
            with transaction.atomic():
                answers = form.cleaned_data
                draft, is_new = drafts.start_project(request.user, answers["round"], answers["start_key"])
                if is_new and figures:
                    drafts.save(request.user, draft, draft_form(saved_input(draft) | figures, draft=draft).answers())
            return redirect(draft.url("edit"))
    ended = (Project.Status.REJECTED, Project.Status.WITHDRAWN, Project.Status.STRUCK, Project.Status.CANCELLED)
    existing = permissions.visible_projects(request.user).filter(round__in=form.rounds).exclude(status__in=ended)
    context = {
        "form": form,
        "from_calculator": bool(figures),
        "existing": existing.order_by("pk"),
        "calculator": CALCULATORS.get(method),
    }
    return render(request, "estimates/start.html", context)


def _calculator_figures(request: SignedInRequest) -> tuple[str, dict[str, str]]:
    """A calculator's method, and its entries in this page's address, named as the draft's form names them."""
    found = ((method, program.from_calculator(request.GET)) for method, program in PROGRAMS.items())
    return next(((method, figures) for method, figures in found if figures is not None), ("", {}))


@require_POST
def start_revision(request: SignedInRequest, reference: str, stage: str, on_paper: bool = False) -> HttpResponse:
    project = permissions.get_project(request.user, reference)
    try:
        draft = drafts.start_revision(
            request.user, project, stage, resume_withdrawn="resume" in request.GET, on_paper=on_paper
        )
    except RefusedError as refusal:
        messages.warning(request, str(refusal))
        return redirect(project)
    return redirect(draft.url("choose-factors" if "factors" in request.GET and not draft.is_report else "edit"))


@for_capcoa
def enter_application(request: SignedInRequest) -> HttpResponse:
    form = PaperStartForm(form_data(request))
    if request.method == "POST" and form.is_valid():
        with refusal_on(form, "round"):
            answers = form.cleaned_data
            draft, _ = drafts.start_project(request.user, answers["round"], answers["start_key"], answers["district"])
            return redirect(draft.url("edit"))
    unfinished = Estimate.objects.filter(origin=Origin.PAPER, status=Estimate.Status.DRAFT)
    drafts_in_order = (
        unfinished.select_related("project__district").prefetch_related("project__estimates").order_by("pk")
    )
    to_finish = [each for each in drafts_in_order if each in ProjectState(each.project.estimates.all()).work_to_do]
    context = {"form": form, "unfinished": to_finish}
    return render(request, "estimates/enter.html", context)
