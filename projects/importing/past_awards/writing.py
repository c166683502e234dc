"""Setting past awards beside what a round already has, and adding what is new."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from uuid import uuid4

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from projects import state
from projects.estimates.submission import freeze, new_estimate, new_project
from projects.importing.past_awards.reading import PastEstimate
from projects.models import Action, Estimate, Event, Origin, Project, Round, Stage
from projects.money import budgets
from projects.money.budgets import RoundBudget
from projects.notices.notify import notify_of_import
from projects.state import ProjectState
from projects.state.approved import NOTHING
from projects.statewide import subtotals
from quantifier.accounts.models import District, User
from quantifier.california import DISTRICTS
from quantifier.errors import RefusedError
from quantifier.formats import day, money

_GONE = (
    Project.Status.DRAFT,
    Project.Status.DISCARDED,
    Project.Status.STRUCK,
    Project.Status.REJECTED,
    Project.Status.WITHDRAWN,
)
_OTHER_SOURCE = "Other funds, as imported"


@dataclass
class PastAwardsPlan:
    new: list[tuple[Project | None, list[PastEstimate]]] = field(default_factory=list)
    """The new awards and reports, grouped with the saved project that they add to, if any."""
    unchanged: int = 0
    obstacles: list[str] = field(default_factory=list)


def plan(funding_round: Round, pasts: Sequence[PastEstimate]) -> PastAwardsPlan:
    """A project is known by its district and the title that it was imported under."""
    parts = ("factor_set", "events", "other_funds", funding_round.program.relation)
    projects = funding_round.projects.exclude(status__in=_GONE).prefetch_related(
        *(f"estimates__{each}" for each in parts)
    )
    known = {}
    for its in projects.order_by("origin"):
        for title in {its.title, *(each.title for each in its.estimates.all() if each.is_imported)}:
            known[its.district_id, title.casefold()] = its
    found = PastAwardsPlan()
    more = defaultdict[str, Decimal](Decimal)
    for key, group in groupby(sorted(pasts, key=lambda each: (each.project, each[2:4])), attrgetter("project")):
        project = known.get(key)
        own = list(group)
        counting = (
            [each for each in project.estimates.all() if each.status not in ("struck", "discarded")] if project else []
        )
        before = [PastEstimate.of(each) for each in counting if each.is_imported]
        new = [past for past in own if past[2:] not in [each[2:] for each in before]]
        found.unchanged += len(own) - len(new)
        if new and (obstacle := _import_blocker(project, counting, before, new[0])):
            found.obstacles.append(f"“{new[0].title}” of {new[0].district_name} {obstacle}")
        elif new:
            found.new.append((project, new))
            more[key[0]] += _held([*before, *new]) - _held(before)
    found.obstacles += _beyond_allocations(funding_round, more)
    return found


def _import_blocker(
    project: Project | None, counting: list[Estimate], before: list[PastEstimate], first: PastEstimate
) -> str:
    if project is None:
        return "" if first.stage == Stage.AWARDED else "is implemented, but has no award. Add its awarded rows."
    if not before:
        return f"was applied for here, as {project.reference}. Remove its rows, or give it another title."
    last = before[-1]
    if (first.dated, first.stage) <= (last.dated, last.stage) or last.is_final:
        missing = f"these figures for {day(first.dated)}"
        return f"was imported as {project.reference}, without {missing}. Remove that import first."
    if len(counting) > len(before):
        return f"has newer figures here, as {project.reference}, so its later figures cannot be imported."
    if counting[0].factor_set != project.round.factor_set:
        return (
            f"was imported with {counting[0].factor_set}, and the round now uses {project.round.factor_set}. "
            f"Remove its later rows, and enter those figures from paper on the page of {project.reference}."
        )
    return ""


def _held(pasts: Sequence[PastEstimate]) -> Decimal:
    return max({each.stage: each.program_funds for each in pasts}.values(), default=NOTHING)


def _beyond_allocations(funding_round: Round, more: Mapping[str, Decimal]) -> Iterator[str]:
    now = RoundBudget.of(funding_round)
    if now.budget is None:
        return
    for code, amount in more.items():
        if amount > (left := max(now.positions[code].left, NOTHING)):
            name = DISTRICTS[code].name
            yield f"{name} has {money(left)} of its allocation left, but these need {money(amount)}. Raise it first."


@transaction.atomic
def add(admin: User, funding_round: Round, pasts: Sequence[PastEstimate], file_name: str) -> list[Event]:
    """All or none. What is there already is passed over, so a repeated click adds nothing."""
    if not admin.is_admin:
        raise PermissionDenied
    list(funding_round.projects.filter(origin=Origin.IMPORTED).select_for_update().order_by("pk").values("pk"))
    budgets.lock(funding_round)
    districts = (
        District.objects.select_for_update(no_key=True).order_by("pk").in_bulk({each.district for each in pasts})
    )
    found = plan(funding_round, pasts)
    at = timezone.now()
    events = []
    if found.obstacles:
        raise RefusedError(" ".join(found.obstacles))
    for known, new in found.new:
        project = known or new_project(districts[new[0].district], funding_round, uuid4(), Origin.IMPORTED)
        for past in new:
            # One moment for them all tells this import from others.
            estimate = _estimate(admin, project, past)
            events.append(Event.record(estimate, Action.IMPORT, admin, f"From {file_name}.", dated=past.dated, at=at))
        state.refresh(project)
    subtotals.refresh(list({each.estimate.project for each in events}))
    notify_of_import(events)
    return events


def _estimate(admin: User, project: Project, past: PastEstimate) -> Estimate:
    standing = ProjectState.of(project)
    is_report = past.stage == Stage.IMPLEMENTED
    version = project.round.factor_set
    estimate = new_estimate(
        admin,
        project,
        stage=past.stage,
        origin=Origin.IMPORTED,
        factor_set=version,
        title=past.title,
        program_funds=past.program_funds,
        admin_costs=past.admin_costs or None,
        is_final=past.is_final,
        amends=not is_report and standing.award is not None,
        as_of=past.dated if is_report else None,
    )
    estimate.program.store(estimate, estimate.program.vouchers.entered(past.lines, version.load()))
    if past.other_funds:
        estimate.other_funds.create(position=1, source=_OTHER_SOURCE, amount=past.other_funds)
    freeze(estimate, admin, standing)
    estimate.status = Estimate.Status.APPROVED
    estimate.save()
    return estimate
