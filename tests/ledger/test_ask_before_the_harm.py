"""Errors, money that is not there, and a household's name in a box that reviewers read."""

from datetime import date
from decimal import Decimal

import pytest

from projects.models import LedgerChange, Round
from tests.api.support import api_client, post
from tests.ledger.support import (
    LEDGER,
    confirm,
    issued,
    last_step,
    ledger,
    page_of,
    put,
    stages,
    to_act,
    voucher,
    waiting,
)
from tests.support import checked, errors, fields, send, text

NEW = f"{LEDGER}new/"
INSTALLED = {"installed_on": "2024-03-01", "old_device": "fireplace", "new_device": "pellet"}


@pytest.fixture(autouse=True)
def _capped(project):
    Round.objects.update(stove_cap=2500, heat_pump_cap=2500, voucher_days=28)


def test_issuing_to_a_household_that_is_not_eligible_needs_a_confirmation_and_a_reason(owner, staff, project):
    put(owner, project, waiting("W", primary_heat="no"))
    url = to_act(project, "issue", "W")
    asked = send(staff, url, amount="2,000")
    assert "W: Old device was not the primary source of heat." in text(asked)
    for half in (checked(asked, "despite_errors"), fields(asked) | {"reason": "The board allowed it."}):
        assert (staff.post(url, half).status_code, stages(project)) == (200, {"W": "waiting"})
    whole = checked(asked, "despite_errors") | {"reason": "The board allowed it."}
    assert [staff.post(url, whole).status_code for _ in range(2)] == [302, 302]
    assert (stages(project), LedgerChange.objects.count()) == ({"W": "issued"}, 2)
    history = text(staff.get(f"{LEDGER}history/"))
    assert "Issued W, despite an error: Old device was not the primary source of heat" in history
    assert "The board allowed it." in history


def test_a_confirmation_holds_only_for_the_errors_that_were_shown(owner, staff, project):
    put(owner, project, waiting("W"))
    url = to_act(project, "issue", "W")
    form = checked(send(staff, url, amount="2,600"), "despite_errors") | {"reason": "A little over."}
    assert "$9,000 is over the $2,500 cap" in text(staff.post(url, form | {"amount": "9,000"}))
    assert stages(project) == {"W": "waiting"}


@pytest.mark.parametrize(
    ("before", "move", "answers"),
    [
        (voucher(amount=Decimal(9000)), "pay", {}),
        (issued("V-1"), "set", {"amount": "9000"}),
        (issued("V-1"), "set", {"primary_heat": "no"}),
        (issued("V-1", 9000, stage="expired"), "extend", {"reason": "Snow."}),
        (issued("V-1", 9000, stage="cancelled"), "restore", {}),
        (issued("V-1"), "edit", {"amount": "9000"}),
        (voucher(amount=Decimal(9000)), "edit", {"paid_on": "2024-04-01"}),
        (waiting("V-1"), "edit", {"issued_on": "2024-02-01", "amount": "9000", **INSTALLED}),
        (waiting("V-1"), "add", {"voucher_id": "V-2", "issued_on": "2024-02-01", "amount": "9000"}),
    ],
)
def test_every_other_way_to_issue_or_pay_asks_too(owner, staff, project, before, move, answers):
    put(owner, project, before)
    url = {"edit": page_of(project, "V-1"), "add": NEW}.get(move) or to_act(project, move, "V-1")
    asked = send(staff, url, **answers)
    assert ("Go ahead despite this error" in text(asked), ledger(project)) == (True, {"V-1": before})
    staff.post(url, checked(asked, "despite_errors") | {"reason": "Allowed."})
    assert "despite an error" in LedgerChange.objects.first().summary


def test_an_error_that_was_confirmed_does_not_stop_other_work_on_the_voucher(owner, staff, project):
    put(owner, project, issued("V-1", 9000))
    assert "Edited V-1." in text(send(staff, page_of(project, "V-1"), retailer="A shop"))
    assert "Marked V-1 installed." in text(send(staff, to_act(project, "install", "V-1")))


def test_imports_and_the_api_take_errors_and_mark_them(owner, staff, project):
    confirm(staff, last_step(staff, "id,stage,amount\nA,issued,9000\n"))
    rows = [{"voucher_id": "B", "stage": "issued", "amount": 9000}]
    assert post(api_client(owner), "projects/NSI-001/vouchers", {"rows": rows}).json()["saved"]
    assert "Error: Amount over the round's cap 2" in text(staff.get(LEDGER))


