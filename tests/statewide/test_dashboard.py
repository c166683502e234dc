import re
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from unittest.mock import patch
from uuid import uuid4

import pytest
from django.urls import reverse
from django.utils import timezone

from factors.models import FactorSetVersion
from projects.estimates import drafts
from projects.ledger.views.tracts import add_tract_list
from projects.models import Round
from projects.money.entries import allocate
from quantifier.accounts.models import District
from tests.api.support import api_client
from tests.factors.support import PELLET_GHG, revise
from tests.ledger.support import put, submit_report, voucher
from tests.programs.test_lawn_projects import PLANNED, fill
from tests.statewide.test_everything_agrees import rows_of
from tests.support import amend, apply_for, approve, errors, report, signed_in, submit, text, with_tabs


@contextmanager
def at(moment):
    with patch("django.utils.timezone.now", lambda: moment):
        yield


def shown(user, path="", **filters):
    return with_tabs(signed_in(user), f"/statewide/{path}", filters)


def test_a_reviewer_lands_on_the_queue_and_only_approved_figures_count(owner, reviewer, submitted):
    page = text(signed_in(reviewer).get("/", follow=True))
    assert "1 waiting for review" in page
    assert "Nothing has been allocated or approved" in page
    approve(reviewer, submitted)
    amendment = submit(owner, amend(owner, submitted.project, by_key={"fireplace/pellet": 10}))
    assert "Greenhouse gases 2,562 MTCO2e 0 MTCO2e" in shown(reviewer)
    approve(reviewer, amendment)
    assert "Greenhouse gases 820 MTCO2e 0 MTCO2e" in shown(reviewer)


def test_as_of_a_date_is_to_the_end_of_that_day_pacific_time(owner, reviewer, admin, open_round, submitted):
    with at(datetime(2025, 3, 1, 18, tzinfo=UTC)):
        allocate(admin, open_round, Decimal(500_000), {"NSI": Decimal(400_000)})
    with at(datetime(2025, 3, 11, 6, 59, tzinfo=UTC)):  # 11:59 p.m. on March 10
        approve(reviewer, submitted)
    approve(reviewer, submit(owner, amend(owner, submitted.project, funds=350_000)))
    allocate(admin, open_round, Decimal(500_000), {"NSI": Decimal(450_000)})
    for path in ("", "report.pdf"):
        assert "Total $400,000 $0 $400,000" in shown(reviewer, path, as_of="2025-03-09")
        assert "Total $400,000 $300,000 $100,000" in shown(reviewer, path, as_of="2025-03-10")
        assert "Total $450,000 $350,000 $100,000" in shown(reviewer, path)
    (row,) = rows_of(signed_in(reviewer).get("/statewide/report.xlsx?as_of=2025-03-10").content, "Awarded")
    assert (row["Total Program GGRF Funding"], row["Total Project Cost"]) == (300_000, 350_000)


def test_a_shared_project_is_its_lead_districts_and_its_work_shows_by_county(owner, reviewer, admin, open_round):
    butte = District.objects.get(pk="BUT")
    project = approve(reviewer, submit(owner, apply_for(owner, open_round, served=[butte], description="=1+1"))).project
    add_tract_list(admin, 2022, {"06007000100": "disadvantaged-community"})
    in_butte = {"county": "", "census_tract": "06007000100", "total_cost": Decimal(4000)}
    put(owner, project, voucher("a"), voucher("b", **in_butte), voucher("c", **in_butte))
    approve(reviewer, submit_report(owner, project))
    page = shown(reviewer)
    assert "Northern Sierra AQMD 58 3 2,562 66 114,768 7,017 2.6% Total 58 3" in page
    assert "Butte $5,000 2 44 4,678 Nevada $2,500 1 22 2,339 Total $7,500 3 66 7,017" in page
    assert "1 project in 1 district" in page
    assert "Disadvantaged community 2 $5,000 66.7%" in page
    for path in ("", "report.pdf"):
        lead, served = (shown(reviewer, path, district=code) for code in ("NSI", "BUT"))
        assert ("Reported spending $7,500" in lead, "3 of 58 awarded" in lead, "$7,500 58 3" in lead) == (
            True,
            True,
            True,
        )
        assert ("NSI-001, led by Northern Sierra AQMD" in served, "Nothing has been" in served) == (True, True)
    assert "Total of 1 0 2 0 44 0 4,678 $0 $5,000" in shown(reviewer, "projects/", county="Butte")
    assert "Total of 1 0 2 0 44 0 4,678 $0 $5,000" in shown(reviewer, "projects/", priority="any")

    row = rows_of(signed_in(reviewer).get("/statewide/report.xlsx").content, "Implemented")[0]
    expected = {
        "Project Description": "=1+1",
        "Census Tract": "06007000100",
        "County": "Butte",
        "Total Project Cost": 8000,
        "Project Life Years": 20,
        "Annual Project GHG Reductions": 2.2,
        "NOx Reductions Pounds": -38,
        "Wood Burning Reduction Cords": 112,  # 2 × 2.8 cords × 20 years
        "Disadvantaged Community Count": 2,
        "Funding Recipient": "Northern Sierra AQMD",
        "District": "Northern Sierra AQMD",
    }
    assert {name: row[name] for name in expected} == expected


