"""An award's money in parts that add up: from the first award to what is not yet spent."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from projects.models import Estimate, Project, Stage
from projects.standing.approved import NOTHING, ApprovedProject


class Part(NamedTuple):
    label: str
    amount: Decimal


@dataclass(frozen=True)
class Breakdown:
    """Of one project, or of many together."""

    awarded: Decimal
    """After any amendment or reduction."""
    reduced_by: Decimal
    spent: Decimal
    returned: Decimal
    """All that went back to the round: the reductions, and what was not spent."""
    overspent: Decimal
    first_award: Decimal | None = None
    """Of one project."""

    @classmethod
    def of(cls, project: ApprovedProject) -> "Breakdown":
        awarded = project.award.program_funds
        overspent = max(project.spent - awarded, NOTHING)
        first = project.awards[0].program_funds
        return cls(awarded, project.reduced_by, project.spent, project.returned, overspent, first)

    @classmethod
    def counting(cls, project: Project, estimates: Iterable[Estimate]) -> "Breakdown | None":
        """Of the approved ones among these, which are oldest first. None without an award."""
        approved = [each for each in estimates if each.status == Estimate.Status.APPROVED]
        if not any(each.stage == Stage.AWARDED for each in approved):
            return None
        return cls.of(ApprovedProject.counting(project, *approved)[0])

    @property
    def amended_by(self) -> Decimal:
        return NOTHING if self.first_award is None else self.awarded + self.reduced_by - self.first_award

    @property
    def returned_unspent(self) -> Decimal:
        return self.returned - self.reduced_by

    @property
    def not_yet_spent(self) -> Decimal:
        return self.awarded + self.overspent - self.spent - self.returned_unspent

    @property
    def has_changed(self) -> bool:
        """There is more to say than what was awarded and what is spent."""
        return bool(self.amended_by or self.returned)

    @property
    def steps(self) -> list[Part]:
        """How the award came to be what it is. They add up to it, and there are none if it never changed."""
        if not (self.amended_by or self.reduced_by):
            return []
        label = "Before reductions" if self.first_award is None else "First award"
        first = Part(label, self.awarded + self.reduced_by - self.amended_by)
        changes = (Part("Amendments", self.amended_by), Part("Reductions", -self.reduced_by))
        return [first, *(each for each in changes if each.amount)]

    @property
    def uses(self) -> list[Part]:
        """What has become of the award. They add up to it too."""
        others = (Part("Over the award", -self.overspent), Part("Returned unspent", self.returned_unspent))
        rest = Part("Not yet spent", self.not_yet_spent)
        return [Part("Spent", self.spent), *(each for each in others if each.amount), rest]
