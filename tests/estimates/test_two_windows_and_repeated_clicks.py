from functools import partial

import pytest

from projects.models import Action, Estimate, Event, Project, StoredReport
from quantifier.accounts.models import Role
from quantifier.errors import RefusedError
from tests.support import HTMX, amend, approve, at_once, fields, fill, make_user, move, report, signed_in, submit, text

concurrent = pytest.mark.django_db(transaction=True)


def saved_title():
    return Estimate.objects.get().title


def test_the_later_save_is_refused_with_its_input_and_can_then_be_chosen(owner, teammate, draft):
    url, mine, theirs = draft.url("edit"), signed_in(owner), signed_in(teammate)
    my_form, their_form = fields(mine.get(url)), fields(theirs.get(url))
    theirs.post(url, their_form | {"title": "Theirs"}, headers=HTMX)

    assert mine.post(url, my_form | {"title": "Mine"}, headers=HTMX).status_code == 409
    refused = mine.post(url, my_form | {"title": "Mine"})
    assert "Test teammate saved this draft in another window" in text(refused)
    assert (fields(refused)["title"], saved_title()) == ("Mine", "Theirs")
    assert mine.post(url, fields(refused)).status_code == 409

    mine.post(url, fields(refused) | {"overwrite": Estimate.objects.get().save_count})
    assert saved_title() == "Mine"
    assert theirs.post(url, their_form, headers=HTMX).status_code == 409


def test_one_window_saves_again_and_again_and_a_late_save_undoes_nothing(owner, draft):
    client, url = signed_in(owner), draft.url("edit")
    form = fields(client.get(url))
    for sequence in (1, 3, 2):
        assert (
            client.post(url, form | {"title": f"Take {sequence}", "sequence": sequence}, headers=HTMX).status_code
            == 200
        )
    assert saved_title() == "Take 3"


def test_saving_a_draft_that_was_submitted_meanwhile_is_refused(owner, teammate, draft):
    client, url = signed_in(owner), draft.url("edit")
    form = fields(client.get(url))
    submit(teammate, draft)
    refused = client.post(url, form | {"title": "Too late"})
    assert "submitted by Test teammate" in text(refused)
    assert (fields(refused)["title"], saved_title()) == ("Too late", "Stove swap")


def test_nobody_certifies_answers_that_changed_after_they_looked(owner, teammate, draft):
    client, url = signed_in(owner), draft.url("check")
    form = fields(client.get(url)) | {"certify": "on", "comment": "My note."}
    fill(teammate, draft, funds=1)
    refused = client.post(url, form)
    assert "changed after you opened the page" in text(refused)
    assert (fields(refused)["comment"], Estimate.objects.get().status) == ("My note.", "draft")


def test_approving_a_withdrawn_and_replaced_submission_is_refused(owner, reviewer, submitted):
    client, url = signed_in(reviewer), submitted.get_absolute_url()
    form = fields(client.get(url)) | {"decision": "approve", "comment": "Looks fine."}
    move(owner, Action.WITHDRAW, submitted)
    submit(owner, amend(owner, submitted.project, funds=999_999))
    refused = client.post(url, form)
    assert "withdrawn by Test owner" in text(refused)
    assert fields(refused)["comment"] == "Looks fine."
    assert not Estimate.objects.filter(status="approved").exists()


def test_approving_a_report_against_an_award_that_has_changed_is_refused(owner, reviewer, award):
    client, url = signed_in(reviewer), submit(owner, report(owner, award.project)).get_absolute_url()
    form = fields(client.get(url)) | {"decision": "approve"}
    approve(reviewer, submit(owner, amend(owner, award.project, funds=100)))
    refused = client.post(url, form)
    assert "award changed after you opened the page" in text(refused)
    assert "progress report is approved" in text(client.post(url, fields(refused), follow=True))


def click_four_times(user, url, **changes):
    form = fields(signed_in(user).get(url)) | changes
    responses = at_once(*(partial(signed_in(user).post, url, form) for _ in range(4)))
    assert len({(response.status_code, response.url) for response in responses}) == 1


@concurrent
def test_repeated_clicks_start_one_project(owner, open_round):
    click_four_times(owner, "/projects/new/")
    assert (Project.objects.count(), Event.objects.count()) == (1, 1)


@concurrent
def test_repeated_clicks_submit_approve_and_start_a_report_once(owner, reviewer, draft):
    click_four_times(owner, draft.url("check"), certify="on")
    click_four_times(reviewer, draft.get_absolute_url(), decision="approve")
    click_four_times(owner, "/projects/NSI-001/report/")
    assert list(Event.objects.values_list("action", flat=True)) == ["start", "submit", "approve", "start"]
    assert (Estimate.objects.count(), StoredReport.objects.count()) == (2, 1)


@concurrent
def test_of_three_people_acting_at_once_one_succeeds(owner, reviewer, submitted):
    moves = [(reviewer, Action.APPROVE), (make_user("second", Role.REVIEWER), Action.REJECT), (owner, Action.WITHDRAW)]
    outcomes = at_once(*(partial(move, user, action, Estimate.objects.get(), "Mine.") for user, action in moves))
    assert sum(isinstance(outcome, RefusedError) for outcome in outcomes) == 2
    assert Event.objects.count() == 3


@concurrent
def test_of_two_windows_saving_at_once_one_succeeds(owner, teammate, draft):
    url = draft.url("edit")
    saves = [
        partial(client.post, url, fields(client.get(url)) | {"title": title}, headers=HTMX)
        for title, client in (("First", signed_in(owner)), ("Second", signed_in(teammate)))
    ]
    statuses = [response.status_code for response in at_once(*saves)]
    assert statuses == ([200, 409] if saved_title() == "First" else [409, 200])
