"""What counts, for many projects at once and as of any date: each one's latest approved award and report."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import F, Q
from django.utils import timezone

from projects.models import Action, Estimate, Event, Origin, Project, Stage
from projects.models.record import COUNTING, effective_day
from quantifier.california import DISTRICTS

NOTHING = Decimal(0)


class Approval(NamedTuple):
    """An approved estimate, without the weight of its model."""

    pk: int
    stage: str
    title: str
    factor_set_id: int
    change_outs: int
    program_funds: Decimal
    as_of: date | None
    is_final: bool
    ledger_change: int | None
    admin_costs: Decimal
    approved_on: date
    origin: str = ""
    reduced_by: Decimal | None = None
    kept: Decimal | None = None

    @classmethod
    def of(cls, approval: Event) -> "Approval":
        return cls.given(approval.estimate, approval.day)

    @classmethod
    def given(cls, estimate: Estimate, on: date = date.max) -> "Approval":
        return _approval({name: getattr(estimate, name) for name in _ESTIMATE_FIELDS}, on)


_ESTIMATE_FIELDS = [name for name in Approval._fields if name != "approved_on"]


def _approval(values: dict[str, Any], approved_on: date) -> Approval:
    for name in ("program_funds", "admin_costs"):
        values[name] = values[name] or NOTHING
    return Approval(**values, approved_on=approved_on)


@dataclass(eq=False)
class ApprovedProject:
    pk: int
    reference: str
    district_id: str
    round_id: int
    awards: list[Approval] = field(default_factory=list)
    reports: list[Approval] = field(default_factory=list)
    """The approved reports. Like the awards, they are oldest first."""

    def add(self, approval: Approval) -> None:
        (self.awards if approval.stage == Stage.AWARDED else self.reports).append(approval)

    @property
    def district_name(self) -> str:
        return DISTRICTS[self.district_id].name

    @property
    def award(self) -> Approval:
        return self.awards[-1]

    @property
    def report(self) -> Approval | None:
        return self.reports[-1] if self.reports else None

    @property
    def spent(self) -> Decimal:
        return self.report.program_funds if self.report else NOTHING

    @property
    def is_complete(self) -> bool:
        return bool(self.report and self.report.is_final)

    @property
    def is_cancelled(self) -> bool:
        return self.award.origin == Origin.CANCELLATION

    @property
    def is_over(self) -> bool:
        return self.is_complete or self.is_cancelled or self.award.origin == Origin.CLOSURE

    @property
    def reduced_by(self) -> Decimal:
        return self.award.reduced_by or NOTHING

    @property
    def returned(self) -> Decimal:
        """What has gone back to the round. Until its final report, a closed project keeps what it had promised."""
        if self.is_complete:
            kept = NOTHING
        elif self.award.kept is None:
            kept = self.award.program_funds
        else:
            kept = self.award.kept
        return self.reduced_by + unspent(self.award.program_funds, max(kept, self.spent))

    @property
    def provenance(self) -> str:
        """Which of its figures the district did not enter."""
        marks = {Origin.IMPORTED.value: "imported", Origin.PAPER.value: "entered from paper"}
        first = self.awards[0] if self.awards[0].origin == Origin.IMPORTED and not self.award.origin else None
        found = {"Award": self.award, "First award": first, "Report": self.report}
        return "; ".join(
            f"{name} {marks[each.origin]}" for name, each in found.items() if each and each.origin in marks
        )

    @classmethod
    def counting(cls, project: Project, *estimates: Estimate | None) -> "list[ApprovedProject]":
        """The project as it would be if these estimates counted, in a list that is empty without an award."""
        found = cls(project.pk, project.reference, project.district_id, project.round_id)
        for each in filter(None, estimates):
            found.add(Approval.given(each))
        return [found] if found.awards else []


def unspent(awarded: Decimal, spent: Decimal) -> Decimal:
    return max(awarded - spent, NOTHING)


def happened_by(day: date | None) -> Q:
    """What had happened by the end of this day, Pacific time."""
    return Q(at__lte=datetime.combine(day, datetime.max.time(), timezone.get_default_timezone())) if day else Q()


class _Step(NamedTuple):
    """As much of an event as says whether its estimate counts."""

    estimate_id: int
    estimate_status: str
    action: str
    day: date


def _estimates_that_count(steps: Iterable[_Step], as_of: date) -> set[int]:
    """An approval that was rescinded counted until then. An import that was removed never did."""
    approved = set()
    taken_back = set()
    for step in steps:
        if step.day > as_of or step.estimate_status == Estimate.Status.STRUCK:
            continue
        if step.action in COUNTING:
            approved.add(step.estimate_id)
        elif step.action == Action.TAKE_BACK:
            taken_back.add(step.estimate_id)
    return approved - taken_back


def approved_projects(
    as_of: date | None = None, *, only_latest: bool = False, **project_filters: Any
) -> list[ApprovedProject]:
    """The projects that have an award. It is one query, so an approval made meanwhile is wholly in or wholly out."""
    estimates = Estimate.objects.filter(
        events__action__in=(*COUNTING, Action.TAKE_BACK),
        **{f"project__{name}": value for name, value in project_filters.items()},
    )
    rows = estimates.order_by("project__reference", "revision").values(
        *_ESTIMATE_FIELDS,
        "status",
        "project_id",
        reference=F("project__reference"),
        district_id=F("project__district_id"),
        round_id=F("project__round_id"),
        action=F("events__action"),
        dated=F("events__dated"),
        at=F("events__at"),
    )
    steps = [
        _Step(row["pk"], row["status"], row["action"], effective_day(row["action"], row["dated"], row["at"]))
        for row in rows
    ]
    counting = _estimates_that_count(steps, as_of or date.max)

    projects: dict[int, ApprovedProject] = {}
    for row, step in zip(rows, steps, strict=True):
        if step.estimate_id in counting and step.action in COUNTING:
            pk = row["project_id"]
            if pk not in projects:
                projects[pk] = ApprovedProject(pk, row["reference"], row["district_id"], row["round_id"])
            projects[pk].add(_approval({name: row[name] for name in _ESTIMATE_FIELDS}, step.day))
    if only_latest:
        for project in projects.values():
            del project.awards[:-1], project.reports[:-1]
    return [project for project in projects.values() if project.awards]


def counting_events(events: Iterable[Event], as_of: date = date.max) -> list[Event]:
    """The approvals, among one project's events, that count on this day."""
    events = list(events)
    steps = (_Step(each.estimate_id, each.estimate.status, each.action, each.day) for each in events)
    counting = _estimates_that_count(steps, as_of)
    return [each for each in events if each.action in COUNTING and each.estimate_id in counting]


def project_as_of(project: Project, events: Iterable[Event], as_of: date = date.max) -> ApprovedProject | None:
    """A project's approvals on a day, from events that have already been read."""
    found = ApprovedProject(project.pk, project.reference, project.district_id, project.round_id)
    for event in sorted(counting_events(events, as_of), key=lambda each: each.estimate.revision or 0):
        found.add(Approval.of(event))
    return found if found.awards else None
