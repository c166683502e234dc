from datetime import date
from decimal import Decimal

import pytest

from projects.estimates import drafts
from projects.models import Estimate, Stage
from tests.inventory.support import county, make_inventory
from tests.ledger.support import LEDGER, put, submit_report, to_act, voucher
from tests.spreadsheets.workbooks import rows_of
from tests.support import HTMX, approve, fields, report, send, signed_in, submit, text, with_tabs

OPENING = f"{LEDGER}opening/"
TYPED = {"uncertified/pellet": 20, "fireplace/catalytic": 9}
LATER = voucher("Later", installed_on=date(2024, 8, 1), old_device_destroyed_on=date(2024, 8, 1))


@pytest.fixture
def typed(owner, reviewer, project):
    """20 x 22 + 9 x 83 = 1,187 MTCO2e."""
    answers = {"by_key": TYPED, "funds": 80_000, "admin_costs": Decimal(5000), "as_of": date(2024, 6, 30)}
    return approve(reviewer, submit(owner, report(owner, project, **answers)))


def totals(owner, project):
    draft = Estimate.objects.get(pk=drafts.start_revision(owner, project, Stage.IMPLEMENTED).pk)
    return draft.benefits().change_outs, draft.program_funds


def test_the_first_voucher_brings_an_offer_to_carry_the_typed_counts(typed, owner, staff, project):
    put(owner, project, LATER)
    draft = drafts.start_revision(owner, project, Stage.IMPLEMENTED)
    for url in (LEDGER, draft.url("edit"), draft.url("check")):
        assert "has 29 change-outs and $75,000 with no vouchers" in text(staff.get(url))
    assert "Available $217,500" in text(staff.get(LEDGER))
    assert "includes $75,000 opening balance" in text(send(staff, OPENING, answer="carried"))
    assert totals(owner, project) == (30, 82_500)
    assert "Carry your earlier work" not in text(staff.get(draft.url("check")))


def test_it_may_be_declined(typed, owner, staff, project):
    put(owner, project, LATER)
    page = text(send(staff, OPENING, answer="declined"))
    assert ("Carry your earlier work" in page, "Available $292,500" in page) == (False, True)
    assert totals(owner, project) == (1, 7500)


def test_it_shrinks_as_its_vouchers_are_entered_and_grows_back_if_they_are_cancelled(typed, owner, staff, project):
    send(staff, OPENING, answer="carried")
    put(owner, project, LATER, voucher("Early"), voucher("Early too"))
    assert "Total 29 27 Spent, without administration $75,000 $70,000" in text(staff.get(OPENING))
    assert totals(owner, project) == (30, 82_500)
    send(staff, to_act(project, "cancel", "Early"), reason="A slip.")
    assert "Total 29 28" in text(staff.get(OPENING))
    fireplaces = (voucher(f"F{n}", old_device="fireplace", new_device="catalytic") for n in range(9))
    put(owner, project, *fireplaces, *(voucher(f"U{n}") for n in range(19)))
    assert totals(owner, project) == (30, 30 * 2500 + 5000)
    assert "opening balance" not in text(staff.get(LEDGER)).lower()


def test_every_reader_of_the_report_counts_it_and_is_told_of_it(typed, owner, staff, reviewer, project):
    send(staff, OPENING, answer="carried")
    put(owner, project, LATER)
    sent, capcoa = approve(reviewer, submit_report(owner, project)), signed_in(reviewer)
    put(owner, project, voucher("Early"))
    for url in (sent.get_absolute_url(), sent.url("estimate-pdf"), project.get_absolute_url()):
        page = text(capcoa.get(url))
        assert ("1,209 MTCO2e" in page, "29 change-outs and $75,000" in page) == (True, True), url
    assert "opening balance of 29 change-outs" in str(rows_of(capcoa.get(sent.url("estimate-xlsx")).getvalue()))
    statewide = with_tabs(capcoa, "/statewide/")
    assert ("1,209 MTCO2e" in statewide, "$82,500" in statewide) == (True, True)
    inventory = make_inventory(owner, county("Nevada"))
    assert "has an opening balance, with no vouchers" in text(staff.get(inventory.url("fill-inventory")))


def test_counts_typed_in_a_draft_are_not_lost_to_the_first_voucher(owner, staff, project):
    report(owner, project, by_key=TYPED, funds=75_000, as_of=date(2024, 6, 30))
    put(owner, project, LATER)
    assert "Total 29 29" in text(staff.get(OPENING))


def test_a_draft_follows_the_ledger_when_its_last_voucher_is_cancelled(owner, staff, project):
    put(owner, project, voucher())
    assert totals(owner, project) == (1, 2500)
    send(staff, to_act(project, "cancel", "V-1"), reason="A slip.")
    assert totals(owner, project) == (0, 0)


def test_explanations_survive_a_refresh_and_typing_them_submits_nothing(owner, staff, project):
    put(owner, project, voucher(old_device_destroyed_on=None))
    draft = drafts.start_revision(owner, project, Stage.IMPLEMENTED)
    typing = {"explain_not-destroyed": "The recycler is closed.", "certify": "on", "typing": "1"}
    send(staff, draft.url("check"), headers=HTMX, **typing)
    assert fields(staff.get(draft.url("check")))["explain_not-destroyed"] == "The recycler is closed."
    send(staff, draft.url("check"), certify="on")
    assert draft.findings.get().explanation == "The recycler is closed."


def test_an_early_voucher_that_takes_no_typed_ones_place_adds_its_money_too(typed, owner, staff, project):
    send(staff, OPENING, answer="carried")
    put(owner, project, voucher("Not typed", old_device="fireplace"))
    assert totals(owner, project) == (30, 82_500)
    put(owner, project, *(voucher(f"C-{n}", old_device="fireplace", new_device="catalytic") for n in range(10)))
    assert totals(owner, project) == (31, 85_000)  # nine were typed
