"""How the statewide totals stood at the end of each quarter."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from projects.standing.approved import NOTHING, Approval, ApprovedProject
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
    days = [each.approved_on for project in projects for each in project.reports]

    def standing(approvals: Iterable[list[Approval]], on: date) -> list[Approval]:
        latest = (next((a for a in reversed(each) if a.approved_on <= on), None) for each in approvals)
        return list(filter(None, latest))

    points = []
    for label, end in _periods(min(days), selection.as_of or timezone.localdate()) if days else ():
        done, planned = standing((p.reports for p in projects), end), standing((p.awards for p in projects), end)
        awarded, implemented = (sum(each.change_outs for each in side) for side in (planned, done))
        spent = sum((each.program_funds for each in done), NOTHING)
        points.append(Point(label, selection.query(as_of=end), awarded, implemented, spent))
    return points


def _periods(first: date, last: date) -> Iterator[tuple[str, date]]:
    """Quarters, or years where those would be too many. The last one ends on the last day."""
    start, end = (each.year * 4 + (each.month - 1) // 3 for each in (first, last))
    step = 1 if end - start < _MOST_PERIODS else 4
    for quarter in range(start // step * step + step, end + 1, step):
        closing = date(quarter // 4, quarter % 4 * 3 + 1, 1) - timedelta(1)
        yield f"End of {closing:%B %Y}", closing
    yield f"{last:%B} {last.day}, {last.year}", last
