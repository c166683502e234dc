import random

import pytest

from projects.ledger.views.tracts import add_tract_list
from projects.models import Applicant, ApplicantEvent
from projects.waiting_list import editing
from tests.ledger.support import LEDGER, issued, put, upload, voucher, waiting
from tests.money.support import page_of
from tests.spreadsheets.workbooks import rows_of
from tests.support import errors, fields, make_user, send, signed_in, text
from tests.waiting_list.support import LIST, add_applicant, give_details, march, order, places, who

NEW = f"{LIST}new/"
LOW_INCOME = "low-income-household"


def move(client, voucher_id, position, reason="No heat."):
    return send(client, f"{LIST}move/?who={who(voucher_id)}", position=position, reason=reason)


def test_it_is_kept_before_any_award_and_numbers_are_given(staff):
    assert "Added NSI-001, at position 1." in text(send(staff, NEW, household_name="Made-up One"))
    send(staff, NEW, voucher_id="WS-24-041", applied_on="2024-03-01")
    send(staff, NEW, voucher_id="WS-24-007", applied_on="2024-03-02")
    send(staff, NEW, applied_on="2024-03-03")
    assert order() == ["WS-24-041", "WS-24-007", "WS-24-042", "NSI-001"]
    assert "The money reaches Nobody yet" in text(staff.get(LIST))


def test_a_form_sent_twice_adds_one_and_after_back_with_another_name_adds_two(staff, teammate):
    form = fields(staff.get(NEW)) | {"household_name": "Made-up One"}
    colleague = signed_in(teammate)
    theirs = fields(colleague.get(NEW))
    for sent in (form, form, form | {"household_name": "Made-up Two"}):
        staff.post(NEW, sent)
    colleague.post(NEW, theirs)
    assert order() == ["NSI-001", "NSI-002", "NSI-003"]


def test_a_number_is_not_given_twice(owner, staff, first):
    put(owner, first, voucher("V-1"))
    assert errors(send(staff, NEW, voucher_id="v-1")) == {"voucher_id": "Another applicant has the number v-1."}
    add_applicant(owner, "V-2")
    assert fields(staff.get(f"{LEDGER}new/"))["voucher_id"] == "V-3"
    assert "already on the district's waiting list" in text(send(staff, f"{LEDGER}new/", voucher_id="V-2"))


def test_everyone_in_any_project_is_in_order_of_application(owner, outsider, staff, first, second):
    put(owner, first, waiting("A-10", applied_on=march(2)), waiting("Undated", applied_on=None), issued("Has one"))
    put(owner, second, waiting("A-9", applied_on=march(2)), waiting("Late", applied_on=march(9)))
    add_applicant(owner, "Early", day=1)
    add_applicant(owner, "Mower", method="lawn-garden", old_device="")
    add_applicant(outsider, "Theirs")
    assert order() == ["Early", "A-9", "A-10", "Late", "Undated"]
    assert [str(place.file) for place in places("lawn-garden")] == ["Mower"]


def test_priority_populations_first_is_a_setting(owner, admin, staff):
    add_tract_list(admin, 2022, {"06057000100": "low-income-community"})
    add_applicant(owner, "A", 1)
    add_applicant(owner, "B", 2, census_tract="06057000100")
    add_applicant(owner, "C", 3, priority=LOW_INCOME)
    for choice, expected in (("priority", ["B", "C", "A"]), ("date", ["A", "B", "C"])):
        staff.post(f"{LIST}order/", {"order": choice})
        assert order() == expected


def test_one_is_moved_with_a_reason_and_keeps_that_place(owner, staff):
    for day, name in enumerate("ABCD", start=1):
        add_applicant(owner, name, 2 * day)
    assert errors(move(staff, "D", 2, reason="")) == {"reason": "Say why they are moved."}
    assert errors(move(staff, "D", 5)) == {"position": "Enter a position from 1 to 4."}
    move(staff, "D", 2)
    add_applicant(owner, "E", 20)
    assert order() == ["A", "D", "B", "C", "E"]
    assert "Moved from position 4 to 2" in text(staff.get(places()[1].file.url))
    move(staff, "D", "")
    assert order() == ["A", "B", "C", "D", "E"]


@pytest.mark.parametrize("is_priority_first", [False, True])
def test_any_run_of_moves_agrees_with_a_plain_list(owner, staff, is_priority_first):
    chance = random.Random(7)
    for number in range(7):
        add_applicant(owner, f"N-{number}", chance.randint(1, 3), priority=chance.choice(["", LOW_INCOME]))
    editing.set_priority_first(owner, owner.district, is_priority_first)
    owner.district.refresh_from_db()
    expected = order()
    for _ in range(40):
        now = places()
        place = chance.choice(now)
        position = chance.randint(1, 7)
        editing.move(owner, owner.district, now, place, position, "Why.")
        expected.remove(str(place.file))
        expected.insert(position - 1, str(place.file))
        assert order() == expected


def test_it_shows_how_far_the_money_reaches(owner, staff, first, second):
    put(owner, first, issued("All of it", 300_000))
    add_applicant(owner, "A", 1, new_device="pellet")
    add_applicant(owner, "B", 2, new_device="heat-pump", priority=LOW_INCOME)
    add_applicant(owner, "C", 3)
    # 2,500 + 9,000 fit in 12,000, and 2,500 more do not.
    page = text(staff.get(LIST))
    assert "Estimated cost $14,000 Available $12,000 in 2 active projects The money reaches Position 2" in page
    assert "$9,000 The available money reaches to here. C" in page


