"""The demo's budgets, its one transfer, and a conversation. All are made up."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, time
from decimal import Decimal
from unittest.mock import patch
from uuid import uuid4

from django.utils import timezone

from projects.demo.accounts import account
from projects.demo.stories import Story
from projects.discussion.comments import add_comment
from projects.models import Round
from projects.money import entries
from quantifier.accounts.models import District, Role


def fund(funding_round: Round, stories: Sequence[Story]) -> None:
    """Allocates to each district what its stories need, and a little more."""
    wanted: Counter[str] = Counter()
    for story in stories:
        wanted[story.district] += 0 if "reject" in story.steps else story.funds + 10_000
        wanted.update(dict.fromkeys(story.also_for, 60_000))
    budget = -(-wanted.total() // 250_000) * 250_000
    opening = datetime.combine(funding_round.opens_on, time(8, 30), timezone.get_current_timezone())
    with patch("django.utils.timezone.now", lambda: opening):
        shares = {code: Decimal(amount) for code, amount in wanted.items()}
        entries.allocate(account(Role.ADMIN), funding_round, Decimal(budget), shares, reason="Made-up amounts.")


def add_transfer_and_comments(open_round: Round) -> None:
    reviewer = account(Role.REVIEWER)
    staff = account(Role.STAFF, "SIS")
    giver, taker = (District.objects.get(pk=code) for code in ("MOD", "SIS"))
    reason = "Siskiyou runs the program for both counties."
    entries.transfer(
        reviewer, open_round, from_district=giver, district=taker, amount=Decimal(60_000), reason=reason, token=uuid4()
    )
    project = open_round.projects.get(district=taker)
    plan = ("work-plan.txt", b"A made-up work plan: outreach in the fall, installations through two winters.\n")
    add_comment(staff, project, "Our work plan is attached. The board meets next month.", uuid4(), file=plan)
    add_comment(reviewer, project, "The revised counts fit the work plan.", uuid4(), is_internal=True)
