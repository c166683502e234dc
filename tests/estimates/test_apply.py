from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from projects.models import Action, Estimate, Event, Project, Round
from quantifier.errors import RefusedError
from tests.support import (
    CASE_FIELDS,
    CASE_FIGURES,
    HTMX,
    amend,
    apply_for,
    errors,
    fields,
    fill,
    move,
    send,
    signed_in,
    submit,
    text,
    with_tabs,
)


def close(funding_round):
    Round.objects.filter(pk=funding_round.pk).update(closes_on=timezone.localdate() - timedelta(1))
    funding_round.refresh_from_db()


def test_apply_check_certify_and_submit_without_javascript(owner, open_round):
    client = signed_in(owner)
    edit = send(client, "/projects/new/").request["PATH_INFO"]
    answers = CASE_FIELDS | {
        "description": "Vouchers.",
        "districts_served": ["LAS", "MOD"],
        "program_funds": "$300,000",
        "other_source_1": "Air grant",
        "other_amount_1": "20,000",
        "other_source_3": "Tribal grant",
        "other_amount_3": "30000.00",
    }
    check = send(client, edit, **answers)
    for expected in (
        *CASE_FIGURES,
        "Review and submit",
        "Lassen County APCD, Modoc County APCD",
        "Tribal grant $30,000",
    ):
        assert expected in text(check)

    assert list(errors(send(client, check.request["PATH_INFO"]))) == ["certify"]
    assert Estimate.objects.get().is_draft
    assert "The application is submitted" in text(send(client, check.request["PATH_INFO"], certify="on"))
    stored = Estimate.objects.get()
    assert (stored.project.reference, stored.project.status, stored.revision) == ("NSI-001", "submitted", 1)
    assert (stored.change_outs, stored.ghg_mtco2e, stored.rog_lb) == (58, 2562, 193_123)
    assert (stored.submitted_by, stored.factor_set) == (owner, open_round.factor_set)


