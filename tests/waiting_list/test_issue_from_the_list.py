from datetime import timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from projects.ledger import households
from projects.models import Applicant, Household, Voucher
from tests.ledger.support import LEDGER, issued, last_step, ledger, page_of, put, stages, voucher, waiting
from tests.support import at_once, checked, errors, fields, signed_in, text
from tests.waiting_list.support import (
    LIST,
    add_applicant,
    amounts_on,
    give_details,
    issue_page,
    march,
    order,
    submit_page,
    who,
)

LOW_INCOME = "low-income-household"


def everywhere():
    """Each applicant's id and project, wherever they are."""
    in_ledgers = Voucher.objects.current().values_list("voucher_id", "project__reference")
    return sorted([*in_ledgers, *((each.voucher_id, "") for each in Applicant.objects.filter(project=None))])


def test_the_next_few_get_the_caps_for_their_category_and_device(owner, staff, first):
    add_applicant(owner, "A", 1, new_device="pellet")
    add_applicant(owner, "B", 2, new_device="pellet", priority=LOW_INCOME)
    put(owner, first, waiting("C", applied_on=march(3), new_device="heat-pump", priority="half-mile-buffer"))
    add_applicant(owner, "D", 4, new_device="heat-pump", priority=LOW_INCOME)
    add_applicant(owner, "E", 5)
    add_applicant(owner, "F", 6)
    page = staff.get(f"{LIST}issue/", {"next": "5"}, follow=True)
    amounts = amounts_on(page)
    assert list(amounts.values()) == ["2,500", "5,000", "4,000", "9,000", "2,500"]
    done = submit_page(staff, page, **{next(iter(amounts)): "1,999.50"})
    assert "Voucher and cover letter: 5." in text(done)
    saved = ledger(first)
    assert [saved[name].amount for name in "ABCDE"] == [Decimal("1999.50"), 5000, 4000, 9000, 2500]
    assert {(each.stage, each.expires_on) for each in saved.values()} == {
        ("issued", timezone.localdate() + timedelta(28))
    }
    assert order() == ["F"]


def test_an_applicant_keeps_their_number_date_details_and_history(owner, staff, first, second):
    put(owner, first, waiting("W-1", applied_on=march(4)))
    give_details(first, "W-1", household_name="Made-up One", household_language="Spanish", note="Has a dog")
    old_page = page_of(first, "W-1")
    staff.post("/letters/", fields(staff.get("/letters/", {"who": who("W-1")})) | {"how": "noted"})
    submit_page(staff, issue_page(staff, "NSI-002", "W-1"))
    assert (everywhere(), ledger(second)["W-1"].applied_on) == ([("W-1", "NSI-002")], march(4))
    kept = Household.objects.get()
    assert (kept.project, kept.household_name, kept.household_language, kept.note) == (
        second,
        "Made-up One",
        "Spanish",
        "Has a dog",
    )
    page = text(staff.get(old_page, follow=True))
    history = page.partition("History")[2]
    steps = (
        "Status: Waiting to Issued",
        "Moved from NSI-001 to NSI-002",
        "already mailed: waiting list letter",
        "A test",
    )
    assert "is in its ledger now" in page
    assert sorted(steps, key=history.index) == list(steps)


def test_passing_over_someone_needs_a_reason(owner, staff, first):
    for day, name in enumerate("ABC", start=1):
        add_applicant(owner, name, day)
    page = issue_page(staff, "NSI-001", "B")
    assert "passes over 1 who is ahead on the list: A." in text(page)
    assert "passing over" in errors(submit_page(staff, page))["reason"]
    submit_page(staff, page, reason="No answer in a month.")
    assert (order(), first.ledger_changes.first().reason) == (["A", "C"], "No answer in a month.")


@pytest.mark.parametrize(("amount", "box"), [("2,600", "despite_errors"), ("2,500", "beyond_free")])
def test_a_refusal_moves_nobody_until_it_is_confirmed(owner, staff, first, second, amount, box):
    put(owner, second, issued("Most", 2500 if box == "despite_errors" else 11_000))
    put(owner, first, waiting("W-1", new_device="pellet"))
    give_details(first, "W-1", household_name="Made-up One")
    page = issue_page(staff, "NSI-002", "W-1")
    asked = submit_page(staff, page, **dict.fromkeys(amounts_on(page), amount))
    assert (stages(first), households.details_of(first)["w-1"].household_name) == ({"W-1": "waiting"}, "Made-up One")
    submit_page(staff, asked, **checked(asked, box) | {"reason": "The board agreed."})
    assert (stages(first), stages(second)["W-1"]) == ({}, "issued")


def test_back_and_send_again_issues_nobody_else(owner, staff, first):
    add_applicant(owner, "A", 1)
    add_applicant(owner, "B", 2)
    page = staff.get(f"{LIST}issue/", {"next": "1"}, follow=True)
    submit_page(staff, page)
    assert "no longer waiting, so nothing was changed" in text(submit_page(staff, page))
    assert (stages(first), order()) == ({"A": "issued"}, ["B"])


