from datetime import timedelta

import pytest
from django.utils import timezone

from projects.estimates import drafts
from projects.models import Action, Estimate, Project, Stage
from projects.state import ProjectState
from quantifier.errors import RefusedError
from tests.support import (
    CASE,
    CASE_FIELDS,
    amend,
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


def test_an_amendment_needs_a_reason(owner, award):
    client = signed_in(owner)
    edit = client.post(f"{PAGE}amend/").url
    assert list(errors(send(client, edit))) == ["reason"]
    assert "Reason for the change More homes." in text(send(client, edit, reason="More homes."))


def test_a_second_amendment_starts_from_the_first(owner, reviewer, award):
    approve(reviewer, submit(owner, amend(owner, award.project, by_key=CASE | {"fireplace/pellet": 5}, funds=320_000)))
    form = fields(signed_in(owner).post(f"{PAGE}amend/", follow=True))
    assert (form["count_fireplace_pellet"], form["program_funds"], form["reason"]) == ("5", "320,000", "")


@pytest.mark.parametrize(
    "steps", ["", "submit", "submit reject", "submit request_changes", "submit withdraw", "discard"]
)
def test_until_an_amendment_is_approved_the_project_shows_once_as_awarded(owner, reviewer, award, steps):
    amendment = amend(owner, award.project, title="Renamed", by_key={"fireplace/pellet": 1}, funds=999)
    for step in steps.split():
        move(reviewer if step in ("reject", "request_changes") else owner, Action(step), amendment, "Because.")
    for client in (signed_in(owner), signed_in(reviewer)):
        listing = text(client.get("/projects/", {"status": "awarded"}))
        assert (listing.count("Stove swap"), "$300,000 awarded" in listing) == (1, True)
        page = with_tabs(client, PAGE)
        assert "2,562 MTCO2e" in page
        assert "$999" not in page


def test_an_approved_amendment_replaces_the_award(owner, reviewer, award):
    approve(reviewer, submit(owner, amend(owner, award.project, title="Renamed", by_key={"fireplace/pellet": 2})))
    assert (ProjectState.of(award.project).award.ghg_mtco2e, Project.objects.get().title) == (164, "Renamed")


def test_after_a_rejected_amendment_the_next_starts_from_the_award(owner, reviewer, award):
    move(reviewer, Action.REJECT, submit(owner, amend(owner, award.project, funds=999)), "No.")
    assert drafts.start_revision(owner, award.project, Stage.AWARDED).program_funds == 300_000


def test_a_withdrawn_amendment_is_resumed_only_when_asked(owner, award):
    move(owner, Action.WITHDRAW, submit(owner, amend(owner, award.project, funds=999)))
    fresh = drafts.start_revision(owner, award.project, Stage.AWARDED)
    assert fresh.program_funds == 300_000
    move(owner, Action.DISCARD, fresh)
    resumed = drafts.start_revision(owner, award.project, Stage.AWARDED, resume_withdrawn=True)
    assert (resumed.program_funds, resumed.reason) == (999, "Prices changed.")


def test_there_is_no_report_before_an_award(owner, submitted):
    assert "only after its application is approved" in text(signed_in(owner).post(f"{PAGE}report/", follow=True))
    assert Estimate.objects.count() == 1


def test_the_first_report_starts_from_the_award_and_the_next_from_that_report(owner, reviewer, award):
    client = signed_in(owner)
    first = fields(client.post(f"{PAGE}report/", follow=True))
    assert (CASE_FIELDS | {"program_funds": "300,000", "other_amount_1": "50,000"}).items() <= first.items()
    approve(reviewer, submit(owner, report(owner, award.project, by_key={"fireplace/pellet": 3}, funds=9000)))
    second = fields(client.post(f"{PAGE}report/", follow=True))
    assert (second["count_fireplace_pellet"], second["count_fireplace_electric"]) == ("3", "")


def test_only_the_latest_approved_report_is_compared_with_the_award(owner, reviewer, award):
    for count in (3, 6):
        progress = report(owner, award.project, by_key={"uncertified/pellet": count}, funds=30_000, other=0)
        approve(reviewer, submit(owner, progress))
    submit(owner, report(owner, award.project, by_key={"uncertified/pellet": 11}))
    page = with_tabs(signed_in(owner), PAGE)
    for expected in (
        "Uncertified stove to pellet stove 12 6 -6 50.0%",
        "Greenhouse gases 2,562 MTCO2e 132 MTCO2e -2,430 MTCO2e 5.2%",
        "NOx 5,143 lb -114 lb -5,257 lb -2.2%",
        "Uncertified stove to pellet stove 28,068 lb 14,034 lb -14,034 lb 50.0%",
        "Program GGRF funds $300,000 $30,000 -$270,000 10.0%",
        "In progress",
    ):
        assert expected in page


def test_a_report_of_nothing_done_yet(owner, reviewer, award):
    approve(reviewer, submit(owner, report(owner, award.project, by_key={}, funds=0, other=0)))
    assert "Change-outs 58 0 -58 0.0%" in with_tabs(signed_in(owner), PAGE)


def test_a_final_report_completes_the_project_and_can_only_be_corrected(owner, reviewer, award):
    late_amendment = amend(owner, award.project)
    approve(reviewer, submit(owner, report(owner, award.project, is_final=True)))
    assert Project.objects.get().status == "complete"
    with pytest.raises(RefusedError, match="no longer be amended"):
        submit(owner, late_amendment)
    client = signed_in(owner)
    correction = send(client, client.post(f"{PAGE}report/").url)
    assert (list(errors(correction)), fields(correction)["is_final"]) == (["reason"], "on")


def test_district_and_reviewer_are_both_told_of_overspending_and_falling_counts(owner, reviewer, award):
    approve(reviewer, submit(owner, report(owner, award.project)))
    second = report(owner, award.project, by_key={"fireplace/pellet": 1}, funds=300_500)
    before = text(signed_in(owner).get(second.url("check")))
    send(signed_in(owner), second.url("check"), certify="on", **{"explain_over-award": "Interest earned."})
    after = text(signed_in(reviewer).get(second.get_absolute_url()))
    for page in (before, after):
        assert "Spending is $500 over the award" in page
        assert "fewer change-outs than the 58" in page


@pytest.mark.parametrize(("days", "cause"), [(1, "in the future"), (-31, "before the round opened")])
def test_a_report_date_must_be_possible(owner, award, days, cause):
    as_of = (timezone.localdate() + timedelta(days)).isoformat()
    assert cause in errors(send(signed_in(owner), report(owner, award.project).url("edit"), as_of=as_of))["as_of"]
