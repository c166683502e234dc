from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.db.models import Count, F, Window
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from projects.models import Estimate
from projects.programs import PROGRAMS
from projects.statewide.charts import tables
from projects.statewide.drill_down import drill_down
from projects.statewide.figures import PARTS, statewide
from projects.statewide.selection import Selection, SelectionForm
from projects.statewide.workbook import statewide_workbook
from quantifier.accounts.permissions import SignedInRequest, for_oversight
from quantifier.pdf import render_shared_pdf
from quantifier.web.downloads import download

_FIRST_IN_THE_QUEUE = 3
_LAGGING_ON_A_PAGE = 25


class Tab(NamedTuple):
    label: str
    needs: Collection[str] = ()
    route: str = ""


TABS = {
    "overview": Tab("Overview", ("counties", "priorities", "progress"), "statewide"),
    **{
        name: tab._replace(route=f"statewide-{name}")
        for name, tab in {
            "results": Tab("Results", ("progress", "notes")),
            "districts": Tab("Districts"),
            "counties": Tab("Counties", ("counties",)),
            "types": Tab("Types", ("kinds",)),
            "rounds": Tab("Rounds", ("rounds",)),
            "priorities": Tab("Priority populations", ("priorities",)),
            "money": Tab("Money"),
            "behind": Tab("Behind or overdue", ("lagging",)),
        }.items()
    },
}
BREAKDOWNS = {
    "districts": "District",
    "counties": "County",
    "types": "Type",
    "rounds": "Round",
    "priorities": "Priority population",
}
"""These share one place in the row of tabs."""
_IN_A_PDF = {
    "pdf": [part for part in PARTS if part != "projects"],
    "brief": ("counties", "priorities", "progress", "kinds"),
}


def _whole(form: SelectionForm) -> Selection | None:
    """Allocations cannot be told by type, priority or county, so only the list of projects narrows by those."""
    selection = form.selection()
    return selection and selection.whole


def _row_of_tabs(current: str) -> list[tuple[str, str, bool]]:
    """Each tab's label and route, and whether it is open."""
    row = [(tab.label, tab.route, name == current) for name, tab in TABS.items() if name not in BREAKDOWNS]
    row.insert(2, ("Breakdowns", TABS["districts"].route, current in BREAKDOWNS))
    return row


def _breakdowns(current: str, *, has_priorities: bool) -> list[tuple[str, str, bool]]:
    if current not in BREAKDOWNS:
        return []
    offered = (name for name in BREAKDOWNS if name != "priorities" or has_priorities)
    return [(BREAKDOWNS[name], TABS[name].route, name == current) for name in offered]


@for_oversight
@require_safe
def dashboard(request: SignedInRequest, tab: str = "overview") -> HttpResponse:
    form = SelectionForm(request.GET)
    selection = _whole(form)
    program = form.shown_program
    kept = selection or Selection()
    context: dict[str, Any] = {
        "form": form,
        "programs": [(each, kept.query(program=each, round=None, measure="")) for each in PROGRAMS.values()],
        "selection": selection,
        "tabs": _row_of_tabs(tab),
        "breakdowns": _breakdowns(tab, has_priorities=program.has_priorities),
        "tab": TABS[tab],
        "part": f"statewide/figures.html#{tab}",
    }
    if selection:
        of_cost = (each for each in program.summed if each.kind == "money")
        measures = None if tab == "results" else {*program.leading, selection.shown_measure, *of_cost}
        figures = statewide(selection, only=TABS[tab].needs, measures=measures)
        context |= tables(figures, linked=True, sort=request.GET.get("sort", ""))
        if tab == "behind":
            context["page"] = Paginator(context["shown"].lagging().rows, _LAGGING_ON_A_PAGE).get_page(
                request.GET.get("page")
            )
    if request.user.is_reviewer:
        waiting = Estimate.objects.filter(status=Estimate.Status.SUBMITTED).order_by("submitted_at", "pk")
        of_each = {"reference": F("project__reference"), "name": F("project__title"), "all": Window(Count("pk"))}
        context["waiting"] = list(waiting.values("number", **of_each)[:_FIRST_IN_THE_QUEUE])
    return render(request, "statewide/dashboard.html", context)


def _to_correct(request: SignedInRequest) -> HttpResponse:
    return redirect(f"{reverse('statewide')}?{request.GET.urlencode()}")


@for_oversight
@require_safe
def counted_projects(request: SignedInRequest) -> HttpResponse:
    selection = SelectionForm(request.GET).selection()
    if selection is None:
        return _to_correct(request)
    context = drill_down(selection, request.GET.get("sort", ""), request.GET.get("page"))
    return render(request, "statewide/projects.html", context)


@for_oversight
@require_safe
def report(request: SignedInRequest, kind: str) -> HttpResponse:
    selection = _whole(SelectionForm(request.GET))
    if selection is None:
        return _to_correct(request)
    as_of = selection.as_of or timezone.localdate()
    parts = (selection.program.method, selection.district or "statewide", selection.round or "", as_of)
    name = slugify(" ".join(map(str, parts)))
    if kind == "xlsx":
        return download(statewide_workbook(replace(selection, as_of=as_of)), f"{name}.xlsx")
    context = {"folder": selection.program.templates, "as_of": as_of, "scope": replace(selection, as_of=None)}
    content = render_shared_pdf(f"statewide/{kind}.html", tables(statewide(selection, only=_IN_A_PDF[kind])) | context)
    return download(content, f"{name}-brief.pdf" if kind == "brief" else f"{name}.pdf")
