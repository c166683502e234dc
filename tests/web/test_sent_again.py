"""The forms with a token, outside the ledger: only the same content is a repeated click."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from projects.models import Comment, Estimate, FundsEntry, Inventory, Project, Round
from tests.money.support import allocate, page_of
from tests.support import fields, signed_in, text


def test_starting_an_application_in_another_round_starts_another(owner, open_round):
    dates = {"opens_on": open_round.opens_on, "closes_on": open_round.closes_on}
    other = Round.objects.create(name="Another", factor_set=open_round.factor_set, **dates)
    client = signed_in(owner)
    form = fields(client.get("/projects/new/"))
    went = [client.post("/projects/new/", form | {"round": each.pk})["Location"] for each in (open_round, other) * 2]
    assert (went[:2] == went[2:], [each.round for each in Project.objects.order_by("pk")]) == (
        True,
        [open_round, other],
    )


def test_an_inventory_with_another_name_is_another(owner):
    client = signed_in(owner)
    form = fields(client.get("/inventories/new/"))
    for name in ("First", "Second", "Second", "First"):
        assert name in text(client.post("/inventories/new/", form | {"name": name}, follow=True))
    assert Inventory.objects.filter(district="NSI").count() == 2


@pytest.mark.parametrize("more", [{"is_internal": "on"}, {"file": SimpleUploadedFile("plan.txt", b"Made up")}])
def test_a_comment_sent_again_as_internal_or_with_a_file_is_no_repeat(reviewer, award, more):
    client, url = signed_in(reviewer), "/projects/NSI-001/discussion/"
    form = fields(client.get(url)) | {"text": "A remark."}
    client.post(url, form)
    refused = client.post(url, form | more)
    assert ("already been sent" in text(refused), fields(refused)["text"]) == (True, "A remark.")
    assert Comment.objects.count() == 1


def test_a_transfer_with_another_reason_is_refused_once_and_can_then_be_made(admin, reviewer, open_round):
    allocate(admin, open_round, 9000, NSI=9000)
    client, url = signed_in(reviewer), page_of(open_round, "transfer/")
    form = fields(client.get(url)) | {"from_district": "NSI", "district": "BUT", "amount": "100", "reason": "One"}
    client.post(url, form)
    refused = client.post(url, form | {"reason": "Other"})
    assert "already recorded another transfer" in text(refused)
    client.post(url, fields(refused))
    assert list(FundsEntry.objects.filter(kind="transfer").values_list("reason", flat=True)) == ["One", "Other"]


@pytest.mark.parametrize("step", ["offer", "reduce"])
def test_a_decision_sent_again_with_another_amount_is_not_called_done(reviewer, request, step):
    estimate = request.getfixturevalue("submitted" if step == "offer" else "award")
    client, url = signed_in(reviewer), estimate.url("estimate" if step == "offer" else "reduce")
    form = fields(client.get(url)) | {"decision": step, "comment": "Less.", "amount": "200,000"}
    assert [client.post(url, form).status_code for _ in range(2)] == [302, 302]
    refused = client.post(url, form | {"amount": "150,000"})
    assert ("has moved on" in text(refused), fields(refused)["amount"]) == (True, "150,000")


def test_a_draft_sent_from_an_earlier_state_of_its_page_is_saved(owner, draft):
    client = signed_in(owner)
    form = fields(client.get(draft.url("edit"))) | {"later": ""}
    client.post(draft.url("edit"), form | {"sequence": "9", "title": "First"})
    assert "is saved" in text(client.post(draft.url("edit"), form | {"sequence": "2", "title": "Second"}, follow=True))
    assert Estimate.objects.get().title == "Second"