def test_each_estimate_keeps_its_own_factors(owner, reviewer, admin, open_round):
    for _ in range(2):
        approve(reviewer, submit(owner, apply_for(owner, Round.objects.get(), by_key={"fireplace/pellet": 1})))
        if open_round.factor_set.newer().count() == 0:
            Round.objects.update(factor_set=revise(admin, open_round.factor_set, {PELLET_GHG: 100}))
    page = shown(reviewer)
    assert "Greenhouse gases 182 MTCO2e" in page
    assert "Woodsmoke FY 2021-22, version 1; Woodsmoke FY 2021-22, version 2" in page


def test_the_two_programs_are_never_added_together(owner, reviewer, award, lawn_round):
    approve(reviewer, submit(owner, fill(owner, drafts.start_project(owner, lawn_round, uuid4())[0], PLANNED)))
    woodsmoke, lawn = shown(reviewer), shown(reviewer, round=lawn_round.pk)
    assert ("Program funds $300,000" in woodsmoke, "tons/yr" in woodsmoke) == (True, False)
    assert ("Program funds $70,000" in lawn, " lb" in lawn, "MTCO2e" in lawn) == (True, False, False)
    assert "Weighted reductions 0.4662 tons/yr" in shown(reviewer, "report.pdf", program="lawn-garden")
    assert "$33,074.42 as awarded" in lawn
    (row,) = rows_of(signed_in(reviewer).get("/statewide/report.xlsx?program=lawn-garden").content, "Awarded")
    assert (row["Project Count"], round(row["Lifetime ROG, tons"], 3)) == (90, 1.429)


def test_who_is_behind_or_overdue_on_both_home_pages(owner, reviewer, open_round, submitted):
    today = timezone.localdate()
    with at(timezone.now() - timedelta(100)):
        approve(reviewer, submitted)
    assert "No project is." in shown(reviewer)
    Round.objects.update(report_every_months=3, work_ends_on=today + timedelta(100))
    assert "NSI-001: Stove swap Overdue Progress report due" in shown(reviewer)
    assert "Behind 0% done in 50% of the time" in shown(reviewer)
    assert "Send a progress report NSI-001: Stove swap Overdue since" in text(signed_in(owner).get("/"))

    sent = submit(owner, report(owner, submitted.project, by_key={"fireplace/pellet": 15}, funds=60_000))
    assert "Overdue" not in shown(reviewer)
    approve(reviewer, sent)
    assert "No project is." in shown(reviewer)  # 15 of 58 is 25.9%, which is not 25 points under 50
    home = text(signed_in(owner).get("/"))
    assert "Nothing is waiting on your district" in home
    assert "15 of 58 change-outs $300,000 $240,000" in home


def test_a_district_lands_on_its_own_work_alone(owner, outsider, admin, open_round, draft):
    allocate(admin, open_round, Decimal(900_000), {"NSI": Decimal(400_000), "BUT": Decimal(123_000)})
    ours, theirs = (text(signed_in(user).get("/")) for user in (owner, outsider))
    assert ("Finish the application NSI-001" in ours, "$400,000" in ours, "$123,000" in ours) == (True, True, False)
    assert ("NSI-001" in theirs, "$400,000" in theirs, "$123,000" in theirs) == (False, False, True)


@pytest.mark.parametrize("path", ["", "projects/", "report.pdf", "report.xlsx"])
def test_a_faulty_filter_is_named_and_shows_no_figures(reviewer, award, path):
    page = signed_in(reviewer).get(f"/statewide/{path}", {"round": "999999", "as_of": "soon"}, follow=True)
    assert set(errors(page)) == {"round", "as_of"}
    assert "2,562" not in text(page)


