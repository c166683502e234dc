"""What a submission pays for its results, beside what other projects do. These are hints, and block nothing."""

from dataclasses import dataclass
from decimal import Decimal
from statistics import median
from typing import Any

from django.db.models import Q

from projects.models import Estimate, Project, Stage
from quantifier.formats import money

# Our own choice. No rule gives a figure.
FAR = Decimal("1.5")
_LIVE = (
    Project.Status.SUBMITTED,
    Project.Status.AWARDED,
    Project.Status.IN_PROGRESS,
    Project.Status.COMPLETE,
    Project.Status.CLOSED,
)


@dataclass(frozen=True)
class Hint:
    unit: str
    own: Decimal | None
    """This estimate's dollars for each unit. None if it has no units."""
    others: list[Decimal]
    whose: str

    @property
    def is_odd(self) -> bool:
        usual = median(self.others)
        return self.own is None or not usual / FAR < self.own < usual * FAR

    @property
    def headline(self) -> str:
        if self.own is None:
            return f"Money, but not one {self.unit}"
        usual = median(self.others)
        cost = f"{money(round(self.own))} per {self.unit}"
        if not self.is_odd:
            return cost
        return (
            f"{cost} is {self.own / usual:,.1f} times the usual"
            if self.own > usual
            else f"{cost} is {1 - self.own / usual:.0%} below the usual"
        )

    @property
    def compared(self) -> str:
        least, usual, most = (money(round(each(self.others))) for each in (min, median, max))
        if len(self.others) == 1:
            return f"{usual} in {self.whose.format('one', '')}"
        return f"a median of {usual} in {self.whose.format(len(self.others), 's')}, which run from {least} to {most}"


def hints(estimate: Estimate) -> list[Hint]:
    """Compares an estimate's costs with other projects' latest figures that count or are in review.

    A report is compared with their reports, where they have any.
    """
    if not estimate.program_funds:
        return []
    project = estimate.project
    program = estimate.program
    earlier = Q(
        project__district=project.district_id,
        project__round__opens_on__lte=project.round.opens_on,
        status=Estimate.Status.APPROVED,
    )
    found = Estimate.objects.filter(
        Q(project__round=project.round_id) | earlier,
        Q() if estimate.is_report else Q(stage=Stage.AWARDED),
        project__status__in=_LIVE,
        factor_set__method=program.method,
        status__in=[Estimate.Status.SUBMITTED, Estimate.Status.APPROVED],
        program_funds__gt=0,
        change_outs__gt=0,
    )
    columns = ("project__round", "project__district", "status", "program_funds", "change_outs", program.headline.key)
    latest = found.exclude(project=project).order_by("project_id", "-stage", "-revision").distinct("project_id")
    rows: list[dict[str, Any]] = list(latest.values(*columns))
    groups = {
        "the round's {} other project{}": [each for each in rows if each["project__round"] == project.round_id],
        "the district's {} earlier project{}": [
            each for each in rows if each["project__district"] == project.district_id and each["status"] == "approved"
        ],
    }
    units = {"change_outs": program.item, program.headline.key: program.headline_unit}
    found_hints = []
    for key, unit in units.items():
        own = getattr(estimate, key) or 0
        own_cost = estimate.funds.program / own if own > 0 else None
        for whose, others in groups.items():
            if costs := [each["program_funds"] / each[key] for each in others if (each[key] or 0) > 0]:
                found_hints.append(Hint(unit, own_cost, costs, whose))
    return found_hints
