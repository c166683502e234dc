import pytest
from django.db import DatabaseError, transaction

from projects.models import Action, Estimate, FundsEntry, Round
from projects.money import entries
from projects.money.budgets import RoundBudget
from quantifier.accounts.models import Role
from quantifier.errors import RefusedError
from tests.ledger.support import put, voucher
from tests.money.support import allocate, page_of, transfer
from tests.support import (
    HTMX,
    amend,
    apply_for,
    approve,
    at_once,
    errors,
    fields,
    make_user,
    move,
    report,
    send,
    signed_in,
    submit,
    text,
)


def test_allocations_must_fit_the_budget_and_cover_the_awards(admin, open_round, award):
    editor, url = signed_in(admin), page_of(open_round, "allocate/")
    assert fields(editor.get(url))["NSI"] == "300,000"
    assert "$0.01 over the budget" in text(send(editor, url, headers=HTMX, budget="400,000", BUT="100,000.01"))
    assert "The allocations are $0.01 over the budget" in text(send(editor, url, budget="400,000", BUT="100,000.01"))
    assert "needs at least $300,000" in errors(send(editor, url, budget="400,000", NSI="299,999"))["NSI"]
    assert not FundsEntry.objects.exists()
    page = text(send(editor, url, budget="$400,000", BUT="100,000"))
    assert "Unallocated $0" in page
    assert "Northern Sierra AQMD $300,000 $300,000 $0" in page
    with pytest.raises(DatabaseError), transaction.atomic():
        FundsEntry.objects.update(amount=1)


def test_a_second_admins_page_does_not_overwrite_the_first(admin, open_round):
    editor, url = signed_in(admin), page_of(open_round, "allocate/")
    stale = fields(editor.get(url)) | {"budget": "9000", "BUT": "5"}
    allocate(admin, open_round, 1000, NSI=700)
    refused = editor.post(url, stale)
    assert "Someone changed this round's money" in text(refused)
    assert "Saved: $700" in text(refused)
    assert (fields(refused)["BUT"], RoundBudget.of(open_round).budget) == ("5", 1000)


def test_an_award_waits_for_a_transfer_when_the_allocation_is_short(
    owner, outsider, reviewer, admin, open_round, submitted
):
    allocate(admin, open_round, 400_000, NSI=280_000, BUT=100_000)
    capcoa = signed_in(reviewer)
    assert "It needs a transfer or a larger allocation of $20,000" in text(
        send(capcoa, submitted.get_absolute_url(), decision="approve")
    )
    assert Estimate.objects.get().status == "submitted"

    url, moved = (
        page_of(open_round, "transfer/"),
        {"from_district": "BUT", "district": "NSI", "reason": "Butte has <b>spare</b>."},
    )
    assert "has only $100,000" in errors(send(capcoa, url, **moved, amount="100,001"))["amount"]
    assert set(errors(send(capcoa, url, from_district="BUT", district="BUT", amount="0"))) == {
        "district",
        "amount",
        "reason",
    }
    form = fields(capcoa.get(url)) | moved | {"amount": "20,000"}
    for _ in range(2):
        page = text(capcoa.post(url, form, follow=True))
    assert "Butte County AQMD $80,000" in page
    assert "Butte has <b>spare</b>." in text(signed_in(outsider).get("/notices/"))
    assert "is approved" in text(send(capcoa, submitted.get_absolute_url(), decision="approve"))


def test_an_amendment_is_held_to_what_it_adds(owner, reviewer, admin, open_round, award):
    allocate(admin, open_round, 400_000, NSI=310_000)
    approve(reviewer, submit(owner, amend(owner, award.project, funds=310_000)))
    with pytest.raises(RefusedError, match="has only \\$310,000"):
        approve(reviewer, submit(owner, amend(owner, award.project, funds="310000.01")))


def test_closing_out_returns_what_was_not_spent_and_a_correction_takes_it_back(
    owner, reviewer, admin, open_round, award
):
    allocate(admin, open_round, 300_000, NSI=300_000)
    approve(reviewer, submit(owner, report(owner, award.project, funds=200_000)))
    assert RoundBudget.of(open_round).unallocated == 0
    final = submit(owner, report(owner, award.project, funds=250_000, is_final=True))
    assert "$50,000 goes back to the round" in text(signed_in(reviewer).get(final.get_absolute_url()))
    approve(reviewer, final)
    assert RoundBudget.of(open_round).unallocated == 50_000
    with pytest.raises(RefusedError, match="has only \\$0"):  # it is the round's, not the district's
        transfer(reviewer, open_round, "NSI", "BUT", 1)

    allocate(admin, open_round, 300_000, BUT=45_000)
    correction = submit(owner, report(owner, award.project, funds=260_000, reason="A late invoice."))
    with pytest.raises(RefusedError, match=r"needs \$10,000 .* only \$5,000 unallocated"):
        approve(reviewer, correction)
    allocate(admin, open_round, 300_000, BUT=40_000)
    approve(reviewer, correction)
    assert RoundBudget.of(open_round).unallocated == 0