def test_work_without_vouchers_has_a_county_only_where_the_project_covers_one(owner, outsider, reviewer, open_round):
    for user, count in ((owner, 1), (outsider, 2)):
        project = approve(reviewer, submit(user, apply_for(user, open_round))).project
        approve(reviewer, submit(user, report(user, project, by_key={"fireplace/pellet": count}, funds=100 * count)))
    assert "Butte $200 2 164 2,486 County not known $100 1 82 1,243 Total $300 3 246" in shown(reviewer)
    page = signed_in(reviewer).get("/statewide/", {"measure": "pm25_lb"})
    assert "Not on the map, as its county is not known: 1 change-out, 1,243 lb and $100" in text(page)
    assert re.findall('<a href="([^"]+)" aria-label="([^"]+)"', page.content.decode()) == [
        ("/statewide/projects/?program=woodsmoke&amp;county=Butte&amp;measure=pm25_lb", "Butte: 2,486 lb")
    ]
    book = signed_in(reviewer).get("/statewide/report.xlsx").content
    rows = rows_of(book, "Implemented by county")
    assert [(row["County"], row["Project Count"]) for row in rows] == [("Butte", 2), ("County not known", 1)]


def test_a_districts_notes_are_of_its_own_projects(owner, outsider, reviewer, admin, open_round, award):
    Round.objects.update(factor_set=FactorSetVersion.objects.named("woodsmoke-2018-19"))
    approve(reviewer, submit(outsider, apply_for(outsider, Round.objects.get(), by_key={"fireplace/propane": 1})))
    for code, rests in (("NSI", False), ("BUT", True)):
        assert ("not only on published ones" in shown(reviewer, district=code)) == rests
        notes = api_client(reviewer).get("/api/v1/statewide", {"district": code}).json()["notes"]
        assert ("not only on published ones" in " ".join(notes)) == rests


def test_nothing_is_allocated_in_a_round_with_no_budget(owner, reviewer, admin, open_round, award):
    def allocated():
        return api_client(reviewer).get("/api/v1/statewide").json()["allocated"]

    for path in ("", "report.pdf"):
        page = shown(reviewer, path)
        assert ("Allocated no budget" in page, "Total $300,000 $0 $0 $300,000" in page) == (True, True)
    assert allocated() is None
    dates = {"opens_on": open_round.opens_on, "closes_on": open_round.closes_on}
    budgeted = Round.objects.create(name="Budgeted", factor_set=open_round.factor_set, **dates)
    allocate(admin, budgeted, Decimal(90_000), {"NSI": Decimal(80_000)})
    approve(reviewer, submit(owner, apply_for(owner, budgeted, funds=50_000)))
    page = shown(reviewer)
    assert "Other rounds that have no budget" in page
    assert "Total $80,000 $300,000 $350,000 $30,000" in page
    assert allocated() == 80_000


def test_every_link_from_a_past_date_keeps_a_date_and_a_project_shows_as_it_stood(owner, reviewer, submitted):
    with at(datetime(2025, 3, 10, 20, tzinfo=UTC)):
        approve(reviewer, submitted)
    approve(reviewer, submit(owner, amend(owner, submitted.project, by_key={"fireplace/pellet": 10}, title="Later")))
    capcoa, links = signed_in(reviewer), set()
    for path in ("", "projects/"):
        page = capcoa.get(f"/statewide/{path}", {"as_of": "2025-03-10"}).content.decode()
        links |= set(re.findall('<a [^>]*href="([^"#]+)"', page.partition("<main")[2].partition("</main>")[0]))
    assert [link for link in links if "as_of=2025-03-10" not in link and not link.startswith("/factors/")] == []
    assert "2,562 MTCO2e" in text(capcoa.get("/projects/NSI-001/", {"as_of": "2025-03-10"}))
    then = [text(capcoa.get(link)) for link in links if link.startswith("/projects/")]
    assert {("As of March 10, 2025" in page, "2,562" in page, "Later" in page) for page in then} == {
        (True, True, False)
    }
    for as_of in ("", "soon", "2020-01-01"):
        assert "820 MTCO2e" in text(capcoa.get("/projects/NSI-001/", {"as_of": as_of}))


def test_a_future_date_is_refused_on_the_page_and_in_its_downloads(reviewer, award):
    tomorrow = {"as_of": timezone.localdate() + timedelta(1)}
    for url in ("/statewide/", reverse("statewide-xlsx"), reverse("statewide-projects")):
        assert "Enter today or an earlier date" in errors(signed_in(reviewer).get(url, tomorrow, follow=True))["as_of"]
