from decimal import Decimal
from functools import partial

import pytest

from projects.ledger.writing import OvercommittedError
from tests.api.support import api_client, every_item, post
from tests.ledger.support import (
    LEDGER,
    TRACKING_SHEET,
    confirm,
    issued,
    last_step,
    ledger,
    page_of,
    put,
    stages,
    to_act,
    upload,
    voucher,
    waiting,
)
from tests.support import amend, apply_for, approve, at_once, fields, send, signed_in, submit, text

EXPIRY = {"expires_on": "2099-01-01"}


def test_the_sum_is_the_same_for_the_district_and_for_a_reviewer_who_sees_no_voucher(owner, staff, reviewer, project):
    approve(reviewer, submit(owner, amend(owner, project, admin_costs=Decimal(20_000))))
    confirm(staff, upload(staff, TRACKING_SHEET))
    # 300,000 - 20,000 - 22,150 - 7,500. Six vouchers average 29,650 / 6. The hybrid stove adds 30 MTCO2e to 211.
    figures = ("$300,000", "$20,000", "$22,150", "$7,500", "$250,350", "about 50 vouchers")
    for client, url in (
        (staff, LEDGER),
        (signed_in(reviewer), project.get_absolute_url()),
        (signed_in(reviewer), f"/rounds/{project.round_id}/money/"),
    ):
        page = text(client.get(url))
        assert [each for each in figures if each not in page] == [], url
        assert ("24-00" in page) == (url == LEDGER)
        assert "If all issued vouchers are installed" not in page
    assert "$250,350 about 50 vouchers" in text(staff.get("/"))
    outlook = text(staff.get(f"{project.get_absolute_url()}progress/")).partition("If all issued vouchers")[2]
    for expected in ("5 change-outs", "241 MTCO2e", "That leaves out 1 whose device is not chosen yet"):
        assert expected in outlook


def test_issuing_more_than_is_free_needs_a_confirmation_of_that_amount(owner, staff, project):
    put(owner, project, *(voucher(f"P{n}", amount=99_000) for n in range(3)), waiting("A"), waiting("B"))
    url = to_act(project, "issue", "A", "B")
    page = send(staff, url, amount="1,600", **EXPIRY)
    assert "This would commit $200 more than is available" in text(page)
    assert "$400 more" in text(staff.post(url, fields(page) | {"amount": "1,700", "beyond_free": "200"}))
    assert stages(project)["A"] == "waiting"
    assert "Available -$200" in text(staff.post(url, fields(page) | {"beyond_free": "200"}, follow=True))


def test_every_other_way_to_promise_money_asks_too(owner, staff, project):
    spent = [voucher(f"P{n}", amount=99_000) for n in range(3)]
    put(owner, project, *spent, issued("A", 3000), issued("Lapsed", 1, stage="expired"))
    before = ledger(project)
    for page in (
        send(staff, page_of(project, "A"), amount="3,001"),
        send(staff, to_act(project, "set", "A"), amount="3,001"),
        send(staff, to_act(project, "restore", "Lapsed")),
        send(staff, to_act(project, "extend", "Lapsed"), reason="Snow.", **EXPIRY),
        send(staff, f"{LEDGER}new/", voucher_id="B", issued_on="2024-03-01", amount="1"),
        last_step(staff, "id,status,amount\nB,issued,1"),
    ):
        assert "$1 more than is available" in text(page)
    client, body = api_client(owner), {"rows": [{"voucher_id": "B", "stage": "issued", "amount": 1}]}
    assert post(client, "projects/NSI-001/vouchers", body).status_code == 409
    assert ledger(project) == before
    post(client, "projects/NSI-001/vouchers", body | {"beyond_free": True})
    assert [each["voucher_id"] for each in every_item(client, "projects/NSI-001/vouchers?stage=issued")] == ["A", "B"]


@pytest.mark.django_db(transaction=True)
def test_of_two_people_who_issue_the_last_money_at_once_one_is_asked(owner, teammate, project):
    put(owner, project, *(voucher(f"P{n}", amount=99_000) for n in range(3)))
    results = at_once(
        partial(put, owner, project, issued("A", 2000)), partial(put, teammate, project, issued("B", 2000))
    )
    assert [each.short for each in results if isinstance(each, OvercommittedError)] == [1000]
    assert list(stages(project).values()).count("issued") == 1


def test_a_large_round_lists_its_ledgers_a_page_at_a_time(outsider, reviewer, award, monkeypatch):
    other = approve(reviewer, submit(outsider, apply_for(outsider, award.project.round))).project
    monkeypatch.setattr("projects.money.views.LEDGERS_A_PAGE", 1)
    capcoa, url = signed_in(reviewer), f"/rounds/{other.round_id}/money/"
    pages = [text(capcoa.get(url, {"projects": number})) for number in (1, 2)]
    listed = [[each for each in ("NSI-001", other.reference) if f"{each}: " in page] for page in pages]
    assert (listed, "Next projects" in pages[0]) == ([[other.reference], ["NSI-001"]], True)
