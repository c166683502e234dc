from decimal import Decimal
from urllib.parse import urlencode
from uuid import uuid4

import pytest
from django.db import DatabaseError, transaction

from factors import publishing
from projects.estimates import drafts
from projects.models import Estimate, Round, Stage
from projects.programs import LAWN_GARDEN
from quantifier.methods.lawn_garden import Equipment
from tests.calculators.test_sister_calculators import CHAINSAWS, EXAMPLE_1, MOWERS
from tests.factors.support import copy, edit, revise
from tests.spreadsheets.recalculate import recalculated
from tests.support import HTMX, approve, errors, fields, send, signed_in, submit, text

PLANNED = [Equipment(MOWERS, 50, 5, Decimal(50_000)), Equipment(CHAINSAWS, 40, 4, Decimal(20_000))]


def fill(user, draft, equipment, **details):
    drafts.save(user, draft, drafts.Answers({"description": "Electric tools."} | details, {}, equipment=equipment))
    return draft


@pytest.fixture
def staff(owner):
    return signed_in(owner)


@pytest.fixture
def draft(owner, lawn_round):
    return fill(owner, drafts.start_project(owner, lawn_round, uuid4())[0], PLANNED)


def test_the_calculators_figures_start_an_application_in_a_lawn_round(staff, lawn_round):
    url = f"/projects/new/?{urlencode(EXAMPLE_1)}"
    assert "Test round" not in text(staff.get(url))
    assert "Weighted reductions 0.4662" in text(send(staff, url))
    draft = Estimate.objects.get()
    assert (LAWN_GARDEN.entered(draft), draft.program_funds, draft.project.round) == (PLANNED, 70_000, lawn_round)


def test_a_faulty_line_is_kept_whole_and_cannot_be_submitted(staff, draft):
    send(staff, draft.url("edit"), headers=HTMX, **{f"project_life_{CHAINSAWS}": "9"})
    page = staff.get(draft.url("check"), follow=True)
    assert "from 3 to 4 years, not 9" in errors(page)[f"project_life_{CHAINSAWS}"]
    assert [fields(page)[f"{box}_{CHAINSAWS}"] for box in ("count", "project_life", "grant")] == ["40", "9", "20,000"]
    page = send(staff, draft.url("edit"), **{f"project_life_{CHAINSAWS}": "3", f"grant_{MOWERS}": ""})
    assert errors(page) == {f"grant_{MOWERS}": "Enter the grant for commercial walk-behind mowers, or 0."}
    assert "Review and submit" in text(send(staff, draft.url("edit"), **{f"grant_{MOWERS}": "0"}))


def test_the_reviewer_sees_what_is_over_the_rounds_limits(reviewer, lawn_round, submitted):
    Round.objects.filter(pk=lawn_round.pk).update(handheld_cap=499, walk_behind_cap=1000)
    page = text(signed_in(reviewer).get(submitted.get_absolute_url()))
    assert "At $33,074.42 a weighted ton, this is over the round's limit of $30,000." in page
    assert "Commercial chainsaws get $500 each, over the round's cap of $499." in page
    assert "mowers get" not in page
    Round.objects.filter(pk=lawn_round.pk).update(cost_effectiveness_limit=None)
    assert "limit" not in text(signed_in(reviewer).get(submitted.get_absolute_url()))


def test_submitting_stores_the_results_and_freezes_the_lines(submitted):
    submitted.refresh_from_db()
    assert (submitted.change_outs, round(submitted.weighted_tons_per_year, 3)) == (90, Decimal("0.466"))
    assert submitted.ghg_mtco2e is None
    with pytest.raises(DatabaseError, match="frozen"), transaction.atomic():
        submitted.equipment_lines.update(grant=1)


def test_awarded_beside_implemented_on_the_page_in_the_pdf_and_in_the_workbook(owner, reviewer, staff, award):
    report = drafts.start_revision(owner, award.project, Stage.IMPLEMENTED)
    assert LAWN_GARDEN.entered(report) == PLANNED
    approve(reviewer, submit(owner, fill(owner, report, [Equipment(CHAINSAWS, 20, 4, Decimal(9000))])))
    for url in ("/projects/NSI-001/results/", "/projects/NSI-001/summary.pdf"):
        page = text(staff.get(url))
        assert "Commercial chainsaws 40 20 -20 50.0%" in page
        assert "Weighted reductions 0.4662 tons/yr 0.1856 tons/yr -0.2806 tons/yr 39.8%" in page
        assert "Within the limit" in page
        assert not any(word in page for word in ("hange-out", "GGRF", "Co-benefits", "Woodsmoke"))
    summary = recalculated(staff.get("/projects/NSI-001/summary.xlsx").content, "Summary")
    assert [formula for formula, _ in summary.values()] == pytest.approx([stored for _, stored in summary.values()])
    assert [round(summary[cell][0], 4) for cell in ("B10", "C10", "C14")] == [0.4662, 0.1856, 9000]
    assert "20 of 90 units implemented" in text(staff.get("/projects/"))


def test_moving_to_factors_with_a_shorter_life_marks_the_line(owner, admin, staff, award):
    shorter = {("equipment", MOWERS, "life"): 4}
    (impact,) = publishing.impacts(edit(admin, copy(admin, award.factor_set), shorter))
    assert "Commercial walk-behind mowers" in impact.obstacle
    amendment = drafts.start_revision(owner, award.project, Stage.AWARDED)
    drafts.choose_factors(owner, amendment, revise(admin, award.factor_set, shorter))
    page = staff.get(amendment.url("edit"))
    assert "from 3 to 4 years, not 5" in errors(page)[f"project_life_{MOWERS}"]
    assert fields(page)[f"grant_{MOWERS}"] == "50,000"


def test_an_admin_creates_a_lawn_round_and_no_round_changes_its_kind(admin, open_round, lawn_round):
    editor = signed_in(admin)
    dates = {"opens_on": "2025-01-01", "closes_on": "2025-02-01"}
    send(editor, "/rounds/new/?method=lawn-garden", name="Mowers", cost_effectiveness_limit="$33,000", **dates)
    made = Round.objects.get(name="Mowers")
    assert (made.factor_set.method, made.cost_effectiveness_limit) == ("lawn-garden", 33_000)
    assert "factor_set" in errors(send(editor, f"/rounds/{open_round.pk}/", factor_set=lawn_round.factor_set_id))


def test_a_draft_keeps_a_line_for_each_project_life(staff, draft):
    typed = {
        f"{box}_{MOWERS}-2": value for box, value in (("count", "5"), ("project_life", "3"), ("grant_each", "400"))
    }
    send(staff, draft.url("edit"), **typed)
    saved = Estimate.objects.get()
    assert (set(LAWN_GARDEN.entered(saved)), saved.program_funds) == (
        {*PLANNED, Equipment(MOWERS, 5, 3, Decimal(2000))},
        72_000,
    )
    assert fields(staff.get(draft.url("edit")))[f"grant_{MOWERS}-2"] == "2,000"
