"""From an empty site to an open round that districts can apply in."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils import timezone

from projects.models import Round
from projects.money.budgets import RoundBudget
from quantifier.accounts.models import REVIEWERS, Invitation, User
from quantifier.california import DISTRICTS
from quantifier.formats import day, money
from quantifier.methods.calculation import listed


@dataclass(frozen=True)
class SetupStep:
    label: str
    url: str
    """The step's page. Empty until an earlier step is done."""
    is_done: bool
    detail: str


def setup() -> list[SetupStep]:
    """The steps of setting up, for the newest round that has not closed."""
    funding_round = Round.objects.filter(closes_on__gte=timezone.localdate()).order_by("pk").last()
    books = RoundBudget.of(funding_round) if funding_round else RoundBudget((), ())
    allocated = [code for code, position in books.positions.items() if position.allocated]
    people = {
        *User.objects.filter(is_active=True).values_list("role", "district").order_by().distinct(),
        *Invitation.objects.filter(expires_at__gt=timezone.now()).values_list("role", "district"),
    }
    staffed = {district for _, district in people if district}
    lacking = [DISTRICTS[code].name for code in allocated if code not in staffed]
    if not lacking and not staffed:
        lacking = ["any district"]
    lacking = [*lacking[:3], f"{len(lacking) - 3} more districts"] if len(lacking) > 4 else lacking
    has_reviewer = any(role in REVIEWERS for role, _ in people)
    unasked = [f"Nobody is invited from {listed(lacking)}."] if lacking else []
    if not has_reviewer:
        unasked.append("There is no reviewer to decide.")
    return [
        SetupStep(
            "Create a round",
            reverse("edit-round", args=[funding_round.pk]) if funding_round else reverse("new-round"),
            funding_round is not None,
            f"{funding_round} is open from {day(funding_round.opens_on)} through {day(funding_round.closes_on)}."
            if funding_round
            else "It needs only a name and two dates.",
        ),
        SetupStep(
            "Set its budget and allocations",
            reverse("allocate", args=[funding_round.pk]) + "?setup" if funding_round else "",
            bool(allocated),
            f"{money(books.total.allocated)} of {money(books.budget)} is allocated."
            if allocated
            else "Paste them from a spreadsheet. With no budget, awards have no limit.",
        ),
        SetupStep(
            "Invite district staff and reviewers",
            reverse("invite-many"),
            not unasked,
            " ".join(unasked) or f"There is a reviewer, and staff for {len(staffed)} of the districts.",
        ),
    ]
