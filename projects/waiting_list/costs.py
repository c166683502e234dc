"""What serving a waiting list would cost, and how far a district's money goes."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from projects.ledger.funds import VoucherFunds, funds_under_way
from projects.models import Round
from projects.waiting_list.ordering import Place, waiting_lists
from quantifier.accounts.models import District
from quantifier.vouchers.data import VoucherData


def usual_amount(record: VoucherData, priority: str, funding_round: Round | None) -> Decimal | None:
    """The round's cap, up to the total cost. Where it has none, any amount that was entered for the applicant."""
    cap = funding_round.program.vouchers.cap_for(funding_round, record, priority) if funding_round else None
    if cap is None:
        return record.amount
    return min(cap, record.total_cost or cap)


@dataclass(frozen=True)
class Funding:
    """The projects from which a district can issue one program's vouchers."""

    sources: Sequence[VoucherFunds]
    chosen: VoucherFunds | None
    round: Round | None
    """Whose caps the amounts follow: the chosen project's, or else the program's newest."""

    @classmethod
    def of(cls, district: District, method: str, reference: str = "") -> "Funding":
        """Without a `reference`, the oldest project that can pay for a voucher is chosen."""
        found = funds_under_way(district.projects.filter(round__factor_set__method=method))
        sources = sorted((each for each in found if not each.standing.is_over), key=lambda each: each.award.project_id)
        named = [each for each in sources if each.award.project.reference == reference]
        chosen = next(iter(named or [each for each in sources if each.buys] or sources), None)
        newest = Round.objects.filter(factor_set__method=method).select_related("factor_set")
        return cls(sources, chosen, chosen.award.project.round if chosen else newest.first())

    @property
    def available(self) -> Decimal:
        return sum((each.free for each in self.sources if each.free > 0), Decimal(0))

    def cost_of(self, place: Place) -> Decimal | None:
        amount = usual_amount(place.file.record, place.priority, self.round)
        return self.chosen.average if amount is None and self.chosen else amount

    def reach(self, places: Sequence[Place]) -> int:
        """How many, from the top, the available money would serve."""
        available = self.available
        if not available:
            return 0
        return sum(total <= available for total in accumulate(self.cost_of(place) or 0 for place in places))


class Demand(NamedTuple):
    """A district's waiting list in total. It names nobody."""

    district: str
    waiting: int
    cost: Decimal
    unpriced: int
    """How many have no cap and no amount, and so are not in the cost."""


def demand_by_district(funding_round: Round) -> list[Demand]:
    """At this round's caps, for each district in which anyone waits, and then the total."""
    districts = list(District.objects.all())
    lists = waiting_lists(districts, funding_round.program.method)

    def demand(name: str, places: Sequence[Place]) -> Demand:
        amounts = [usual_amount(place.file.record, place.priority, funding_round) for place in places]
        return Demand(name, len(places), sum(filter(None, amounts), Decimal(0)), amounts.count(None))

    rows = [demand(district.name, lists[district.code]) for district in districts if lists[district.code]]
    everyone = [place for places in lists.values() for place in places]
    return [*rows, demand("Total", everyone)] if rows else []
