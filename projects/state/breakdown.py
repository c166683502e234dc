"""An award's money in parts that add up: from the first award to what is not yet spent."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from projects.models import Estimate, Project, Stage
from projects.state.approved import NOTHING, ApprovedProject


class AwardPart(NamedTuple):
    label: str
    amount: Decimal


@dataclass(frozen=True)
class AwardBreakdown:
    """The parts of an award, for one project or for many together."""

    awarded: Decimal
    """The award after any amendment or reduction."""
    reduced_by: Decimal
    spent: Decimal
    returned: Decimal
    """All that went back to the round: the reductions, and what was not spent."""
    overspent: Decimal
    first_award: Decimal | None = None
    """The award before any change. Only a single project has one."""

    @classmethod
    def of(cls, project: ApprovedProject) -> "AwardBreakdown":
        awarded = project.award.program_funds
        overspent = max(project.spent - awarded, NOTHING)
        first = project.awards[0].program_funds
        return cls(awarded, project.reduced_by, project.spent, project.returned, overspent, first)

    @classmethod
    def counting(cls, project: Project, estimates: Iterable[Estimate]) -> "AwardBreakdown | None":
        """The breakdown of the approved estimates among these, which are oldest first. None without an award."""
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
        """Whether there is more to say than what was awarded and what is spent."""
        return bool(self.amended_by or self.returned)

    @property
    def steps(self) -> list[AwardPart]:
        """How the award came to be what it is. They add up to it, and there are none if it never changed."""
        if not (self.amended_by or self.reduced_by):
            return []
        label = "Before reductions" if self.first_award is None else "First award"
        first = AwardPart(label, self.awarded + self.reduced_by - self.amended_by)
        changes = (AwardPart("Amendments", self.amended_by), AwardPart("Reductions", -self.reduced_by))
        return [first, *(each for each in changes if each.amount)]

    @property
    def uses(self) -> list[AwardPart]:
        """What has become of the award. They add up to it too."""
        others = (AwardPart("Over the award", -self.overspent), AwardPart("Returned unspent", self.returned_unspent))
        rest = AwardPart("Not yet spent", self.not_yet_spent)
        return [AwardPart("Reported spending", self.spent), *(each for each in others if each.amount), rest]
