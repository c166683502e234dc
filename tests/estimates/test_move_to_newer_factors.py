import pytest

from factors import publishing
from factors.models import FactorSetVersion
from projects.estimates import drafts
from projects.models import Action, Estimate, Round, Stage
from projects.state import ProjectState
from quantifier.errors import RefusedError
from tests.factors.support import revise
from tests.support import (
    CASE,
    HTMX,
    amend,
    apply_for,
    approve,
    errors,
    fields,
    move,
    report,
    send,
    signed_in,
    submit,
    text,
    with_tabs,
)

PAGE = "/projects/NSI-001/"
PELLETS = ("change_outs", "uncertified/pellet", "ghg_mtco2e")
WITHOUT_ELECTRIC = {key: count for key, count in CASE.items() if key != "fireplace/electric"}


@pytest.fixture
def newer(admin, factor_set):
    """The worked case's 12 pellet stoves give 32 MTCO2e each instead of 22."""
    return revise(admin, factor_set, {PELLETS: 32})


@pytest.fixture
def narrower(admin, factor_set):
    return revise(admin, factor_set, {}, drop=["fireplace/electric"])


def moving(owner, project, target, **answers):
    amendment = amend(owner, project, **answers)
    drafts.choose_factors(owner, amendment, target)
    return amendment


def test_a_project_moves_only_when_a_reviewer_approves_an_amendment_that_asks(owner, reviewer, award, newer):
    client = signed_in(owner)
    assert "Update emission factors" in with_tabs(client, PAGE)
    choice = client.post(f"{PAGE}amend/?factors=choose").url
    assert "2,562 MTCO2e 2,682 MTCO2e +120 MTCO2e" in text(client.get(choice))
    assert Estimate.objects.latest("pk").factor_set == award.factor_set
    edit = send(client, choice, factor_set=newer.pk).request["PATH_INFO"]
    send(client, edit, reason="CARB revised it.")
    amendment = submit(owner, Estimate.objects.latest("pk"))

    assert "2,682" not in with_tabs(client, PAGE)
    review = text(signed_in(reviewer).get(amendment.get_absolute_url()))
    assert "moves the project from Woodsmoke FY 2021-22, version 1 to Woodsmoke FY 2021-22, version 2" in review
    approve(reviewer, amendment)
    assert "2,682 MTCO2e" in with_tabs(client, PAGE)
    assert "Update emission factors" not in with_tabs(client, PAGE)
    assert report(owner, award.project).factor_set == newer


def test_the_difference_is_split_against_the_award_and_the_one_before_the_move(owner, reviewer, award, newer):
    approve(reviewer, submit(owner, moving(owner, award.project, newer)))
    approve(reviewer, submit(owner, report(owner, award.project, by_key={"uncertified/pellet": 29})))
    client = signed_in(owner)
    # Half the change-outs: half of 2,682 or of 2,562. All pellet stoves: 29 x 32 = 928, or 29 x 22 = 638.
    for page in (with_tabs(client, PAGE), text(client.get(f"{PAGE}summary.pdf"))):
        assert "Greenhouse gases -1,341 MTCO2e -413 MTCO2e 0 MTCO2e -1,754 MTCO2e" in page
        assert "Greenhouse gases -1,281 MTCO2e -643 MTCO2e +290 MTCO2e -1,634 MTCO2e" in page


def test_a_report_approved_before_the_move_keeps_its_version(owner, reviewer, award, newer):
    approve(reviewer, submit(owner, report(owner, award.project)))
    approve(reviewer, submit(owner, moving(owner, award.project, newer)))
    page = with_tabs(signed_in(owner), PAGE)
    assert "version 2 as awarded, and Woodsmoke FY 2021-22, version 1 as implemented" in page
    assert "Greenhouse gases 0 MTCO2e 0 MTCO2e -120 MTCO2e -120 MTCO2e" in page
    assert report(owner, award.project).factor_set == newer


def test_a_rejected_move_changes_nothing(owner, reviewer, award, newer):
    move(reviewer, Action.REJECT, submit(owner, moving(owner, award.project, newer)), "No.")
    assert amend(owner, award.project).factor_set == report(owner, award.project).factor_set == award.factor_set


def test_a_count_that_the_new_version_drops_stays_on_the_form_with_a_message(owner, award, narrower):
    amendment = moving(owner, award.project, narrower)
    form = signed_in(owner).get(amendment.url("edit"))
    assert fields(form)["count_fireplace_electric"] == "1"
    assert "not eligible" in errors(form)["count_fireplace_electric"]
    with pytest.raises(RefusedError):
        submit(owner, amendment)


def test_an_open_report_draft_follows_the_move_and_its_window_is_told(owner, reviewer, award, narrower):
    client, url = signed_in(owner), report(owner, award.project).url("edit")
    form = fields(client.get(url))
    client.post(url, form, headers=HTMX)
    approve(reviewer, submit(owner, moving(owner, award.project, narrower, by_key=WITHOUT_ELECTRIC)))
    assert "has moved to Woodsmoke FY 2021-22, version 2" in text(client.post(url, form, headers=HTMX))
    assert list(errors(client.get(url))) == ["count_fireplace_electric"]


def test_work_already_reported_cannot_be_moved_out_of_existence(owner, reviewer, award, narrower):
    amendment = submit(owner, moving(owner, award.project, narrower, by_key=WITHOUT_ELECTRIC))
    submit(owner, report(owner, award.project))
    with pytest.raises(RefusedError, match="has reported “Fireplace to electric stove”"):
        approve(reviewer, amendment)


def test_no_move_to_an_older_or_retired_version_or_by_a_report(admin, owner, reviewer, award, newer):
    with pytest.raises(RefusedError, match="not newer"):
        moving(owner, award.project, FactorSetVersion.objects.named("woodsmoke-2018-19"))
    with pytest.raises(RefusedError, match="Only an amendment"):
        drafts.choose_factors(owner, drafts.start_revision(owner, award.project, Stage.IMPLEMENTED), newer)
    amendment = submit(owner, moving(owner, award.project, newer))
    publishing.retire(admin, newer, "Withdrawn.")
    with pytest.raises(RefusedError, match="retired"):
        approve(reviewer, amendment)
    assert ProjectState.of(award.project).award == award


def test_fy_2018_19_is_marked_wherever_its_results_appear(owner, reviewer, open_round):
    Round.objects.update(factor_set=FactorSetVersion.objects.named("woodsmoke-2018-19"))
    client, draft = signed_in(owner), apply_for(owner, Round.objects.get(), by_key={"uncertified/natural-gas": 10})
    pages = [client.get(draft.url("edit")), client.get(draft.url("check"))]
    approve(reviewer, submit(owner, draft))
    pages += [client.get(url) for url in (PAGE, draft.get_absolute_url(), f"{PAGE}summary.pdf")]
    for page in map(text, pages):
        for expected in ("560 MTCO2e", "FY 2018-19 (reconstructed)", "rest on reconstructed factors"):
            assert expected in page
