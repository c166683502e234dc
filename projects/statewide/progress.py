"""How the statewide totals stood at the end of each month, quarter or year."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from projects.models.subtotals import SplitBy
from projects.state.approved import NOTHING, ApprovedProject
from projects.statewide.benefit_lines import BenefitLines
from projects.statewide.selection import Selection
from projects.statewide.sums import Sums
from quantifier.methods.measures import total

_MOST_PERIODS = 17


@dataclass(frozen=True)
class Point:
    """How things stood on one date."""

    label: str
    query: str
    awarded: int
    implemented: int
    spent: Decimal
    on: date = date.max
    measured: tuple[Decimal | None, ...] = ()
    """The selection's measure, as awarded and as implemented."""


def progress(
    selection: Selection, source: BenefitLines | None = None, projects: Sequence[ApprovedProject] | None = None
) -> list[Point]:
    """The totals at the end of each period, as this selection gives them as of that date. `source` is not used."""
    sums = Sums(selection, projects, measures=())
    last = min(selection.as_of or date.max, timezone.localdate())
    ((first,),) = sums.select(SplitBy.PROJECT, "min(since)", "", ever=True)
    if first is None or first > last:
        return []
    periods = list(_periods(first, last))
    # How many of the periods had ended before a row began to count, and before it ceased to.
    ended = [f"width_bucket({column} - 1, %(ends)s::date[]) AS {column}_period" for column in ("since", "until")]
    more = [f"{sums.sum_of(selection.shown_measure)} AS measured"]
    ends = [end for _, end in periods]
    rows = sums.by(SplitBy.PROJECT, *ended, more=more, ever=True, ends=ends)

    def point(place: int, label: str, end: date) -> Point:
        counting = [row for row in rows if row.key.since_period <= place < row.key.until_period]
        awards = [row for row in counting if row.is_award]
        reports = [row for row in counting if not row.is_award]
        return Point(
            label=label,
            query=selection.query(as_of=end),
            awarded=sum(row.number for row in awards),
            implemented=sum(row.number for row in reports),
            spent=sum((row.funds for row in reports), NOTHING),
            on=end,
            measured=(total(row.more.measured for row in awards), total(row.more.measured for row in reports)),
        )

    return [point(place, *period) for place, period in enumerate(periods)]


def _periods(first: date, last: date) -> Iterator[tuple[str, date]]:
    """The shortest that are not too many, from before the first day to the last."""
    start, end = (each.year * 12 + each.month - 1 for each in (first, last))
    step = next((months for months in (1, 3) if end - start < months * _MOST_PERIODS), 12)
    for month in range(start // step * step, end + 1, step):
        closing = date(month // 12, month % 12 + 1, 1) - timedelta(1)
        yield f"End of {closing:%B %Y}", closing
    yield f"{last:%B} {last.day}, {last.year}", last
