from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import starmap
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone

from projects.ledger.funds import funds_under_way
from projects.ledger.summary import expiring_counts
from projects.models import Estimate, FundsEntry, Project, Round, UnprintedReport
from projects.money.budgets import DistrictBalance, RoundBudget
from projects.money.tables import MoneyRow, money_tables
from projects.overview.setup import setup
from projects.state import permissions
from projects.state.approved import ApprovedProject, approved_projects
from projects.state.schedule import Pace, paces
from quantifier.accounts.models import User
from quantifier.formats import day
from quantifier.mail.outbox import backlog

_SOON = timedelta(days=45)


@dataclass(frozen=True)
class ToDoItem:
    urgency: int
    label: str
    project: str
    detail: str
    url: str


@login_not_required
def home(request: HttpRequest) -> HttpResponse:
    """The home page, on which each role has its own work."""
    rounds = Round.objects.open()
    if not isinstance(request.user, User):
        return render(request, "overview/home.html", {"rounds": rounds})
    if request.user.is_district_staff:
        return render(request, "overview/district_home.html", {"rounds": rounds, **_of_district(request.user)})
    if not request.user.is_admin:
        return redirect("statewide")
    context = {
        "rounds": rounds,
        "setup": (steps := setup()),
        "next_step": next((step for step in steps if not step.is_done), None),
        "past_rounds": Round.objects.filter(closes_on__lt=timezone.localdate())[:3],
        "waiting": Estimate.objects.filter(status=Estimate.Status.SUBMITTED).count() if request.user.is_reviewer else 0,
        "emails": backlog(),
        "unprinted": UnprintedReport.objects.filter(attempts__gt=0).count(),
    }
    return render(request, "overview/admin_home.html", context)


def _of_district(user: User) -> dict[str, Any]:
    visible = permissions.visible_projects(user)
    led = visible.filter(district_id=user.district_id)
    approved = approved_projects(pk__in=visible.values("pk"))
    own = [project for project in approved if project.district_id == user.district_id]
    under_way = paces(project for project in approved if not project.is_over)
    ended = (Project.Status.REJECTED, Project.Status.WITHDRAWN, Project.Status.STRUCK, Project.Status.CANCELLED)
    live = list(led.exclude(status__in=ended).prefetch_related("estimates").order_by("reference"))
    work = [each for project in live for each in permissions.visible_state(user, project.estimates.all()).work_to_do]

    tasks = [_due(pace) for pace in under_way if pace.project in own and _is_due_soon(pace)]
    # An issued voucher needs following up even where the project is closed out.
    awarded = {project.pk for project in own}
    with_awards = [project for project in live if project.pk in awarded]
    tasks += starmap(_follow_up, expiring_counts(with_awards, timezone.localdate()))
    tasks += [_unfinished(each) for each in work if each.status != Estimate.Status.SUBMITTED]
    funds = {each.award.project_id: each for each in funds_under_way(led)}
    balances = [MoneyRow(its.name, "", balance) for its, balance in _balances(user.district_id or "", own)]
    return {
        "tasks": sorted(tasks, key=lambda task: task.urgency),
        "in_review": [each for each in work if each.status == Estimate.Status.SUBMITTED],
        "under_way": [(pace, funds.get(pace.project.pk)) for pace in under_way],
        "money_tables": money_tables("Round", balances) if balances else [],
    }


def _is_due_soon(pace: Pace) -> bool:
    return pace.due_on is not None and pace.due_on <= pace.today + _SOON


def _balances(district: str, projects: Sequence[ApprovedProject]) -> list[tuple[Round, DistrictBalance]]:
    """The district's money in each round that has a budget, and in which it has any."""
    entries = list(FundsEntry.objects.filter(Q(district=None) | Q(district=district) | Q(from_district=district)))
    balances = []
    for funding_round in Round.objects.all():
        its_entries = [entry for entry in entries if entry.round_id == funding_round.pk]
        its_projects = [project for project in projects if project.round_id == funding_round.pk]
        budget = RoundBudget(its_entries, its_projects)
        if budget.budget is not None and budget.positions[district] != DistrictBalance():
            balances.append((funding_round, budget.positions[district]))
    return balances


def _due(pace: Pace) -> ToDoItem:
    project = pace.project
    when = f"Overdue since {day(pace.due_on)}" if pace.is_overdue else f"Due {day(pace.due_on)}"
    name = f"{project.reference}: {project.award.title}"
    url = Project(reference=project.reference).get_absolute_url()
    return ToDoItem(0 if pace.is_overdue else 2, f"Send a {pace.report_due}", name, when, url)


def _follow_up(project: Project, task: str, count: int) -> ToDoItem:
    vouchers = f"{count:,} voucher{pluralize(count)}"
    name = f"{project.reference}: {project}"
    url = f"{reverse('ledger', args=[project.reference])}?show={task}"
    if task == "past-date":
        return ToDoItem(1, f"Expire or extend {vouchers}", name, "Past expiration date", url)
    return ToDoItem(2, f"Follow up {vouchers}", name, "About to expire", url)


def _unfinished(estimate: Estimate) -> ToDoItem:
    project = estimate.project
    name = f"{project.reference}: {project}"
    if estimate.status == Estimate.Status.OFFERED:
        return ToDoItem(1, "Answer CAPCOA's offer", name, estimate.state, project.get_absolute_url())
    if not estimate.is_draft:
        why = estimate.state if estimate.status == Estimate.Status.TAKEN_BACK else "CAPCOA asked for changes"
        return ToDoItem(1, f"Revise the {estimate.kind}", name, why, project.get_absolute_url())
    has_deadline = not (estimate.is_report or estimate.amends or estimate.based_on_id)
    detail = (
        f"Applications close {day(project.round.closes_on)}" if has_deadline else f"Last saved {day(estimate.saved_at)}"
    )
    return ToDoItem(3, f"Finish the {estimate.kind}", name, detail, estimate.url("edit"))