def test_what_a_colleague_issued_meanwhile_is_shown_first(owner, teammate, staff, first, second):
    put(owner, first, waiting("A"), waiting("B"))
    mine = issue_page(staff, "NSI-001", "A", "B")
    colleague = signed_in(teammate)
    submit_page(colleague, issue_page(colleague, "NSI-002", "A"))
    asked = submit_page(staff, mine)
    assert ("1 of those that you chose is no longer waiting" in text(asked), stages(first)) == (True, {"B": "waiting"})
    submit_page(staff, asked)
    assert (stages(first), stages(second)) == ({"B": "issued"}, {"A": "issued"})


@pytest.mark.django_db(transaction=True)
def test_two_clerks_at_once_issue_each_applicant_once(owner, teammate, staff, first, second):
    put(owner, first, waiting("A"))
    add_applicant(owner, "B", 2)
    colleague = signed_in(teammate)
    mine = issue_page(staff, "NSI-001", "A", "B")
    theirs = issue_page(colleague, "NSI-002", "A", "B")
    at_once(lambda: submit_page(staff, mine), lambda: submit_page(colleague, theirs))
    assert everywhere() in ([("A", each), ("B", each)] for each in ("NSI-001", "NSI-002"))
    assert order() == []


def test_one_who_waits_in_two_ledgers_is_listed_and_issued_once(owner, staff, first, second):
    for project in (first, second):
        put(owner, project, waiting("Twice"), waiting("1", applied_on=march(project.pk % 20 + 2)))
    give_details(first, "Twice", household_phone="555-0100")
    assert order() == ["Twice", "1", "1"]
    submit_page(staff, issue_page(staff, "NSI-002", "Twice"))
    assert (stages(first), stages(second)) == ({"1": "waiting"}, {"Twice": "issued", "1": "waiting"})
    assert households.details_of(second)["twice"].household_phone == "555-0100"


def test_one_with_a_voucher_in_another_project_is_not_waiting(owner, first, second):
    put(owner, first, waiting("W-1"))
    put(owner, second, issued("W-1"))
    assert order() == []


def test_a_number_that_the_project_has_used_gets_a_prefix(owner, staff, first, second):
    put(owner, first, waiting("1"))
    put(owner, second, voucher("1"))
    page = issue_page(staff, "NSI-002", "1")
    assert "they become NSI-001-1" in text(page)
    submit_page(staff, page)
    assert (stages(first), stages(second)) == ({}, {"1": "installed", "NSI-001-1": "issued"})


def test_one_can_go_back_to_the_project_that_they_left(owner, staff, first, second):
    put(owner, first, waiting("W-1"))
    submit_page(staff, issue_page(staff, "NSI-002", "W-1"))
    put(owner, second, waiting("W-1"))
    submit_page(staff, issue_page(staff, "NSI-001", "W-1"))
    assert everywhere() == [("W-1", "NSI-001")]


def test_yesterdays_file_does_not_bring_them_back(owner, staff, first, second):
    put(owner, first, waiting("W-1"), waiting("W-2"))
    yesterdays = staff.get(f"{LEDGER[:-1]}.csv").content
    submit_page(staff, issue_page(staff, "NSI-002", "W-1"))
    assert "New 0 Changed 0 Unchanged 1 Left out 1" in text(last_step(staff, yesterdays))
    assert "was issued from NSI-002" in text(staff.get(f"{LEDGER}import/rows/"))
    carried_over = last_step(staff, yesterdays, "/projects/NSI-002/vouchers/import/")
    assert ("New 0" in text(carried_over), "Left out 1" in text(carried_over)) == (True, True)


@pytest.mark.parametrize("query", ["next=0", "next=-3", "next=many", "", "voucher=a999999-x-99999999999999999999999"])
def test_with_nobody_chosen_it_says_so(owner, staff, first, query):
    add_applicant(owner, "A")
    page = text(staff.get(f"{LIST}issue/?{query}", follow=True))
    assert "Enter how many to issue" in page or "Select someone first" in page


def test_another_district_cannot_reach_them(owner, outsider, staff, first):
    add_applicant(owner, "A", details={"household_name": "Zzyzx"})
    put(owner, first, waiting("B"))
    stranger = signed_in(outsider)
    for path in (f"{LIST}deny/", f"{LIST}move/", f"{LIST}issue/", "/letters/"):
        sent = {"who": who("A", "B"), "denial_reason": "No.", "how": "print", "token": "0" * 32}
        assert b"Zzyzx" not in stranger.post(f"{path}?who={who('A', 'B')}", sent, follow=True).content
    assert order() == ["A", "B"]


def test_a_low_income_that_no_category_reflects_is_pointed_out(owner, staff, first):
    add_applicant(owner, "A", details={"household_income_proof": "CARE"})
    add_applicant(owner, "B", details={"household_income_proof": "WIC"}, priority=LOW_INCOME)
    page = text(issue_page(staff, "NSI-001", "A", "B"))
    assert ("Low income was shown by CARE" in page, "shown by WIC" in page) == (True, False)
