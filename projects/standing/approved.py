"""What counts, for many projects at once and as of any date: each one's latest approved award and report."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q, Value
from django.db.models.functions import Coalesce, TruncDate
from django.utils import timezone

from projects.models import Action, Estimate, Event, Origin, Project, Stage
from projects.models.record import COUNTING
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
        own = {name: getattr(estimate, name) for name in (*_FIRST, *_LAST)}
        own |= {"program_funds": estimate.program_funds or NOTHING, "admin_costs": estimate.admin_costs or NOTHING}
        return cls(**own, approved_on=on)


_FIRST, _LAST = Approval._fields[:9], Approval._fields[11:]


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
    def district_name(self) -> str:
        return DISTRICTS[self.district_id][0]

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
        """Until its final report, a closed project keeps what it had promised."""
        kept = NOTHING if self.is_complete else self.award.program_funds if self.award.kept is None else self.award.kept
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
        """As it would be if these counted: none without an award."""
        found = cls(project.pk, project.reference, project.district_id, project.round_id)
        for each in filter(None, estimates):
            found.add(Approval.given(each))
        return [found] * bool(found.awards)


def unspent(awarded: Decimal, spent: Decimal) -> Decimal:
    return max(awarded - spent, NOTHING)


def through(day: date | None) -> Q:
    """What had happened by the end of this day, Pacific time."""
    return Q(at__lte=datetime.combine(day, datetime.max.time(), timezone.get_default_timezone())) if day else Q()


def approved_projects(
    as_of: date | None = None, *, only_latest: bool = False, **project_filters: Any
) -> list[ApprovedProject]:
    """One query, so that an approval made meanwhile is either wholly in or wholly out.

    An approval that was taken back counted until then. An import that was struck out never did.
    """
    only = {f"estimate__project__{name}": value for name, value in project_filters.items()}
    counts = Q(estimate__status=Estimate.Status.APPROVED)
    if as_of:
        counts |= Q(estimate__in=Event.objects.filter(~through(as_of), action=Action.TAKE_BACK).values("estimate"))
        counts &= Q(dated__lte=as_of) | Q(dated=None) & through(as_of)
    events = Event.objects.filter(counts, action__in=COUNTING, **only)
    if only_latest:
        each = ("estimate__project__id", "estimate__stage")
        events = events.order_by(*each, "-estimate__revision").distinct(*each)
    else:
        events = events.order_by("estimate__project__reference", "estimate__revision")
    rows = events.values_list(
        *(f"estimate__project__{name}" for name in ("pk", "reference", "district_id", "round_id")),
        *(f"estimate__{name}" for name in _FIRST),
        Coalesce("estimate__admin_costs", Value(NOTHING)),
        Coalesce("dated", TruncDate("at", tzinfo=timezone.get_default_timezone())),
        *(f"estimate__{name}" for name in _LAST),
    )
    projects: dict[int, ApprovedProject] = {}
    for row in rows:
        project = projects.get(row[0]) or projects.setdefault(row[0], ApprovedProject(*row[:4]))
        project.add(Approval._make(row[4:]))
    return [project for project in projects.values() if project.awards]


def counting_events(events: Iterable[Event], as_of: date = date.max) -> list[Event]:
    """The same, of one project's events."""
    found = [each for each in events if each.day <= as_of and each.estimate.status != Estimate.Status.STRUCK]
    undone = {each.estimate_id for each in found if each.action == Action.TAKE_BACK}
    return [each for each in found if each.action in COUNTING and each.estimate_id not in undone]


def as_it_stood(project: Project, events: Iterable[Event], as_of: date = date.max) -> ApprovedProject | None:
    """From its events, where those have already been read."""
    found = ApprovedProject(project.pk, project.reference, project.district_id, project.round_id)
    for event in sorted(counting_events(events, as_of), key=lambda each: each.estimate.revision or 0):
        found.add(Approval.of(event))
    return found if found.awards else None
