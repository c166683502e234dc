import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from projects.models import Action, Round
from quantifier.accounts.models import District
from tests.ledger.support import LEDGER, put, submit_report, voucher
from tests.support import amend, apply_for, approve, fill, move, report, signed_in, submit, text, with_tabs


def test_another_district_sees_no_trace_in_lists_searches_or_forms(owner, outsider, reviewer, open_round):
    client = signed_in(outsider)
    urls = [
        "/projects/",
        "/projects/?search=swap",
        "/projects/?status=awarded",
        "/projects/new/",
        "/calculators/woodsmoke/",
    ]
    before = [text(client.get(url)) for url in urls]
    approve(reviewer, submit(owner, apply_for(owner, open_round)))
    assert [text(client.get(url)) for url in urls] == before
    assert apply_for(outsider, open_round).project.reference == "BUT-001"


def test_a_district_it_is_run_for_reads_it_once_submitted_and_changes_nothing(owner, outsider, open_round):
    draft = apply_for(owner, open_round, served=[outsider.district])
    client = signed_in(outsider)
    assert client.get("/projects/NSI-001/").status_code == 404
    submit(owner, draft)
    assert text(client.get("/projects/")).count("Stove swap") == 1
    assert "Withdraw" not in with_tabs(client, "/projects/NSI-001/")
    assert client.get("/projects/NSI-001/summary.pdf").status_code == 200
    assert client.post(draft.url("withdraw")).status_code == 404
    assert client.post("/projects/NSI-001/amend/").status_code == 403


def test_an_amendment_changes_who_can_read_only_once_approved(owner, outsider, reviewer, open_round):
    award = approve(reviewer, submit(owner, apply_for(owner, open_round, served=[outsider.district])))
    amendment = submit(owner, amend(owner, award.project, served=[District.objects.get(pk="LAS")]))
    client = signed_in(outsider)
    assert client.get("/projects/NSI-001/").status_code == 200
    approve(reviewer, amendment)
    assert client.get("/projects/NSI-001/").status_code == 404


def test_a_reviewer_sees_no_trace_of_drafts(owner, reviewer, open_round, award):
    client = signed_in(reviewer)
    urls = ["/projects/", "/projects/?search=secret", "/projects/NSI-001/", "/review/", award.get_absolute_url()]
    before = [text(client.get(url)) for url in urls]
    apply_for(owner, open_round, title="Secret")
    move(owner, Action.DISCARD, report(owner, award.project))
    amendment = amend(owner, award.project, title="Secret")
    assert [text(client.get(url)) for url in urls] == before
    assert client.get(amendment.url("estimate-pdf")).status_code == 404


def test_filters(owner, open_round, submitted):
    apply_for(owner, open_round, title="100% electric")
    client = signed_in(owner)

    def found(**query):
        return [project.title for project, _ in client.get("/projects/", query).context["rows"]]

    assert found() == found(round=open_round.pk) == found(search="sierra") == ["100% electric", "Stove swap"]
    assert found(status="draft") == found(search="%") == found(search="nsi-002") == ["100% electric"]
    assert found(round="x") == found(search="\0") == []


@pytest.mark.parametrize("url", ["/projects/", "/review/", "/projects/NSI-001/"])
def test_query_counts_do_not_grow_with_rows(owner, reviewer, open_round, award, url):
    client = signed_in(reviewer)

    def queries_after_adding(how_many):
        for _ in range(how_many):
            submit(owner, apply_for(owner, open_round))
            approve(reviewer, submit(owner, report(owner, award.project)))
        with CaptureQueriesContext(connection) as queries:
            client.get(url)
        return len(queries)

    assert queries_after_adding(1) == queries_after_adding(4)


def test_a_projects_page_follows_every_change(owner, reviewer, draft):
    client, url = signed_in(owner), draft.project.get_absolute_url()

    def shows(*words):
        page = with_tabs(client, url)
        return [each for each in words if each not in page] == []

    assert shows("2,562 MTCO2e")
    fill(owner, draft, by_key={"uncertified/pellet": 10})
    assert shows("220 MTCO2e")
    submit(owner, draft)
    assert shows("GGRF source Requested")
    approve(reviewer, draft)
    assert shows("GGRF source Awarded")
    put(owner, draft.project, voucher("V-1", priority="none"))
    assert shows("0.0% of voucher funds")
    assert "V-2" not in text(client.get(LEDGER))
    put(owner, draft.project, voucher("V-2", priority="low-income-household"))
    assert shows("50.0% of voucher")
    assert "V-2" in text(client.get(LEDGER))
    Round.objects.update(name="Renamed", priority_target=75)
    assert shows("Round Renamed", "Below target")
    approve(reviewer, submit_report(owner, draft.project))
    assert shows("220 MTCO2e 44 MTCO2e")
