from copy import copy
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.functional import SimpleLazyObject

from projects.discussion.comments import comments_for
from projects.ledger.funds import funds_of
from projects.ledger.progress import progress, reach, reported_progress
from projects.ledger.reading import Ledger
from projects.models import Estimate, Event, Project, Round
from projects.overview.filters import ProjectFilter
from projects.overview.next_steps import capcoa_tools, next_steps
from projects.reports.summary import summarize
from projects.standing import Standing, access
from projects.standing.approved import counting_events
from projects.standing.schedule import pace_of
from quantifier.accounts.access import SignedInRequest
from quantifier.web.forms import DayField


def project_list(request: SignedInRequest) -> HttpResponse:
    filters = ProjectFilter(request.GET)
    projects = filters.apply(access.visible_projects(request.user)).prefetch_related("estimates").order_by("-pk")
    page = Paginator(projects, 25).get_page(request.GET.get("page"))
    context = {
        "filters": filters,
        "page": page,
        "rows": [(project, access.standing_for(request.user, project.estimates.all())) for project in page],
        "has_open_round": Round.objects.open().exists(),
    }
    return render(request, "overview/list.html", context)


def project_page(request: SignedInRequest, reference: str) -> HttpResponse:
    project = access.get_project(request.user, reference)
    standing = access.standing_for(request.user, Standing.of(project).estimates)
    timeline = list(access.timeline(request.user, project))
    context = _as_of(project, standing, timeline, _day(request.GET.get("as_of"))) or {
        **_figures(project, standing, timeline, is_lead=access.leads(request.user, project)),
        "steps": next_steps(request.user, project, standing),
        "tools": capcoa_tools(request.user, project, standing),
        "pace": pace_of(project, standing, timeline),
        # Totals only, so CAPCOA sees them too. An auditor, or a district that is only served, does not.
        "funds": next(iter(funds_of([standing])), None)
        if request.user.is_capcoa or access.leads(request.user, project)
        else None,
        "comment_count": comments_for(request.user, project).count(),
    }
    return render(request, "overview/project.html", context)


def _day(text: str | None) -> date | None:
    try:
        day: date = DayField().clean(text)
    except ValidationError:
        return None
    return day


def _as_of(project: Project, now: Standing, timeline: list[Event], as_of: date | None) -> dict[str, Any] | None:
    """The page of what counted at the end of that day, to agree with statewide figures. None if nothing did."""
    if as_of is None:
        return None
    events = [event for event in timeline if event.day <= as_of]
    approvals = [event.estimate for event in counting_events(timeline, as_of)]
    standing = Standing(copy(each) for each in now.estimates if each in approvals)
    for each in standing.estimates:
        each.status = Estimate.Status.APPROVED  # even if that was taken back later
    if standing.award is None:
        return None
    project.status, project.title = standing.status, standing.award.title
    return _figures(project, standing, events, is_lead=False) | {"as_of": as_of, "last_approved": approvals[0]}


def _figures(project: Project, standing: Standing, timeline: list[Event], *, is_lead: bool) -> dict[str, Any]:
    """Those of submitted estimates are drawn once. A draft's are drawn each time."""
    frozen = [(each.pk, each.status, each.submitted_at) for each in standing.estimates if each.revision]
    return _reach_and_progress(standing, is_lead=is_lead and project.program.has_vouchers) | {
        "project": project,
        "folder": project.program.templates,
        "standing": standing,
        "summary": SimpleLazyObject(lambda: summarize(project, standing)),
        "timeline": timeline,
        "keep_for": None if frozen else 0,
        "rests_on": (frozen, project.round.name, project.round.cost_effectiveness_limit),
    }


def _reach_and_progress(standing: Standing, *, is_lead: bool) -> dict[str, Any]:
    """The lead district sees its ledger as it stands. Others see what the last approved report covered."""
    if (award := standing.award) is None:
        return {}
    ledger = Ledger.now(award.project) if is_lead else Ledger.of(standing.report)
    if ledger is None or not ledger.counted().exists():
        return {"has_ledger": is_lead, "progress": reported_progress(standing, award)}
    return {
        "has_ledger": is_lead,
        "ledger": ledger,
        "reach": SimpleLazyObject(lambda: reach(ledger)) if award.program.has_priorities else None,
        "progress": SimpleLazyObject(lambda: progress(ledger, award)),
    }
