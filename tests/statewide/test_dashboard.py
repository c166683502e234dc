from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from unittest.mock import patch
from uuid import uuid4

import pytest
from django.utils import timezone

from projects import drafts
from projects.ledger.views.tracts import add_tract_list
from projects.models import Round
from projects.money.entries import allocate
from quantifier.accounts.models import District
from tests.factors.support import PELLET_GHG, revise
from tests.ledger.support import put, submit_report, voucher
from tests.projects.test_lawn_projects import PLANNED, fill
from tests.statewide.test_everything_agrees import rows_of
from tests.support import amend, apply_for, approve, errors, report, signed_in, submit, text


@contextmanager
def at(moment):
    with patch("django.utils.timezone.now", lambda: moment):
        yield


def shown(user, path="", **filters):
    return text(signed_in(user).get(f"/statewide/{path}", filters))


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


def test_a_shared_project_counts_once_and_its_vouchers_go_where_they_are(owner, reviewer, admin, open_round):
    butte = District.objects.get(pk="BUT")
    project = approve(reviewer, submit(owner, apply_for(owner, open_round, served=[butte], description="=1+1"))).project
    add_tract_list(admin, 2022, {"06007000100": "disadvantaged-community"})
    in_butte = {"county": "", "census_tract": "06007000100", "total_cost": Decimal(4000)}
    put(owner, project, voucher("a"), voucher("b", **in_butte), voucher("c", **in_butte))
    approve(reviewer, submit_report(owner, project))
    page = shown(reviewer)
    assert "Butte County AQMD 0 2 0 44 no award Northern Sierra AQMD 58 1 2,562 22 0.9% Total 58 3" in page
    assert "1 project in 2 districts" in page
    assert "Disadvantaged community 2 $5,000 66.7%" in page
    assert "$5,000 0 2" in shown(reviewer, district="BUT")  # its progress over time
    assert "Total of 1 0 2 0 44 $0 $5,000" in shown(reviewer, "projects/", priority="any")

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
    assert "$60,000 of $300,000 15 of 58 change-outs" in home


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
