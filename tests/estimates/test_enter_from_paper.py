from datetime import timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from projects.estimates import drafts
from projects.models import Action, Estimate, Round, Stage
from tests.api.support import api_client
from tests.inventory.support import county, make_inventory
from tests.ledger.support import put, submit_report, voucher
from tests.support import CASE_FIELDS, approve, errors, fields, fill, make_user, move, report, send, signed_in, text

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


def test_paper_that_came_before_its_round_or_its_period_is_asked_about(admin, reviewer, open_round):
    client = type_in(admin, open_round)
    asked = send(client, f"{FIRST}check/", certify="on", received_on="2019-03-01")
    assert "was received on March 1, 2019, before the round opened" in errors(asked)["received_on"]
    other_day = fields(asked) | {"is_20190301": "on", "received_on": "2018-03-01"}
    assert "received_on" in errors(client.post(f"{FIRST}check/", other_day))
    client.post(f"{FIRST}check/", fields(asked) | {"is_20190301": "on"})
    assert "before the round opened" in text(signed_in(reviewer).get(FIRST))
    approve(reviewer, Estimate.objects.get())
    client.post("/projects/NSI-001/enter/report/")
    asked = hand_in(client, "/projects/NSI-001/estimates/2/", days_ago=1)
    assert "but it reports work through" in errors(asked)["received_on"]


@pytest.fixture
def reported(owner, reviewer, award):
    """Two in Nevada and one in Plumas. $5,000 of the $10,000 went to a priority population."""
    plumas = {"county": "Plumas", "census_tract": "06063000100", "priority": "low-income-household"}
    put(owner, award.project, voucher("A"), voucher("B"), voucher("C", amount=Decimal(5000), **plumas))
    return approve(reviewer, submit_report(owner, award.project))


def report_on_paper(admin, project, **answers):
    draft = fill(admin, drafts.start_revision(admin, project, Stage.IMPLEMENTED, on_paper=True), **answers)
    return move(admin, Action.ENTER, draft)


def test_a_report_on_paper_keeps_the_counties_and_priority_share_of_earlier_vouchers(admin, owner, reviewer, reported):
    for pellets, funds in ((4, 12_000), (5, 15_000)):
        by_key = {"uncertified/pellet": pellets, "fireplace/catalytic": 1}
        approve(reviewer, report_on_paper(admin, reported.project, by_key=by_key, funds=funds))
    found = api_client(reviewer).get("/api/v1/statewide").json()
    counties = {each["name"]: each["implemented"] for each in found["by_county"]}
    assert {name: (each["change_outs"], each["program_funds"]) for name, each in counties.items()} == {
        "Nevada": (2, 5000),
        "Plumas": (1, 5000),
        "County not known": (3, 5000),
    }
    assert (round(found["implemented"]["ghg_mtco2e"]), found["priority_percent_of_voucher_funds"]) == (5 * 22 + 83, 50)
    for page in ("brief.pdf", "summary.pdf", "progress/"):
        assert "50.0% of voucher funds" in text(signed_in(reviewer).get(f"/projects/NSI-001/{page}")), page
    inventory = make_inventory(owner, county("Nevada"))
    page = signed_in(owner).get(inventory.url("fill-inventory"))
    assert page.context["tally"].columns["Nevada"]["stoves_removed"] == 2


def test_one_with_less_than_those_vouchers_says_what_is_lost(admin, reviewer, reported):
    paper = report_on_paper(admin, reported.project, by_key={"uncertified/pellet": 2}, funds=10_000)
    assert "than the 3 vouchers in Report 1" in text(signed_in(reviewer).get(paper.get_absolute_url()))
    approve(reviewer, paper)
    assert api_client(reviewer).get("/api/v1/statewide").json()["implemented"]["change_outs"] == 2
