from datetime import timedelta

import pytest
from django.utils import timezone

from projects.models import Estimate, Round
from tests.ledger.support import put, voucher
from tests.support import CASE_FIELDS, approve, errors, make_user, report, send, signed_in, text

FIRST = "/projects/NSI-001/estimates/1/"
CONTACT = {"contact_name": "Test owner", "contact_email": "owner@example.org"}


def type_in(user, funding_round):
    client = signed_in(user)
    send(client, "/projects/enter/", district="NSI", round=funding_round.pk)
    send(client, f"{FIRST}edit/", description="As on the paper.", program_funds="300000", **CASE_FIELDS, **CONTACT)
    return client


def hand_in(client, url=FIRST, days_ago=0):
    return send(client, f"{url}check/", certify="on", received_on=timezone.localdate() - timedelta(days_ago))


@pytest.fixture
def both(factor_set):
    return make_user("both", "admin-reviewer")


def test_it_is_marked_and_someone_else_approves_it(both, owner, reviewer, open_round):
    Round.objects.update(closes_on=timezone.localdate() - timedelta(5))
    client = type_in(both, open_round)
    assert errors(hand_in(client, days_ago=-1)) == {"received_on": "The date cannot be in the future."}
    hand_in(client, days_ago=2)
    assert "You entered this, so another reviewer must decide" in text(client.get(FIRST))
    assert client.post(FIRST, {"decision": "approve"}).status_code == 403
    assert "after the round closed" in text(signed_in(reviewer).get(FIRST))
    assert "entered from paper" in owner.notices.get().subject
    approve(reviewer, Estimate.objects.get())
    for url in ("/projects/NSI-001/", f"{FIRST}summary.pdf"):
        assert "Entered by Test both, Admin and reviewer" in text(signed_in(owner).get(url))
    assert list(Estimate.objects.get().events.values_list("action", flat=True)) == ["start", "enter", "approve"]


def test_nobody_who_typed_in_it_may_approve_it(admin, reviewer, open_round):
    client = type_in(admin, open_round)
    send(signed_in(reviewer), f"{FIRST}edit/", program_funds="310000")
    hand_in(client)
    assert signed_in(reviewer).post(FIRST, {"decision": "approve"}).status_code == 403


def test_until_it_is_sent_only_capcoa_sees_it(admin, owner, open_round):
    type_in(admin, open_round)
    for user in (owner, make_user("auditor", "auditor")):
        client = signed_in(user)
        assert {client.get(url).status_code for url in ("/projects/NSI-001/", FIRST, f"{FIRST}edit/")} == {404}
        assert "NSI-001" not in text(client.get("/projects/")) + text(client.get("/", follow=True))


def test_a_report_says_what_the_paper_says_and_shows_no_live_ledger(admin, owner, reviewer, award):
    put(owner, award.project, voucher("Unreported"))
    client, url = signed_in(admin), "/projects/NSI-001/estimates/2/"
    client.post("/projects/NSI-001/enter/report/")
    assert "CAPCOA is entering a report" in text(signed_in(owner).post("/projects/NSI-001/report/", follow=True))
    assert signed_in(owner).get(f"{url}edit/").status_code == 404
    send(client, f"{url}edit/", program_funds="20000", **dict.fromkeys(CASE_FIELDS, "1"))
    put(owner, award.project, voucher("Another"))
    hand_in(client, url)
    done = approve(reviewer, Estimate.objects.last())
    assert (done.change_outs, done.program_funds, done.ledger_change) == (len(CASE_FIELDS), 20_000, None)


def test_the_districts_own_draft_is_not_taken_over(admin, owner, award):
    report(owner, award.project, funds=5)
    page = signed_in(admin).post("/projects/NSI-001/enter/report/", follow=True)
    assert "The district has a report of its own in draft" in text(page)
