"""What counts, for many projects at once and as of any date: each one's latest approved award and report."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q, Value
from django.db.models.functions import Coalesce
from django.utils import timezone

from projects.models import Action, Event, Stage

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

    @classmethod
    def of(cls, approval: Event) -> "Approval":
        own = (getattr(approval.estimate, name) for name in cls._fields[:-2])
        return cls._make((*own, approval.estimate.admin_costs or NOTHING, timezone.localdate(approval.at)))


@dataclass(eq=False)
class ApprovedProject:
    pk: int
    reference: str
    district_id: str
    round_id: int
    awards: list[Approval] = field(default_factory=list)
    reports: list[Approval] = field(default_factory=list)
    """Both oldest first."""

    def add(self, approval: Approval) -> None:
        (self.awards if approval.stage == Stage.AWARDED else self.reports).append(approval)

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
    def returned(self) -> Decimal:
        return unspent(self.award.program_funds, self.spent) if self.is_complete else NOTHING


def unspent(awarded: Decimal, spent: Decimal) -> Decimal:
    return max(awarded - spent, NOTHING)


def through(day: date | None) -> Q:
    """What had happened by the end of this day, Pacific time."""
    return Q(at__lte=datetime.combine(day, datetime.max.time(), timezone.get_default_timezone())) if day else Q()


def approved_projects(
    as_of: date | None = None, *, only_latest: bool = False, **project_filters: Any
) -> list[ApprovedProject]:
    """One query, so that an approval made meanwhile is either wholly in or wholly out."""
    only = {f"estimate__project__{name}": value for name, value in project_filters.items()}
    events = Event.objects.filter(through(as_of), action=Action.APPROVE, **only)
    if only_latest:
        each = ("estimate__project__id", "estimate__stage")
        events = events.order_by(*each, "-estimate__number").distinct(*each)
    else:
        events = events.order_by("estimate__project__reference", "estimate__number")
    rows = events.values_list(
        *(f"estimate__project__{name}" for name in ("pk", "reference", "district_id", "round_id")),
        *(f"estimate__{name}" for name in Approval._fields[:-2]),
        Coalesce("estimate__admin_costs", Value(NOTHING)),
        "at",
    )
    projects: dict[int, ApprovedProject] = {}
    zone = timezone.get_default_timezone()
    for row in rows:
        project = projects.get(row[0]) or projects.setdefault(row[0], ApprovedProject(*row[:4]))
        project.add(Approval._make((*row[4:-1], row[-1].astimezone(zone).date())))
    return [project for project in projects.values() if project.awards]
