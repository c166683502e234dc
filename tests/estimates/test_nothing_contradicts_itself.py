import hashlib
from datetime import date
from decimal import Decimal

import pytest

from projects.estimates import drafts
from projects.estimates.workflow import make_move
from projects.models import Action, Estimate, Project, Round, Stage, StoredReport
from projects.state import ProjectState
from quantifier.accounts.models import District
from tests.estimates.test_enter_from_paper import FIRST, hand_in, type_in
from tests.importing.test_past_awards import bring_in
from tests.ledger.support import LEDGER, put, submit_explained, waiting
from tests.money.support import allocate
from tests.support import amend, apply_for, approve, move, report, send, signed_in, submit, text

PAGE = "/projects/NSI-001/"


def rule(reviewer, action, amount=None):
    return make_move(
        reviewer, action, ProjectState.of(Project.objects.get()).award, comment="Why.", amount=amount
    ).estimate


def test_the_full_record_says_that_its_approval_was_taken_back_and_the_stored_one_stays(owner, reviewer, award):
    client = signed_in(owner)
    move(reviewer, Action.TAKE_BACK, award, "In error.")
    record = text(client.get(f"{PAGE}summary.pdf"))
    assert ("NOT APPROVED: APPROVAL RESCINDED" in record, "approved by" in record) == (True, False)
    move(owner, Action.WITHDRAW, award)
    assert "NOT APPROVED: WITHDRAWN" in text(client.get(f"{PAGE}summary.pdf"))
    stored = client.get(award.url("estimate-pdf")).content
    assert (b"approved by" in stored, hashlib.sha256(stored).hexdigest()) == (True, StoredReport.objects.get().sha256)


def test_the_page_says_who_withdrew_a_paper_entry(admin, owner, reviewer, open_round):
    client = type_in(admin, open_round)
    hand_in(client)
    send(client, f"{FIRST}withdraw/")
    assert "CAPCOA withdrew the application." in text(signed_in(reviewer).get(PAGE))
    assert "The application was withdrawn by CAPCOA" in text(signed_in(owner).get(PAGE))
    move(owner, Action.WITHDRAW, submit(owner, drafts.start_revision(owner, Project.objects.get(), Stage.AWARDED)))
    assert "The district withdrew the application." in text(signed_in(reviewer).get(PAGE))


@pytest.mark.parametrize("end", ["final", "close", "cancel"])
@pytest.mark.parametrize("is_sent_back", [False, True])
def test_no_task_outlives_the_project(owner, reviewer, award, end, is_sent_back):
    staff, draft = signed_in(owner), amend(owner, award.project)
    put(owner, award.project, waiting("W"))
    if is_sent_back:
        move(reviewer, Action.REQUEST_CHANGES, submit(owner, draft), "More detail.")
    assert "the amendment" in text(staff.get("/"))
    if end == "final":
        approve(reviewer, submit_explained(owner, report(owner, award.project, funds=5, is_final=True)))
    else:
        rule(reviewer, Action(end))
    assert "Nothing is waiting on your district" in text(staff.get("/"))
    page = text(staff.get(PAGE))
    assert ("the amendment" in page, "Discard the draft" in page) == (False, not is_sent_back)
    ledger = text(staff.get(LEDGER))
    assert ("Issue W" in ledger, "Carry your earlier work" in ledger) == (False, False)


def test_an_amendment_is_not_compared_with_a_closure_that_was_taken_back(owner, reviewer, award):
    move(reviewer, Action.TAKE_BACK, rule(reviewer, Action.CLOSE), "In error.")
    page = signed_in(owner).get(amend(owner, award.project, funds=310_000).url("check"))
    assert [each.since for each in page.context["changes"]] == [award]


def test_rounds_does_not_count_what_is_struck_out(admin, open_round):
    bring_in(admin, open_round)
    make_move(admin, Action.STRIKE, Estimate.objects.exclude(project__district="NSI").get(), comment="A slip.")
    assert [each.submitted for each in signed_in(admin).get("/rounds/").context["rounds"]] == [1]


def test_each_tile_says_which_rounds_it_is_of(admin, owner, reviewer, award):
    rule(reviewer, Action.REDUCE, Decimal(250_000))
    days = {"opens_on": date(2024, 1, 1), "closes_on": date(2024, 2, 1)}
    allocate(admin, Round.objects.create(name="Budgeted", factor_set=award.factor_set, **days), 9000, NSI=9000)
    page = text(signed_in(reviewer).get("/statewide/"))
    assert "Allocated $9,000 in rounds with a budget Returned $50,000 in all rounds" in page


def test_a_shared_projects_brief_names_the_districts_served(owner, reviewer, open_round):
    served = District.objects.filter(pk__in=["BUT", "LAK"])
    approve(reviewer, submit(owner, apply_for(owner, open_round, served=list(served))))
    assert f"Also run for {served[0]}, {served[1]}." in text(signed_in(owner).get(f"{PAGE}brief.pdf"))
