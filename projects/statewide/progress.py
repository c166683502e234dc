"""How the statewide totals stood at the end of each quarter."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from projects.approved import NOTHING, Approval, ApprovedProject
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
    """Each point is what this selection gives as of that date."""
    own = [project for project in projects if selection.district in ("", project.district_id)]
    sums = {each.pk: (each.change_outs, each.program_funds) for p in own for each in (*p.awards, *p.reports)}
    if selection.district:
        shared = [(p, each) for p in projects if source.served.get(p.award.pk) for each in p.reports]
        sums |= {each.pk: (0, NOTHING) for _, each in shared}
        for credit in filter(selection.takes, source.of(shared)):
            number, funds = sums[credit.estimate.pk]
            sums[credit.estimate.pk] = (number + credit.number, funds + credit.funds)
    days = [each.approved_on for project in projects for each in project.reports if each.pk in sums]

    def standing(approvals: Iterable[list[Approval]], on: date) -> list[tuple[int, Decimal]]:
        latest = (next((a.pk for a in reversed(each) if a.approved_on <= on), 0) for each in approvals)
        return [sums[pk] for pk in latest if pk in sums]

    points = []
    for label, end in _periods(min(days), selection.as_of or timezone.localdate()) if days else ():
        done, planned = standing((p.reports for p in projects), end), standing((p.awards for p in own), end)
        awarded, implemented = (sum(number for number, _ in each) for each in (planned, done))
        points.append(
            Point(label, selection.query(as_of=end), awarded, implemented, sum((f for _, f in done), NOTHING))
        )
    return points


def _periods(first: date, last: date) -> Iterator[tuple[str, date]]:
    """Quarters, or years where those would be too many. The last one ends on the last day."""
    start, end = (each.year * 4 + (each.month - 1) // 3 for each in (first, last))
    step = 1 if end - start < _MOST_PERIODS else 4
    for quarter in range(start // step * step + step, end + 1, step):
        closing = date(quarter // 4, quarter % 4 * 3 + 1, 1) - timedelta(1)
        yield f"End of {closing:%B %Y}", closing
    yield f"{last:%B} {last.day}, {last.year}", last
