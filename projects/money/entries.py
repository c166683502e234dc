"""Setting a round's budget and allocations, and moving money between districts."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import transaction

from projects.models import FundsEntry, Round
from projects.money import budgets
from projects.money.budgets import RoundBudget
from projects.notices.notify import notify_of_transfer
from projects.state.approved import NOTHING
from quantifier.accounts.models import District, User, actor_stamp
from quantifier.errors import RefusedError
from quantifier.formats import money

Kind = FundsEntry.Kind


class SentAlreadyError(RefusedError):
    pass


class AllocationError(RefusedError):
    """Some allocations are too low. `by_district` holds a message for each district at fault."""

    def __init__(self, by_district: Mapping[str, str]) -> None:
        super().__init__(" ".join(by_district.values()))
        self.by_district = by_district


def last_entry(funding_round: Round) -> int:
    return funding_round.funds_entries.values_list("pk", flat=True).last() or 0


def _entry(actor: User, funding_round: Round, kind: Kind, **more: Any) -> FundsEntry:
    return FundsEntry(round=funding_round, kind=kind, **actor_stamp(actor), **more)


@transaction.atomic
def allocate(
    admin: User,
    funding_round: Round,
    budget: Decimal,
    allocations: Mapping[str, Decimal],
    *,
    reason: str = "",
    seen_entry: int | None = None,
) -> None:
    """Sets the budget and these districts' allocations together, or neither."""
    if not admin.is_admin:
        raise PermissionDenied
    budgets.lock(funding_round)
    now = RoundBudget.of(funding_round)
    changed = {code: amount for code, amount in allocations.items() if amount != now.positions[code].assigned}
    entries = []
    if budget != now.budget:
        entries.append(_entry(admin, funding_round, Kind.BUDGET, amount=budget, reason=reason))
    entries += [
        _entry(admin, funding_round, Kind.ALLOCATION, district_id=code, amount=amount, reason=reason)
        for code, amount in changed.items()
    ]
    if entries and seen_entry not in (None, last_entry(funding_round)):
        raise RefusedError("Someone changed this round's money since you opened the page. Check it, then save again.")
    now.budget = budget
    for code, amount in changed.items():
        now.positions[code].assigned = amount
    names = dict(District.objects.values_list("pk", "name"))
    if short := {
        code: f"{names[code]} needs at least {money(position.assigned - position.left)}, for what it has been awarded, "
        "has spent and has transferred."
        for code, position in now.positions.items()
        if position.left < 0
    }:
        raise AllocationError(short)
    if (over := -(now.unallocated or 0)) > 0:
        raise RefusedError(f"The allocations are {money(over)} over the budget.")
    FundsEntry.objects.bulk_create(entries)


@transaction.atomic
def transfer(
    reviewer: User,
    funding_round: Round,
    *,
    from_district: District,
    district: District,
    amount: Decimal,
    reason: str,
    token: UUID,
) -> FundsEntry:
    if not reviewer.is_reviewer:
        raise PermissionDenied
    budgets.lock(funding_round)
    if made := FundsEntry.objects.filter(token=token).first():
        sent = (funding_round, from_district, district, amount, reason)
        if (made.round, made.from_district, made.district, made.amount, made.reason) == sent:
            return made  # a repeated click
        raise SentAlreadyError(
            f"This form has already recorded another transfer. {made}. To make this one as well, send it again."
        )
    position = budgets.district_balance(funding_round, from_district.pk)
    if position is None:
        raise RefusedError(f"{funding_round} has no budget yet, so there is nothing to transfer.")
    if amount > position.left:
        raise RefusedError(
            f"{from_district} has only {money(max(position.left, NOTHING))} that is not awarded or spent."
        )
    sides = {"from_district": from_district, "district": district}
    entry = _entry(reviewer, funding_round, Kind.TRANSFER, **sides, amount=amount, reason=reason, token=token)
    entry.save()
    notify_of_transfer(entry)
    return entry