def test_administration_is_capped_and_kept_apart_from_vouchers(owner, reviewer, open_round, draft):
    Round.objects.update(admin_cap_percent=10)
    staff = signed_in(owner)
    assert (
        "caps administration costs at 10% of the $300,000"
        in errors(send(staff, draft.url("edit"), admin_costs="30,001"))["admin_costs"]
    )
    assert "Vouchers $270,000 Administration, budgeted $30,000" in text(
        send(staff, draft.url("edit"), admin_costs="30,000")
    )
    project = approve(reviewer, submit(owner, draft)).project

    put(owner, project, voucher(installed_on=open_round.opens_on, old_device_destroyed_on=open_round.opens_on))
    url = staff.post("/projects/NSI-001/report/")["Location"]
    assert fields(staff.get(url))["admin_costs"] == ""
    assert "Woodsmoke Reduction Program $14,500 Vouchers $2,500 Administration, reported $12,000" in text(
        send(staff, url, admin_costs="12,000")
    )
    approve(reviewer, submit(owner, project.estimates.last()))
    assert "$300,000 $14,500 includes $12,000 administration $0 $285,500" in text(
        signed_in(reviewer).get(page_of(open_round))
    )


def test_administration_cannot_be_more_than_the_whole(owner, draft):
    assert (
        "cannot be more than those"
        in errors(send(signed_in(owner), draft.url("edit"), admin_costs="300,001"))["admin_costs"]
    )


def test_an_application_shows_its_cost_at_the_caps(owner, reviewer, open_round):
    draft = apply_for(
        owner, open_round, by_key={"fireplace/pellet": 10, "uncertified/heat-pump-retained": 2}, funds=80_000
    )
    assert "could cost" not in text(signed_in(owner).get(draft.url("edit")))
    Round.objects.update(stove_cap=2500, enhanced_stove_cap=5000, heat_pump_cap=5000, enhanced_heat_pump_cap=10_000)
    costs = "standard caps $35,000 All at the enhanced caps $70,000 Asked for"
    assert f"{costs} $60,000" in text(send(signed_in(owner), draft.url("edit"), headers=HTMX, program_funds="60000"))
    send(signed_in(owner), draft.url("edit"), program_funds="70001")
    assert f"{costs} More than the caps allow $70,001" in text(
        signed_in(reviewer).get(submit(owner, draft).get_absolute_url())
    )


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("rivals", ["two approvals", "approval and transfer", "two transfers", "approval and cut"])
def test_two_people_at_once_cannot_both_use_the_same_money(owner, reviewer, admin, open_round, rivals):
    other = make_user("second-reviewer", Role.REVIEWER)
    for turn in range(1, 4):
        left = RoundBudget.of(open_round).positions["NSI"]
        allocate(admin, open_round, 9_000_000, NSI=left.assigned - left.left + 400_000)
        first, second = (submit(owner, apply_for(owner, open_round)) for _ in range(2))
        lower = RoundBudget.of(open_round).positions["NSI"].assigned - 300_000
        acts = {
            "approvals": lambda e=second: approve(other, e),
            "approval": lambda e=first: approve(reviewer, e),
            "transfer": lambda: transfer(other, open_round, "NSI", "BUT", 300_000),
            "cut": lambda n=lower: allocate(admin, open_round, 9_000_000, NSI=n),
        }
        pair = {"two approvals": ("approval", "approvals"), "two transfers": ("transfer", "transfer")}.get(rivals)
        outcomes = at_once(*(acts[name] for name in pair or rivals.split(" and ")))
        assert [type(each) for each in outcomes if isinstance(each, Exception)] in (
            [RefusedError],
            [entries.AllocationError],
        ), turn
        assert RoundBudget.of(open_round).positions["NSI"].left == 100_000
        for estimate in Estimate.objects.filter(status="submitted"):
            move(owner, Action.WITHDRAW, estimate)
