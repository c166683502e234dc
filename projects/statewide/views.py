from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from projects.models import Estimate
from projects.programs import PROGRAMS
from projects.statewide.charts import tables
from projects.statewide.remembered import remembered
from projects.statewide.selection import Selection, SelectionForm
from projects.statewide.workbook import statewide_workbook
from quantifier.accounts.access import SignedInRequest, for_oversight
from quantifier.pdf import render_pdf
from quantifier.web.downloads import download

_FIRST_IN_THE_QUEUE = 4


def _whole(form: SelectionForm) -> Selection | None:
    """Allocations cannot be told by type, priority or county, so only the list of projects narrows by those."""
    selection = form.selection()
    return selection and replace(selection, kind="", priority="", county="")


@for_oversight
@require_safe
def dashboard(request: SignedInRequest) -> HttpResponse:
    form = SelectionForm(request.GET)
    selection = _whole(form)
    kept = selection or Selection()
    tabs = [(program, kept.query(program=program, round=None)) for program in PROGRAMS.values()]
    context: dict[str, Any] = {"form": form, "programs": tabs, "selection": selection}
    if selection:
        context |= {"figures_html": remembered(selection).html, "query": selection.query()}
    if request.user.is_reviewer:
        waiting = Estimate.objects.filter(status=Estimate.Status.SUBMITTED).order_by("submitted_at", "pk")
        context["queue"] = Paginator(waiting.select_related("project__district"), _FIRST_IN_THE_QUEUE).page(1)
    return render(request, "statewide/dashboard.html", context)


def _to_correct(request: SignedInRequest) -> HttpResponse:
    return redirect(f"{reverse('statewide')}?{request.GET.urlencode()}")


@for_oversight
@require_safe
def counted_projects(request: SignedInRequest) -> HttpResponse:
    selection = SelectionForm(request.GET).selection()
    if selection is None:
        return _to_correct(request)
    figures = remembered(selection).figures
    context = {
        "figures": figures,
        "program": selection.program,
        "page": Paginator(figures.by_project, 50).get_page(request.GET.get("page")),
        "back": selection.query(kind="", priority="", county=""),
    }
    return render(request, "statewide/projects.html", context)


@for_oversight
@require_safe
def report(request: SignedInRequest, kind: str) -> HttpResponse:
    selection = _whole(SelectionForm(request.GET))
    if selection is None:
        return _to_correct(request)
    as_of = selection.as_of or timezone.localdate()
    if kind == "xlsx":
        content = statewide_workbook(replace(selection, as_of=as_of))
    else:
        context = {"folder": selection.program.templates, "as_of": as_of, "scope": replace(selection, as_of=None)}
        content = render_pdf("statewide/pdf.html", tables(remembered(selection).figures) | context)
    return download(content, f"{selection.program.method}-statewide-{as_of}.{kind}")