def test_an_unfinished_draft_is_saved_and_lists_what_it_lacks(owner, open_round):
    client = signed_in(owner)
    edit = send(client, "/projects/new/").request["PATH_INFO"]
    response = send(client, edit, title="Half done", contact_name="", other_amount_2="5")
    assert set(errors(response)) == {"description", "contact_name", "program_funds", "other_source_2"}
    assert "Enter at least one change-out" in text(response)
    assert Project.objects.get().title == "Half done"
    assert "description" in errors(client.get(edit.replace("edit", "check"), follow=True))


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("count_fireplace_pellet", "-2"),
        ("count_fireplace_pellet", "2.5"),
        ("count_fireplace_pellet", "1000000"),
        ("count_fireplace_natural-gas", "2"),
        ("program_funds", "-100"),
        ("other_amount_1", "-1"),
        ("contact_email", "nobody@"),
        ("description", "long " * 1001 + "end"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_entry_is_kept_as_typed_with_the_rest_and_blocks_submitting(owner, draft, name, typed):
    client = signed_in(owner)
    live = send(client, draft.url("edit"), headers=HTMX, title="Kept", **{name: typed})
    assert list(errors(live)) == [name]
    later = client.get(draft.url("edit"))
    assert list(errors(later)) == [name]
    assert (CASE_FIELDS | {"title": "Kept", name: typed}).items() <= fields(later).items()
    with pytest.raises(RefusedError, match="need correcting"):
        submit(owner, draft)


def test_correcting_a_faulty_entry_clears_it(owner, draft):
    client = signed_in(owner)
    send(client, draft.url("edit"), program_funds="lots")
    send(client, draft.url("edit"), program_funds="4,875.50")
    assert submit(owner, draft).program_funds == Decimal("4875.50")


def test_a_null_character_is_a_message_not_a_crash(owner, draft):
    assert list(errors(send(signed_in(owner), draft.url("edit"), title="a\0b"))) == ["title"]


def test_zero_funds_can_be_submitted(owner, draft):
    submit(owner, fill(owner, draft, funds=0, other=0))
    assert "not available not available" in with_tabs(signed_in(owner), draft.project.get_absolute_url())


def test_a_teammate_can_carry_on_a_draft(teammate, draft):
    send(signed_in(teammate), draft.url("check"), certify="on")
    assert Estimate.objects.get().submitted_by == teammate


def test_a_discarded_draft_leaves_the_list(owner, draft):
    client = signed_in(owner)
    assert "no projects yet" in text(send(client, draft.url("discard")))
    assert client.get(draft.project.get_absolute_url()).status_code == 404


def test_withdraw_then_revise_and_resubmit(owner, reviewer, submitted):
    client = signed_in(owner)
    page = send(client, submitted.url("withdraw"), comment="Wrong year.")
    assert "Wrong year." in text(page)
    assert "Nothing is waiting" in text(signed_in(reviewer).get("/review/"))
    form = client.post("/projects/NSI-001/amend/?resume=withdrawn", follow=True)
    assert CASE_FIELDS.items() <= fields(form).items()
    again = submit(owner, Estimate.objects.latest("pk"))
    assert (str(again), again.revision) == ("Application", 2)


def test_a_round_that_is_not_open_takes_no_new_project(owner, open_round):
    client = signed_in(owner)
    form = fields(client.get("/projects/new/"))
    close(open_round)
    assert "No funding round is open" in text(client.post("/projects/new/", form))
    assert not Project.objects.exists()


@pytest.mark.parametrize(
    ("closes_on", "now", "in_time"),
    [
        (date(2031, 6, 30), datetime(2031, 7, 1, 6, 59, tzinfo=UTC), True),
        (date(2031, 6, 30), datetime(2031, 7, 1, 7, 0, tzinfo=UTC), False),
        (date(2031, 1, 31), datetime(2031, 2, 1, 7, 59, tzinfo=UTC), True),
        (date(2031, 1, 31), datetime(2031, 2, 1, 8, 0, tzinfo=UTC), False),
    ],
)
def test_the_deadline_is_midnight_pacific(owner, draft, monkeypatch, closes_on, now, in_time):
    Round.objects.update(opens_on=date(2020, 1, 1), closes_on=closes_on)
    monkeypatch.setattr(timezone, "now", lambda: now - timedelta(minutes=5))
    client = signed_in(owner)
    form = fields(client.get(draft.url("check"))) | {"certify": "on"}
    monkeypatch.setattr(timezone, "now", lambda: now)
    shown = text(client.post(draft.url("check"), form, follow=True))
    assert Event.objects.filter(action=Action.SUBMIT).exists() == in_time
    assert f"{closes_on:%B %d, %Y}, {'11:59 p.m.' if in_time else 'Pacific time'}" in shown


def test_changes_that_a_reviewer_asked_for_can_come_after_the_deadline(owner, reviewer, submitted):
    move(reviewer, Action.REQUEST_CHANGES, submitted, "Fewer.")
    close(submitted.project.round)
    assert submit(owner, amend(owner, submitted.project, reason="")).revision == 2


def test_a_second_application_in_a_round_is_warned_of_the_first(owner, open_round, draft):
    assert "already has a project in an open round: Stove swap" in text(signed_in(owner).get("/projects/new/"))
    assert apply_for(owner, open_round).project.reference == "NSI-002"


def test_a_keystroke_is_answered_without_a_lock_or_a_write(owner, outsider, reviewer, draft):
    Round.objects.update(stove_cap=2500, heat_pump_cap=5000)
    client, url = signed_in(owner), draft.url("edit")
    typed = fields(client.get(url)) | {"recalculate": "yes", "count_fireplace_pellet": "1", "program_funds": "9,000"}
    with CaptureQueriesContext(connection) as queries:
        answer = text(client.post(url, typed, headers=HTMX))
    assert ("2,644 MTCO2e" in answer, "Asked for $9,000" in answer) == (True, True)
    assert [each["sql"] for each in queries if "FOR UPDATE" in each["sql"] or "SELECT" not in each["sql"][:20]] == []
    assert len(queries) == 3
    assert list(errors(client.post(url, typed | {"admin_costs": "x"}, headers=HTMX))) == ["admin_costs"]
    assert [signed_in(user).post(url, typed, headers=HTMX).status_code for user in (outsider, reviewer)] == [404, 404]


def test_no_table_of_co_benefits_stands_between_the_questions(owner, draft):
    questions, _, rest = text(signed_in(owner).get(draft.url("edit"))).partition("Save and finish later")
    assert ("Cord wood avoided" in questions, "Fuel cost savings $102,000" in rest) == (False, True)
