from datetime import date
from decimal import Decimal
from uuid import uuid4

import pytest

from projects.estimates import drafts
from projects.models import Action, Round
from quantifier.accounts.models import District
from tests.importing.test_past_awards import bring_in
from tests.ledger.support import put, submit_explained, submit_report, voucher, waiting
from tests.methods.published import TYPES
from tests.programs.test_lawn_projects import PLANNED, fill
from tests.support import apply_for, approve, make_user, move, pdf_pages, report, signed_in, submit, text

BRIEF = "/projects/NSI-001/brief.pdf"


@pytest.mark.real_pdf
def test_the_first_page_has_the_dollars_though_all_is_as_long_as_it_can_be(owner, reviewer, open_round, monkeypatch):
    monkeypatch.setattr("projects.estimates.workflow.store_summary", lambda estimate: None)
    Round.objects.update(name="W" * 80)
    wordy = {"title": "<b>" + "W" * 157, "description": "Long. " * 800, "by_key": dict.fromkeys(TYPES, 2)}
    wordy["served"] = list(District.objects.exclude(pk="NSI"))
    project = approve(reviewer, submit(owner, apply_for(owner, open_round, **wordy))).project
    put(
        owner,
        project,
        voucher("a", priority="low-income-household", amount=Decimal(3000)),
        voucher("b", amount=Decimal(1000)),
    )
    approve(reviewer, submit_explained(owner, report(owner, project, is_final=True)))
    pages = pdf_pages(signed_in(owner).get(BRIEF).content)
    assert len(pages) <= 2
    for expected in (
        "Awarded $300,000",
        "Reported spending $4,000",
        "Returned unspent $296,000",
        "75.0%",
        "2 of 28 awarded",
        "4,678 lb",
        "<b>W",
    ):
        assert expected in pages[0]
    assert "Factor set: Woodsmoke FY 2021-22, version 1" in " ".join(pages)


@pytest.mark.real_pdf
def test_a_statewide_brief_of_lawn_equipment_has_two_pages(owner, reviewer, lawn_round, monkeypatch):
    monkeypatch.setattr("projects.estimates.workflow.store_summary", lambda estimate: None)
    Round.objects.filter(pk=lawn_round.pk).update(name="W" * 80)
    approve(reviewer, submit(owner, fill(owner, drafts.start_project(owner, lawn_round, uuid4())[0], PLANNED)))
    pages = pdf_pages(
        signed_in(reviewer).get("/statewide/brief.pdf", {"round": lawn_round.pk, "district": "NSI"}).content
    )
    assert (len(pages), "$70,000 has been awarded" in pages[0], "MTCO2e" in " ".join(pages)) == (2, True, False)


def test_it_says_when_its_figures_do_not_count(owner, reviewer, draft):
    client = signed_in(owner)
    assert "NOT APPROVED: DRAFT" in text(client.get(BRIEF))
    assert "NOT APPROVED: IN REVIEW" in text(client.get(submit(owner, draft).project.get_absolute_url() + "brief.pdf"))
    approve(reviewer, draft)
    awarded = text(client.get(BRIEF))
    assert ("NOT APPROVED" in awarded, "was awarded $300,000 for 58 change-outs. None has" in awarded) == (False, True)
    move(reviewer, Action.CANCEL, draft, "Silent.")
    assert "canceled this project, and $300,000 went back" in text(client.get(BRIEF))


def test_an_import_is_marked_and_a_past_date_is_kept(admin, open_round):
    bring_in(admin, open_round)
    now, then = (text(signed_in(admin).get(BRIEF, query)) for query in ({}, {"as_of": "2022-07-01"}))
    assert (
        "IMPORTED: NOT APPROVED HERE" in now,
        "Reported spending $171,500" in now,
        "Reported spending $0" in then,
    ) == (True, True, True)
    assert "2 projects were imported" in text(signed_in(admin).get("/statewide/brief.pdf"))


def test_an_empty_selection_prints(admin):
    assert "Nothing has been approved" in text(signed_in(admin).get("/statewide/brief.pdf"))


def test_it_lists_counties_and_the_waiting_and_says_when_the_ledger_has_gone_on(owner, reviewer, award):
    Round.objects.update(opens_on=date(2024, 1, 1))
    url = "/projects/NSI-001/brief.pdf"
    put(owner, award.project, voucher("A"), voucher("B"), waiting("W-1"), waiting("W-2"))
    approve(reviewer, submit_report(owner, award.project))
    shown = text(signed_in(owner).get(url))
    assert "Counties: Nevada (2), Plumas (0) and Sierra (0). Waiting list: 2 households." in shown
    assert "The ledger has changed" not in shown
    put(owner, award.project, voucher("C"))
    since = "The ledger has changed since that report. It now has 3 change-outs and $7,500"
    assert [since in text(signed_in(user).get(url)) for user in (owner, reviewer)] == [True, True]
    for_an_auditor = text(signed_in(make_user("auditor", "auditor")).get(url))
    assert ("Waiting list" in for_an_auditor, "The ledger" in for_an_auditor) == (False, False)