def test_reviewers_see_totals_and_no_applicant(owner, outsider, reviewer, first):
    put(owner, first, waiting("Zzyzx-1", new_device="heat-pump"))
    add_applicant(owner, "Zzyzx-2", details={"household_name": "Zzyzx"}, priority=LOW_INCOME)
    add_applicant(outsider, "Zzyzx-3")
    page = text(signed_in(reviewer).get(page_of(first.round)))
    assert ("Northern Sierra AQMD 2 $9,000" in page, "Total 3 $11,500" in page, "Zzyzx" in page) == (True, True, False)
    assert "Waiting lists" not in text(signed_in(make_user("auditor", "auditor")).get(page_of(first.round)))


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("pena", "W-1 María Peña 12 Made-up Road, Quincy (530) 555-0142 Waiting Position 2"),
        ("5305550142", "Waiting Position 2"),
        ("530-555-0142", "Waiting Position 2"),
        ("po box 77", "Issued Expires March 1, 2099"),
        ("i-1", "Issued Expires March 1, 2099"),
        ("zzyzx", "Waiting Position 1"),
        ("outside", "Nobody in your projects"),
        ("%'\0", "Nobody in your projects"),
    ],
)
def test_one_search_answers_a_caller(owner, outsider, staff, first, second, typed, answer):
    put(owner, first, waiting("W-1", applied_on=march(5)))
    home = {"household_address": "12 Made-up Road, Quincy", "household_phone": "(530) 555-0142"}
    give_details(first, "W-1", household_name="María Peña", **home)
    put(owner, second, issued("I-1", expires_on=march(1).replace(year=2099)))
    give_details(second, "I-1", household_mailing_address="P.O. Box 77")
    add_applicant(owner, "A-1", details={"household_name": "Zzyzx"})
    add_applicant(outsider, "Outside")
    page = staff.post("/search/", {"search": typed}, follow=True)
    assert answer in text(page)
    assert page.redirect_chain[-1][0].startswith("/search/?found=")


def test_a_colleagues_edit_is_not_lost(owner, staff, teammate):
    url = f"{LIST}{add_applicant(owner, 'A').pk}/"
    mine = staff.get(url)
    send(signed_in(teammate), url, household_phone="555-0100")
    refused = staff.post(url, fields(mine) | {"household_name": "Made-up"})
    assert "Phone: 555-0100 to empty".lower() in text(refused).lower()
    assert Applicant.objects.get().household_phone == "555-0100"


def test_one_withdraws_and_returns(owner, staff):
    url = f"{LIST}{add_applicant(owner, 'A').pk}/"
    staff.post(url, {"step": "cancel"})
    assert (order(), "A Canceled" in text(staff.get(f"{LIST}denied/"))) == ([], True)
    staff.post(url, {"step": "restore"})
    assert order() == ["A"]


def test_a_second_application_from_one_home_is_warned_of(owner, staff):
    add_applicant(owner, "A-1", details={"household_address": "12 Pine Street, Quincy"})
    assert "A-2 has the same address as A-1." in text(send(staff, NEW, household_address="12 pine st"))


@pytest.mark.parametrize("typed", ["$31,000", "CARE 1234567", "28k"])
def test_low_income_is_shown_by_a_programs_name_alone(staff, typed):
    assert "only a program's name" in errors(send(staff, NEW, household_income_proof=typed))["household_income_proof"]
    assert errors(send(staff, NEW, household_income_proof="Section 8")) == {}


def test_a_list_is_imported_before_any_award_and_its_export_adds_nobody(staff):
    def bring_in(content):
        upload(staff, content, f"{LIST}import/")
        preview = staff.get(f"{LIST}import/confirm/", follow=True)
        if "token" in fields(preview):
            staff.post(f"{LIST}import/confirm/", fields(preview))
        return text(preview)

    said = bring_in(
        "App #,Date Rec'd,Name,Language,Status,Amount,Denial reason\n"
        "7,3/9/2024,Made-up Seven,Español,Waitlist,,\n"
        "8,3/2/2024,Made-up Eight,,Waitlist,,\n"
        "9,3/1/2024,Made-up Nine,,Denied,,Outside the district\n"
        "10,3/1/2024,Made-up Ten,,Approved,2500,\n"
    )
    assert ("2 waiting and 1 denied" in said, "project's ledger: 10." in said) == (True, True)
    assert [(str(each.file), each.file.details.household_language) for each in places()] == [
        ("8", ""),
        ("7", "Spanish"),
    ]
    exported = staff.get("/waiting-list.xlsx").content
    assert [row[:3] for row in rows_of(exported)[1:]] == [[1, "8", "Made-up Eight"], [2, "7", "Made-up Seven"]]
    assert "This file would change nothing" in bring_in(exported)


def test_a_move_or_a_denial_sent_again_is_made_once(owner, staff):
    for day, name in enumerate("ABC", start=1):
        add_applicant(owner, name, day)
    moving = f"{LIST}move/?who={who('C')}"
    denying = f"{LIST}deny/?who={who('A')}"
    for _ in range(2):
        staff.post(moving, {"position": 1, "reason": "No heat."})
        staff.post(denying, {"denial_reason": "Outside the district."})
    done = ApplicantEvent.objects.exclude(summary="Added to the waiting list").order_by("pk")
    assert (order(), [each.summary for each in done]) == (["C", "B"], ["Moved from position 3 to 1", "Denied"])