def test_spending_past_what_is_free_asks_first_and_lowering_it_does_not(staff, project):
    asked = send(staff, NEW, voucher_id="Big", amount="310,000", **INSTALLED)
    assert ("$10,000 more than is available" in text(asked), ledger(project)) == (True, {})
    staff.post(NEW, checked(asked, "beyond_free"))
    assert "Edited Big." in text(send(staff, page_of(project, "Big"), amount="305,000"))
    assert "$6,000 more than is available" in text(send(staff, page_of(project, "Big"), amount="306,000"))
    assert ledger(project)["Big"].amount == 305_000


def test_an_import_of_installed_vouchers_says_that_it_passes_what_is_free(owner, staff, project):
    preview = last_step(staff, "id,installed,old,new,amount\nA,3/1/2024,fireplace,pellet,310000\n")
    assert "$10,000 more than is available" in text(preview)
    rows = [{"voucher_id": "A", "amount": 310_000, **INSTALLED}]
    answer = post(api_client(owner), "projects/NSI-001/vouchers", {"rows": rows}).json()
    assert (answer["saved"], answer["notes"]) == (True, ["This spends $10,000 more than is available."])


@pytest.mark.parametrize(
    ("record", "warning"),
    [
        (voucher(stage="paid", paid_on=date(2024, 2, 29)), "Paid on February 29, 2024, before it was installed"),
        (
            voucher(stage="paid", paid_on=date(2024, 3, 2), issued_on=date(2024, 3, 3)),
            "Paid on March 2, 2024, before it was issued",
        ),
        (voucher(amount=Decimal(0)), "Amount of $0"),
        (issued("V-1", 0, census_tract="06057000100"), "Amount of $0"),
        (voucher(stage="cancelled", paid_on=date(2024, 4, 1)), "Paid on April 1, 2024, but it no longer counts"),
        (voucher(census_tract=""), "No census tract"),
        (voucher(stage="paid", paid_on=date(2024, 3, 1)), None),
        (waiting("V-1"), None),
    ],
)
def test_a_slip_is_warned_of(owner, staff, project, record, warning):
    put(owner, project, record)
    found = [message for _, message in staff.get(LEDGER).context["rows"][0][0].faults]
    assert any(warning in message for message in found) if warning else found == []


def test_a_payment_dated_before_the_installation_is_warned_of_as_it_is_made(owner, staff, project):
    put(owner, project, voucher())
    assert "V-1: Paid on February 1, 2024, before" in text(
        send(staff, to_act(project, "pay", "V-1"), paid_on="2024-02-01")
    )


@pytest.mark.parametrize(
    ("name", "typed", "what"),
    [
        ("voucher_id", "Zzyzx-2", "the household's name"),
        ("voucher_id", "madeupzzyzx", "the household's name"),
        ("make_model", "for ZZYZX, madeup", "the household's name"),
        ("retailer", "Call (530) 555-0199", "a phone number"),
        ("retailer", "5305550199", "a phone number"),
        ("payment_reference", "555 0142", "the household's phone number"),
        ("payment_reference", "made-up@example.org", "an email address"),
    ],
)
def test_the_form_asks_about_what_looks_personal(staff, project, name, typed, what):
    send(staff, f"{LEDGER}households/", step="on")
    form = {"voucher_id": "V-1", "household_name": "Madeup Zzyzx", "household_phone": "530-555-0142", name: typed}
    asked = send(staff, NEW, **form)
    assert (f"seems to hold {what}" in errors(asked)[name], ledger(project)) == (True, {})
    staff.post(NEW, checked(asked, "not_personal"))
    (voucher_id,) = ledger(project)
    assert "Edited" in text(send(staff, page_of(project, voucher_id), note="It is not asked again."))


def test_a_move_asks_about_a_name_in_its_check_number_or_its_reason(owner, staff, project):
    send(staff, f"{LEDGER}households/", step="on")
    put(owner, project, voucher())
    send(staff, page_of(project, "V-1"), household_name="Zzyzx, Madeup")
    assert "payment_reference" in errors(send(staff, to_act(project, "pay", "V-1"), payment_reference="41 Zzyzx"))
    assert "reason" in errors(send(staff, to_act(project, "cancel", "V-1"), reason="Mr. Zzyzx moved away."))
    assert errors(send(staff, to_act(project, "pay", "V-1"), payment_reference="ACH 2024000123")) == {}
