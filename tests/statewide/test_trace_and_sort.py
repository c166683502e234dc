import re
from datetime import timedelta
from decimal import Decimal
from html import unescape
from uuid import uuid4

import pytest
from django.core.management import call_command
from django.utils import timezone

from projects.estimates import drafts
from projects.models import Action, Round, RoundSubtotal, Subtotal
from projects.statewide.figures import statewide
from projects.statewide.selection import Selection
from tests.programs.test_lawn_projects import PLANNED, fill
from tests.statewide.test_dashboard import at
from tests.support import amend, apply_for, approve, move, report, signed_in, submit, text, with_tabs


@pytest.fixture
def two(owner, outsider, reviewer, open_round):
    """A pellet stove is 82 MTCO2e and 1,243 lb from a fireplace, and 22 and 2,339 from an uncertified stove."""
    for user, kind, count in ((owner, "uncertified/pellet", 10), (outsider, "fireplace/pellet", 12)):
        project = approve(reviewer, submit(user, apply_for(user, open_round, title=kind, by_key={kind: count}))).project
        approve(reviewer, submit(user, report(user, project, by_key={kind: count // 2}, funds=count * 100)))
    return signed_in(reviewer)


def link(page, label):
    return unescape(re.search(f'<a href="([^"]+)">{re.escape(label)}(<| <span)', page.content.decode())[1])


def test_each_result_leads_to_its_projects_counts_factors_and_sources(two):
    results = two.get("/statewide/results/")
    for label, total, working, equation in (
        ("Greenhouse gases", "22 11 1,204 602", "6 × 82 = 492", 2),
        ("PM2.5", "22 11 38,306 19,153", "5 × 2,339 = 11,695", 3),
        ("Black carbon", "22 11 4,780 2,390", "12 × 155 = 1,860", 4),
        ("NOx", "22 11 1,274 637", "10 × -19 = -190", 5),
        ("ROG", "22 11 58,256 29,128", "6 × 1,048 = 6,288", 6),
    ):
        page = text(two.get(link(results, label)))
        assert [
            each for each in (f"Total of 2 {total}", working, f"Equation {equation} (published)") if each not in page
        ] == []


def test_money_returned_leads_to_its_projects_cancelled_ones_too(owner, reviewer, award):
    move(reviewer, Action.CANCEL, award, "Silent.")
    capcoa = signed_in(reviewer)
    page = text(capcoa.get(link(capcoa.get("/statewide/"), "$300,000")))
    assert "NSI-001 · Canceled · Its calculation 0 0 $0 $0 $0 $300,000" in page


def test_lawn_totals_lead_to_their_equations(owner, reviewer, lawn_round):
    approve(reviewer, submit(owner, fill(owner, drafts.start_project(owner, lawn_round, uuid4())[0], PLANNED)))
    page = text(signed_in(reviewer).get("/statewide/projects/?program=lawn-garden&measure=rog_tons"))
    assert [each for each in ("Total of 1 90 0 1.4290", "Equation 1", "33,074.4") if each not in page] == []


SORTS = [
    ("districts", "", "Butte County", "Northern Sierra"),
    ("districts", "-name", "Northern Sierra", "Butte County"),
    ("districts", "-implemented-pm25_lb", "Northern Sierra", "Butte County"),
    ("districts", "-implemented-ghg_mtco2e", "Butte County", "Northern Sierra"),
    ("districts", "nonsense", "Butte County", "Northern Sierra"),
    ("types", "awarded-change_outs", "Uncertified stove to", "Fireplace to"),
    ("counties", "implemented-program_funds", "County not known", "Butte"),
    ("money", "spent", "Northern Sierra", "Butte County"),
    ("projects", "-awarded-pm25_lb", "NSI-001", "BUT-001"),
    ("projects", "-name", "NSI-001", "BUT-001"),
    ("projects", "'; select 1", "BUT-001", "NSI-001"),
]


def test_tables_sort(two):
    for tab, sort, first, second in SORTS:
        body = two.get(f"/statewide/{tab}/", {"sort": sort}).content.decode().partition("<tbody>")[2]
        assert body.index(first) < body.index(second) < body.index("Total"), (tab, sort)


def test_one_missing_factor_makes_a_total_not_available(outsider, reviewer, award, monkeypatch):
    lacking_nox = ("fireplace/pellet", 1, (82, 1243, 155, None, 1048), ())
    monkeypatch.setattr("projects.programs.woodsmoke.Woodsmoke.counted", lambda *given: lacking_nox)
    approve(reviewer, submit(outsider, apply_for(outsider, Round.objects.get(), by_key={"fireplace/pellet": 1})))
    page = with_tabs(signed_in(reviewer), "/statewide/", {"measure": "nox_lb"})
    assert ("NOx not available 0 lb" in page, "Greenhouse gases 2,644 MTCO2e" in page) == (True, True)


def test_an_upgrade_or_a_restore_stores_the_same_figures_for_every_date(owner, reviewer, submitted):
    now = timezone.now()
    with at(now - timedelta(20)):
        approve(reviewer, submitted)
    with at(now - timedelta(10)):
        amended = approve(reviewer, submit(owner, amend(owner, submitted.project, by_key={"fireplace/pellet": 10})))
    with at(now - timedelta(5)):
        move(reviewer, Action.TAKE_BACK, amended, "In error.")

    def awarded():
        days = (None, *(timezone.localdate(now - timedelta(ago)) for ago in (21, 20, 11, 10, 6, 5)))
        return [statewide(Selection(as_of=day), only=()).total.awarded.headline.value for day in days]

    right = list(map(Decimal, (2562, 0, 2562, 2562, 820, 820, 2562)))
    assert awarded() == right
    for table in (Subtotal, RoundSubtotal):
        table.objects.all().delete()
    call_command("migrate", verbosity=0)
    assert awarded() == right
