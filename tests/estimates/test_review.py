import pytest
from django.core.exceptions import PermissionDenied

from projects.estimates import drafts
from projects.models import Action, Estimate, Event, Project, Stage, StoredReport
from quantifier.accounts.models import District, Role, User
from quantifier.errors import RefusedError
from tests.support import (
    CASE,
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


def test_the_queue_is_oldest_submission_first_and_has_no_drafts(owner, outsider, reviewer, open_round):
    started_first = apply_for(owner, open_round, title="Sent second")
    submit(outsider, apply_for(outsider, open_round, title="Sent first"))
    submit(owner, started_first)
    apply_for(owner, open_round, title="Never sent")
    queue = text(signed_in(reviewer).get("/review/"))
    assert queue.index("Sent first") < queue.index("Sent second")
    assert "Never sent" not in queue


@pytest.mark.parametrize(
    ("decision", "status", "label"),
    [
        ("approve", "awarded", "Approved"),
        ("request_changes", "changes_requested", "Changes requested"),
        ("reject", "rejected", "Rejected"),
    ],
)
def test_a_decision_and_its_comment_reach_the_timeline(owner, reviewer, submitted, decision, status, label):
    send(signed_in(reviewer), submitted.get_absolute_url(), decision=decision, comment="My reasons.")
    page = with_tabs(signed_in(owner), "/projects/NSI-001/")
    assert Project.objects.get().status == status
    for step in (f"{label}: Application", "My reasons.", "Certified and submitted:", "Started:"):
        assert step in page[page.index("Timeline") :]
    assert StoredReport.objects.exists() == (decision == "approve")


@pytest.mark.parametrize("decision", ["request_changes", "reject"])
def test_only_an_approval_can_go_without_a_comment(reviewer, submitted, decision):
    response = send(signed_in(reviewer), submitted.get_absolute_url(), decision=decision)
    assert (list(errors(response)), fields(response)["decision"]) == (["comment"], decision)
    with pytest.raises(RefusedError):
        move(reviewer, Action(decision), submitted)


def test_the_reviewer_sees_what_changed_and_only_that(owner, reviewer, submitted):
    move(reviewer, Action.REQUEST_CHANGES, submitted, "More heat pumps.")
    changed = {"by_key": CASE | {"uncertified/heat-pump": 9}, "funds": 310_000, "description": "New plan."}
    second = amend(owner, submitted.project, reason="", served=[District.objects.get(pk="LAS")], **changed)
    page = text(signed_in(reviewer).get(submit(owner, second).get_absolute_url()))
    changes = page[page.index("What changed since the last version") : page.index(" Details ")]
    for expected in (
        "Uncertified stove to heat pump 7 9 +2",
        "2,562 MTCO2e 2,700 MTCO2e +138 MTCO2e",
        "Program GGRF funds $300,000 $310,000 +$10,000",
        "Before: Vouchers for stoves. Now: New plan.",
        "Before: none Now: Lassen County APCD",
    ):
        assert expected in changes
    assert "pellet" not in changes
    assert "Contact" not in changes


def test_a_revised_amendment_is_also_held_against_the_award(owner, reviewer, award):
    move(reviewer, Action.REQUEST_CHANGES, submit(owner, amend(owner, award.project, funds=400_000)), "Less.")
    third = submit(owner, amend(owner, award.project, funds=390_000))
    page = text(signed_in(reviewer).get(third.get_absolute_url()))
    assert "$400,000 $390,000 -$10,000" in page
    assert "$300,000 $390,000 +$90,000" in page


def test_nobody_approves_what_they_submitted(owner, submitted):
    User.objects.filter(pk=owner.pk).update(role=Role.REVIEWER, district=None)
    owner.refresh_from_db()
    client = signed_in(owner)
    assert "another reviewer must decide" in text(client.get(submitted.get_absolute_url()))
    assert client.post(submitted.get_absolute_url(), {"decision": "approve"}).status_code == 403
    with pytest.raises(PermissionDenied):
        approve(owner, submitted)


def test_the_timeline_keeps_the_name_and_district_of_the_time(owner, reviewer, submitted):
    User.objects.filter(pk=owner.pk).update(name="Renamed", district="BUT")
    assert "Test owner, Northern Sierra AQMD" in with_tabs(signed_in(reviewer), "/projects/NSI-001/")


def test_a_rejected_application_cannot_be_revised(owner, reviewer, submitted):
    move(reviewer, Action.REJECT, submitted, "No funds left.")
    with pytest.raises(RefusedError, match="rejected"):
        drafts.start_revision(owner, submitted.project, Stage.AWARDED)


def test_an_approval_whose_summary_cannot_be_drawn_leaves_nothing_behind(reviewer, submitted, monkeypatch):
    def fail(template, context):
        raise MemoryError

    monkeypatch.setattr("quantifier.pdf.render_html", fail)
    with pytest.raises(MemoryError):
        approve(reviewer, submitted)
    assert (Estimate.objects.get().status, Project.objects.get().status) == ("submitted", "submitted")
    assert not Event.objects.filter(action=Action.APPROVE).exists()


def test_a_final_report_waits_for_a_pending_amendment(owner, reviewer, award):
    submit(owner, amend(owner, award.project))
    final = submit(owner, report(owner, award.project, is_final=True))
    with pytest.raises(RefusedError, match="amendment in review"):
        approve(reviewer, final)
