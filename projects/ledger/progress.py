"""Who the vouchers reached, and when."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Count, Q, Sum
from django.db.models.functions import TruncMonth

from projects.ledger.opening import OpeningBalance
from projects.ledger.reading import UNITS, Ledger
from projects.models import Estimate, Stage, TractList
from projects.state import ProjectState
from quantifier.california import NO_PRIORITY
from quantifier.charts import Bar, Chart, bar_length
from quantifier.formats import day, money
from quantifier.methods.measures import ratio
from quantifier.vouchers.fields import YES
from quantifier.vouchers.priorities import PRIORITY_CATEGORIES

_MOST_BARS = 14
_PERIODS: tuple[Callable[[date], str], ...] = (
    lambda month: f"{month:%B %Y}",
    lambda month: f"Quarter {(month.month + 2) // 3}, {month.year}",
    lambda month: str(month.year),
)


@dataclass(frozen=True)
class PriorityShare:
    label: str
    change_outs: int
    funds: Decimal
    of_change_outs: Decimal | None
    of_funds: Decimal | None


@dataclass(frozen=True)
class PriorityReach:
    categories: list[PriorityShare]
    priority: PriorityShare
    others: PriorityShare
    target: Decimal | None
    tract_list: TractList | None
    has_earlier_lists: bool = False
    """Whether some vouchers were approved under another tract list, or under none."""
    primary_heat: int = 0
    """How many are confirmed to have replaced the home's primary source of heat."""

    @property
    def vouchers(self) -> int:
        return self.priority.change_outs + self.others.change_outs

    @property
    def meets_target(self) -> bool:
        return self.target is not None and (self.priority.of_funds or 0) >= self.target


def priority_reach(ledger: Ledger) -> PriorityReach:
    totals = (
        ledger.counted()
        .values("priority_counted")
        .annotate(count=Count("pk"), dollars=Sum("amount"), confirmed=Count("pk", filter=Q(primary_heat=YES)))
    )
    by_category = {row["priority_counted"]: row for row in totals}
    all_count = sum(row["count"] for row in totals)
    all_funds = sum((row["dollars"] for row in totals), Decimal(0))

    def share(label: str, *categories: str) -> PriorityShare:
        rows = [by_category[each] for each in categories if each in by_category]
        count = sum(row["count"] for row in rows)
        funds = sum((row["dollars"] for row in rows), Decimal(0))
        return PriorityShare(
            label, count, funds, ratio(Decimal(count * 100), Decimal(all_count)), ratio(funds * 100, all_funds)
        )

    tract_list_id = ledger.tract_list.pk if ledger.tract_list else None
    return PriorityReach(
        categories=[share(label, key) for key, label in PRIORITY_CATEGORIES.items() if key in by_category],
        priority=share("All priority populations", *PRIORITY_CATEGORIES),
        others=share("Others, or not known", NO_PRIORITY),
        target=ledger.project.round.priority_target,
        tract_list=ledger.tract_list,
        primary_heat=sum(row["confirmed"] for row in totals),
        has_earlier_lists=any(report.tract_list_id != tract_list_id for report in ledger.approvals),
    )


def reported_from(ledger: Ledger | None) -> dict[str, object]:
    """The context for `ledger/parts.html#reported`."""
    if ledger is None or ledger.report is None:
        return {}
    return {
        "vouchers": ledger.counted().count(),
        "opening": OpeningBalance.from_json(ledger.report.opening_balance),
        "reach": priority_reach(ledger) if ledger.project.program.has_priorities else None,
    }


def progress(ledger: Ledger, award: Estimate) -> Chart:
    """A chart of work to date by month, or by quarter or year where months would be too many."""
    by_month = ledger.counted().annotate(month=TruncMonth("installed_on")).values_list("month")
    months = list(by_month.annotate(all_units=UNITS, dollars=Sum("amount")).order_by("month"))
    opening = OpeningBalance.from_json(ledger.report.opening_balance) if ledger.report else ledger.carried()
    if opening:
        months = sorted([*months, (opening.through.replace(day=1), opening.count, opening.amount)])
    for period_of in _PERIODS:
        points = _running_totals(months, period_of)
        if len(points) <= _MOST_BARS:
            break
    return progress_chart(points, award)


def _running_totals(
    months: Iterable[tuple[date, int, Decimal]], period_of: Callable[[date], str]
) -> list[tuple[str, int, Decimal]]:
    """Each period, with the count and the dollars up to its end."""
    points = {}
    count = 0
    spent = Decimal(0)
    for month, units, dollars in months:
        count += units
        spent += dollars
        period = period_of(month)
        points[period] = (period, count, spent)
    return list(points.values())


def reported_progress(standing: ProjectState, award: Estimate) -> Chart | None:
    """A chart for a project of plain counts, once it has two approved reports to join up."""
    reports = [each for each in standing.submitted(Stage.IMPLEMENTED) if each.status == Estimate.Status.APPROVED]
    points = [(day(each.as_of), each.change_outs or 0, each.program_funds or Decimal(0)) for each in reports]
    return progress_chart(points[-_MOST_BARS:], award) if len(points) > 1 else None


def progress_chart(points: Iterable[tuple[str, int, Decimal]], award: Estimate) -> Chart:
    """A chart of work to date. Each point is a period, with the change-outs and the spending up to its end."""
    found = list(points)
    count_awarded = award.benefits().results[0].value if award.is_draft else award.change_outs  # a draft stores none
    awarded = Decimal(count_awarded or 0)
    longest = max([awarded, *(Decimal(count) for _, count, _ in found)])
    bars = [
        Bar(label, f"{count:,} · {money(spent)}", bar_length(Decimal(count), longest), bar_length(awarded, longest))
        for label, count, spent in found
    ]
    against = f"the award of {awarded:,} and {money(award.program_funds)}"
    title = f"{award.program.items.capitalize()} and spending to date, against {against}"
    return Chart(title, bars, has_tracks=True)
