"""How the statewide totals stood at the end of each quarter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import OuterRef, Subquery
from django.utils import timezone

from projects.models import Action, Event, Stage
from projects.models.record import COUNTING
from projects.standing.approved import NOTHING, Approval, ApprovedProject, through
from projects.statewide.credits import Credits
from projects.statewide.selection import Selection

_MOST_PERIODS = 13


@dataclass(frozen=True)
class Point:
    """How things stood on one date."""

    label: str
    query: str
    awarded: int
    implemented: int
    spent: Decimal


def progress(selection: Selection, source: Credits, projects: Sequence[ApprovedProject]) -> list[Point]:
    """Each point is what this selection gives as of that date. It needs nothing of `source`."""
    projects = [project for project in projects if selection.takes_district(project.district_id)]
    spans = [(each.pk, approval, date.max) for each in projects for approval in (*each.awards, *each.reports)]
    spans = sorted([*spans, *_taken_back(selection)], key=lambda span: span[1].approved_on)
    days = [approval.approved_on for _, approval, _ in spans if approval.stage == Stage.IMPLEMENTED]

    def standing(stage: str, on: date) -> list[Approval]:
        return list({pk: a for pk, a, until in spans if a.stage == stage and a.approved_on <= on < until}.values())

    points = []
    for label, end in _periods(min(days), selection.as_of or timezone.localdate()) if days else ():
        done, planned = standing(Stage.IMPLEMENTED, end), standing(Stage.AWARDED, end)
        awarded, implemented = (sum(each.change_outs for each in side) for side in (planned, done))
        spent = sum((each.program_funds for each in done), NOTHING)
        points.append(Point(label, selection.query(as_of=end), awarded, implemented, spent))
    return points


def _taken_back(selection: Selection) -> Iterator[tuple[int, Approval, date]]:
    """Each with its project, and the day on which it ceased to count."""
    only = {f"estimate__project__{name}": value for name, value in selection.filters.items()}
    later = Event.objects.filter(through(selection.as_of), estimate=OuterRef("estimate"), action=Action.TAKE_BACK)
    approvals = Event.objects.filter(action__in=COUNTING, estimate__status__in=["taken_back", "withdrawn"], **only)
    for each in approvals.annotate(until=Subquery(later.values("at"))).select_related("estimate"):
        if each.until:
            yield each.estimate.project_id, Approval.of(each), timezone.localdate(each.until)


def _periods(first: date, last: date) -> Iterator[tuple[str, date]]:
    """Quarters, or years where those would be too many. The last one ends on the last day."""
    start, end = (each.year * 4 + (each.month - 1) // 3 for each in (first, last))
    step = 1 if end - start < _MOST_PERIODS else 4
    for quarter in range(start // step * step + step, end + 1, step):
        closing = date(quarter // 4, quarter % 4 * 3 + 1, 1) - timedelta(1)
        yield f"End of {closing:%B %Y}", closing
    yield f"{last:%B} {last.day}, {last.year}", last
