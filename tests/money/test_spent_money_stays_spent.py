from unittest.mock import patch
from uuid import uuid4

import pytest

from projects.estimates import drafts
from projects.money.budgets import RoundBudget
from projects.money.entries import AllocationError
from quantifier.errors import RefusedError
from tests.ledger.support import submit_explained
from tests.money.support import allocate, page_of, transfer
from tests.programs.test_lawn_projects import PLANNED, fill
from tests.support import HTMX, amend, apply_for, approve, errors, report, send, signed_in, submit, text


def test_an_award_cannot_go_below_approved_spending(owner, reviewer, award):
    approve(reviewer, submit(owner, report(owner, award.project, funds=147_000)))
    amendment = amend(owner, award.project, funds="146999.99")
    assert "less than the $147,000" in errors(send(signed_in(owner), amendment.url("edit")))["program_funds"]
    with pytest.raises(RefusedError, match=r"less than the \$147,000"):
        submit(owner, amendment)
    assert approve(reviewer, submit(owner, amend(owner, award.project, funds=147_000))).program_funds == 147_000


def test_nor_when_the_spending_was_approved_while_the_amendment_waited(owner, reviewer, award):
    amendment = submit(owner, amend(owner, award.project, funds=10_000))
    spending, capcoa = submit(owner, report(owner, award.project, funds=147_000)), signed_in(reviewer)
    assert "less than the $147,000 spent in the report in review" in text(capcoa.get(amendment.get_absolute_url()))
    approve(reviewer, spending)
    with pytest.raises(RefusedError, match=r"less than the \$147,000"):
        approve(reviewer, amendment)


def test_nor_for_lawn_and_garden(owner, reviewer, lawn_round):
    project = approve(
        reviewer, submit(owner, fill(owner, drafts.start_project(owner, lawn_round, uuid4())[0], PLANNED))
    ).project
    approve(reviewer, submit(owner, drafts.start_revision(owner, project, "implemented")))
    smaller = fill(owner, drafts.start_revision(owner, project, "awarded"), PLANNED[:1], reason="Fewer.")
    assert "less than the $70,000" in text(signed_in(owner).get(smaller.url("check"), follow=True))
    with pytest.raises(RefusedError, match=r"less than the \$70,000"):
        submit(owner, smaller)


def test_spending_over_the_award_needs_an_allocation_and_is_then_not_free(owner, reviewer, admin, open_round, award):
    allocate(admin, open_round, 400_000, NSI=310_000)
    over = submit_explained(owner, report(owner, award.project, funds=350_000))
    with pytest.raises(RefusedError, match=r"a larger allocation of \$40,000"):
        approve(reviewer, over)
    allocate(admin, open_round, 400_000, NSI=360_000)
    approve(reviewer, over)
    with pytest.raises(RefusedError, match=r"has only \$10,000"):
        transfer(reviewer, open_round, "NSI", "BUT", 10_001)
    with pytest.raises(AllocationError, match=r"needs at least \$350,000"):
        allocate(admin, open_round, 400_000, NSI=349_999)
    with pytest.raises(RefusedError, match=r"has only \$10,000"):
        approve(reviewer, submit(owner, apply_for(owner, open_round, funds=10_001)))
    assert "$360,000 $300,000 $50,000 $10,000" in text(signed_in(admin).get(page_of(open_round)))


def test_books_that_the_first_release_left_short_free_nothing(owner, reviewer, admin, open_round, award):
    allocate(admin, open_round, 400_000, NSI=300_000)
    with patch("projects.estimates.workflow.allocation_blocker", return_value=None):
        approve(reviewer, submit_explained(owner, report(owner, award.project, funds=330_000)))
    assert RoundBudget.of(open_round).unallocated == 70_000
    with pytest.raises(AllocationError):
        allocate(admin, open_round, 400_000, BUT=100_000)
    approve(reviewer, submit_explained(owner, report(owner, award.project, funds=330_000, is_final=True)))


@pytest.mark.parametrize(("amount", "warns"), [("30,000", False), ("30,001", True)])
def test_a_transfer_warns_when_it_leaves_too_little_for_what_is_in_review(
    owner, reviewer, admin, open_round, award, amount, warns
):
    allocate(admin, open_round, 500_000, NSI=400_000)
    submit(owner, amend(owner, award.project, funds=320_000))
    submit(owner, apply_for(owner, open_round, funds=50_000))
    apply_for(owner, open_round)  # a draft, which is the district's own business
    capcoa, typed = (
        signed_in(reviewer),
        {"from_district": "NSI", "district": "BUT", "amount": amount, "reason": "Spare."},
    )
    warning = "$69,999, which is $1 too little for the $70,000 that it has in review: NSI-001, NSI-002."
    for headers, made in ((HTMX, 0), (None, 1)):
        page = text(send(capcoa, page_of(open_round, "transfer/"), headers=headers, **typed))
        assert (warning in page, "too little" in page) == (warns, warns)
        assert open_round.funds_entries.filter(kind="transfer").count() == made
