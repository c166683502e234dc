"""Starting an application, an amendment or a report."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from projects import access, drafts
from projects.calculators.views import CALCULATORS
from projects.forms.draft import draft_form, saved_input
from projects.forms.equipment import field_names
from projects.forms.figures import named_types
from projects.forms.moves import StartForm
from projects.models import Project
from projects.models.estimate import PRICE_FIELDS, count_name
from quantifier.accounts.access import SignedInRequest, role_required
from quantifier.accounts.models import Role
from quantifier.errors import RefusedError
from quantifier.methods import lawn_garden, woodsmoke
from quantifier.web.kept_input import form_data


@role_required(Role.STAFF)
def start_application(request: SignedInRequest) -> HttpResponse:
    method, figures = _calculator_figures(request)
    form = StartForm(form_data(request), method=method)
    if request.method == "POST" and form.is_valid():
        try:
            with transaction.atomic():
                answers = form.cleaned_data
                draft, is_new = drafts.start_project(request.user, answers["round"], answers["start_key"])
                if is_new and figures:
                    drafts.save(request.user, draft, draft_form(saved_input(draft) | figures, draft=draft).answers())
            return redirect(draft.url("edit"))
        except RefusedError as refusal:
            form.add_error("round", str(refusal))
    ended = (Project.Status.REJECTED, Project.Status.WITHDRAWN)
    existing = access.visible_projects(request.user).filter(round__in=form.rounds).exclude(status__in=ended)
    context = {
        "form": form,
        "from_calculator": bool(figures),
        "existing": existing.order_by("pk"),
        "calculator": CALCULATORS.get(method),
    }
    return render(request, "projects/start.html", context)


def _calculator_figures(request: SignedInRequest) -> tuple[str, dict[str, str]]:
    """A calculator's method, and its entries in this page's address, named as the draft's form names them."""
    if any(name in request.GET for name in field_names()):
        return lawn_garden.METHOD, {name: text for name in field_names() if (text := request.GET.get(name))}
    names = {count_name(kind): count_name(kind) for kind in named_types(request.GET)}
    names |= {name: name for name in ("program_funds", *PRICE_FIELDS)} | {"other_funds": "other_amount_1"}
    figures = {theirs: text for ours, theirs in names.items() if (text := request.GET.get(ours))}
    return woodsmoke.METHOD if figures else "", figures


@require_POST
def start_revision(request: SignedInRequest, reference: str, stage: str) -> HttpResponse:
    project = access.get_project(request.user, reference)
    try:
        draft = drafts.start_revision(request.user, project, stage, resume_withdrawn="resume" in request.GET)
    except RefusedError as refusal:
        messages.warning(request, str(refusal))
        return redirect(project)
    return redirect(draft.url("choose-factors" if "factors" in request.GET and not draft.is_report else "edit"))
