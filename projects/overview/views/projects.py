from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from projects.ledger.funds import funds_in, funds_of
from projects.ledger.paper_reports import vouchers_of
from projects.ledger.progress import priority_reach, progress, reported_progress
from projects.ledger.reading import Ledger
from projects.models import Project, Round
from projects.overview.filters import ProjectFilter
from projects.overview.next_steps import capcoa_tools, district_tools, is_withdrawn_by_capcoa, next_steps
from projects.reports.summary import summarize
from projects.state import permissions
from projects.state.past import ProjectView, project_view
from projects.state.schedule import pace_of
from quantifier.accounts.permissions import SignedInRequest

TABS = {
    "overview": "Overview",
    "results": "Results",
    "progress": "Progress",
    "co-benefits": "Co-benefits",
    "calculation": "Calculation",
    "history": "Details and history",
}
_WITHIN_RESULTS = ("progress", "co-benefits", "calculation")
"""These are folded sections of the Results tab. Each has an address at which it is first, and open."""


def project_list(request: SignedInRequest) -> HttpResponse:
    filters = ProjectFilter(request.GET)
    projects = filters.apply(permissions.visible_projects(request.user)).prefetch_related("estimates").order_by("-pk")
    page = Paginator(projects, 25).get_page(request.GET.get("page"))
    context = {
        "filters": filters,
        "page": page,
        "rows": [(project, permissions.visible_state(request.user, project.estimates.all())) for project in page],
        "has_open_round": Round.objects.open().exists(),
    }
    return render(request, "overview/list.html", context)


def route_of(tab: str) -> str:
    return "project" if tab == "overview" else f"project-{tab}"


def project_page(request: SignedInRequest, reference: str, tab: str = "overview") -> HttpResponse:
    user = request.user
    view = project_view(request, reference)
    project = view.project
    standing = view.standing
    program = view.project.program
    is_lead = permissions.is_lead_staff(user, project) and not view.as_of
    has_figures = project.status != Project.Status.CANCELLED
    current_tab = "results" if tab in _WITHIN_RESULTS else tab
    addresses = {name: reverse(route_of(name), args=[project.reference]) + view.query for name in TABS}
    summary = summarize(project, standing)
    has_ledger = is_lead and program.has_vouchers and bool(standing.award)
    context = vars(view) | {
        "seen": view,
        "folder": program.templates,
        "summary": summary,
        "tab": tab,
        "label": TABS[tab],
        "part": f"overview/project_tabs.html#{current_tab}",
        "current_tab": current_tab,
        "sections": _WITHIN_RESULTS,
        "addresses": addresses,
        "has_figures": has_figures,
        "has_ledger": has_ledger,
    }
    if current_tab == "results":
        context |= _progress(view, has_ledger=has_ledger)
    if tab == "overview":
        context["glance"] = [
            (row, addresses["calculation" if row.measure.kind != "money" else "results"]) for row in summary.glance
        ]
    if tab == "overview" and not view.as_of:
        context |= {
            "steps": (steps := next_steps(user, project, standing)),
            "latest": [each for each in view.timeline[:1] if each not in (step.event for step in steps)],
            "is_withdrawn_by_capcoa": is_withdrawn_by_capcoa(standing),
            "tools": [*district_tools(user, project, standing), *capcoa_tools(user, project, standing)],
            "pace": pace_of(project, standing, view.timeline),
            # Totals only, so CAPCOA sees them too. An auditor, or a district that is only served, does not.
            "funds": next(iter(funds_of([standing])), None)
            if (user.is_capcoa or is_lead) and not standing.is_over
            else None,
        }
    return render(request, "overview/project.html", context)


def _progress(view: ProjectView, *, has_ledger: bool) -> dict[str, Any]:
    """The lead district sees its ledger as it stands. Others see what the last approved report covered."""
    if (award := view.standing.award) is None:
        return {}
    ledger = Ledger.now(award.project) if has_ledger else vouchers_of(view.standing.report)
    if ledger is None or not ledger.counted().exists():
        return {"progress": reported_progress(view.standing, award)}
    return {
        "ledger": ledger,
        "funds": funds_in(ledger, view.standing) if has_ledger else None,
        "reach": priority_reach(ledger) if award.program.has_priorities else None,
        "progress": progress(ledger, award),
    }
