"""Where a round's money stands. Nothing here is stored: it follows from the entries and the approvals."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields
from decimal import Decimal

from django.db import connection

from projects.models import FundsEntry, Round
from projects.state.approved import NOTHING, ApprovedProject, approved_projects
from projects.state.breakdown import AwardBreakdown

_BOOKS_LOCK = 0x424F4F4B


@dataclass
class DistrictBalance:
    """A district's money. All of a project's is its lead district's."""

    assigned: Decimal = NOTHING
    """The allocation as an admin set it."""
    transferred: Decimal = NOTHING
    """Transfers in, less transfers out."""
    awarded: Decimal = NOTHING
    spent: Decimal = NOTHING
    admin_costs: Decimal = NOTHING
    """Part of what is spent."""
    returned: Decimal = NOTHING
    """What finished projects did not spend, or reviewers took off. It is the round's again, not the district's."""
    overspent: Decimal = NOTHING
    """What its projects spent over their awards."""
    unbudgeted: Decimal = NOTHING
    """What is committed in rounds with no budget, and so comes out of no allocation. Only a sum over rounds has any."""
    reduced_by: Decimal = NOTHING
    """The part of what is returned that reviewers took off its awards."""

    @property
    def allocated(self) -> Decimal:
        return self.assigned + self.transferred

    @property
    def committed(self) -> Decimal:
        return self.awarded + self.overspent + self.reduced_by

    @property
    def left(self) -> Decimal:
        return self.allocated - self.committed + self.unbudgeted

    @property
    def returned_unspent(self) -> Decimal:
        return self.breakdown.returned_unspent

    @property
    def not_yet_spent(self) -> Decimal:
        return self.breakdown.not_yet_spent

    @property
    def breakdown(self) -> AwardBreakdown:
        return AwardBreakdown(self.awarded, self.reduced_by, self.spent, self.returned, self.overspent)

    @property
    def lacks_budget(self) -> bool:
        return bool(self.unbudgeted) and not self.allocated

    @property
    def spent_on_equipment(self) -> Decimal:
        return self.spent - self.admin_costs

    @classmethod
    def sum(cls, positions: Iterable["DistrictBalance"]) -> "DistrictBalance":
        found = list(positions)
        return cls(*(sum((getattr(each, part.name) for each in found), NOTHING) for part in fields(cls)))


class RoundBudget:
    """A round's budget, and each district's money in it. With no budget, it sets no limits."""

    def __init__(self, entries: Iterable[FundsEntry], projects: Iterable[ApprovedProject]) -> None:
        self.budget: Decimal | None = None
        self.positions: dict[str, DistrictBalance] = defaultdict(DistrictBalance)
        for entry in entries:
            if entry.district_id is None:
                self.budget = entry.amount
            elif entry.from_district_id is None:
                self.positions[entry.district_id].assigned = entry.amount
            else:
                self.positions[entry.district_id].transferred += entry.amount
                self.positions[entry.from_district_id].transferred -= entry.amount
        for project in projects:
            position = self.positions[project.district_id]
            position.awarded += project.award.program_funds
            position.spent += project.spent
            position.admin_costs += project.report.admin_costs if project.report else 0
            position.returned += project.returned
            position.reduced_by += project.reduced_by
            position.overspent += max(project.spent - project.award.program_funds, NOTHING)

    @classmethod
    def of(cls, funding_round: Round) -> "RoundBudget":
        return cls(funding_round.funds_entries.all(), approved_projects(only_latest=True, round=funding_round))

    @property
    def total(self) -> DistrictBalance:
        return DistrictBalance.sum(self.positions.values())

    @property
    def uncovered(self) -> Decimal:
        """Spent beyond any allocation. Only approvals from before that was refused can have left some."""
        return sum((-position.left for position in self.positions.values() if position.left < 0), NOTHING)

    @property
    def unallocated(self) -> Decimal | None:
        total = self.total
        return None if self.budget is None else self.budget - total.allocated + total.returned - self.uncovered


def district_balance(funding_round: Round, district_id: str) -> DistrictBalance | None:
    """A district's money in a round. None in a round with no budget."""
    entries = list(funding_round.funds_entries.all())
    if not entries:
        return None
    return RoundBudget(entries, approved_projects(round=funding_round, district=district_id)).positions[district_id]


def lock(funding_round: Round) -> None:
    """Locks a round's money until the transaction ends. Take it after any project's lock."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s::integer)", [_BOOKS_LOCK, funding_round.pk])
