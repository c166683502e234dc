"""Back and send again, two people at once, and reading while others save."""

from datetime import date
from decimal import Decimal
from functools import partial

import pytest

from projects.estimates import drafts
from projects.ledger.reading import Ledger
from projects.models import Household, LedgerChange, Round, Stage
from tests.ledger.support import LEDGER, issued, ledger, page_of, put, stages, to_act, voucher, waiting
from tests.support import approve, at_once, errors, fields, report, send, signed_in, submit, text

NEW = f"{LEDGER}new/"


def test_the_add_form_sent_again_with_another_id_adds_that_too(staff, project):
    form = fields(staff.get(NEW))
    for name in ("B-1", "B-2", "B-2", "B-1"):
        assert f"Added {name}." in text(staff.post(NEW, form | {"voucher_id": name}, follow=True))
    assert (sorted(ledger(project)), LedgerChange.objects.count()) == (["B-1", "B-2"], 2)


def test_the_add_form_sent_again_with_another_note_is_refused_and_keeps_it(staff, project):
    form = fields(staff.get(NEW)) | {"voucher_id": "B-1"}
    staff.post(NEW, form | {"note": "First"})
    refused = staff.post(NEW, form | {"note": "Second"})
    assert (errors(refused), fields(refused)["note"]) == (
        {"voucher_id": "Voucher B-1 is already in the ledger."},
        "Second",
    )


@pytest.mark.parametrize(("name", "first", "second"), [("note", "First", "Second"), ("retailer", "One", "Other")])
def test_the_edit_form_sent_again_says_what_it_would_replace_and_then_saves(owner, staff, project, name, first, second):
    put(owner, project, voucher())
    url = page_of(project, "V-1")
    form = fields(staff.get(url))
    staff.post(url, form | {name: first})
    refused = staff.post(url, form | {name: second})
    assert f"{first} to {second}" in text(refused)
    assert "Edited V-1." in text(staff.post(url, fields(refused), follow=True))
    assert fields(staff.get(url))[name] == second


def test_a_double_click_on_an_edit_that_issues_is_one_change(owner, staff, project):
    Round.objects.update(voucher_days=28)
    put(owner, project, waiting("W"))
    url = page_of(project, "W")
    form = fields(staff.get(url)) | {"issued_on": "2024-03-01", "amount": "100"}
    assert [staff.post(url, form).status_code for _ in range(2)] == [302, 302]
    assert (ledger(project)["W"].expires_on, LedgerChange.objects.count()) == (date(2024, 3, 29), 2)


def test_a_move_sent_again_is_a_repeat_only_with_the_same_answers(owner, staff, project):
    put(owner, project, voucher("A"), voucher("B"))
    url = to_act(project, "pay", "A", "B")
    form = fields(staff.get(url)) | {"payment_reference": "101"}
    assert [staff.post(url, form).status_code for _ in range(2)] == [302, 302]
    refused = staff.post(url, form | {"payment_reference": "102"})
    assert ("has just changed A, B" in text(refused), fields(refused)["payment_reference"]) == (True, "102")
    assert (ledger(project)["A"].payment_reference, LedgerChange.objects.count()) == ("101", 2)


def test_the_opening_balance_follows_the_last_answer_of_one_form(owner, reviewer, staff, project):
    typed = {"by_key": {"uncertified/pellet": 2}, "funds": 5000, "as_of": date(2024, 6, 30)}
    approve(reviewer, submit(owner, report(owner, project, **typed)))
    form = fields(staff.get(f"{LEDGER}opening/"))
    for answer in ("carried", "declined", "carried", "declined", "declined"):
        staff.post(f"{LEDGER}opening/", form | {"answer": answer})
        assert Ledger.now(project).opening.answer == answer
    assert LedgerChange.objects.count() == 4


@pytest.mark.django_db(transaction=True)
def test_of_two_notes_saved_at_once_one_is_saved_and_the_other_is_kept_on_its_form(owner, teammate, project):
    put(owner, project, voucher())
    url, clients = page_of(project, "V-1"), [signed_in(owner), signed_in(teammate)]
    for turn in range(5):
        forms = [fields(client.get(url)) | {"note": f"{turn} by {n}"} for n, client in enumerate(clients)]
        responses = at_once(*(partial(client.post, url, form) for client, form in zip(clients, forms, strict=True)))
        by_status = {response.status_code: form["note"] for response, form in zip(responses, forms, strict=True)}
        assert (sorted(by_status), by_status[302]) == ([200, 302], Household.objects.get().note)


def test_a_page_is_of_one_moment_though_a_colleague_saves_while_it_is_read(
    owner, staff, project, monkeypatch, django_capture_on_commit_callbacks
):
    put(owner, project, voucher("Before"))
    now = Ledger.now

    def now_and_then_a_save(*args, **kwargs):
        found = now(*args, **kwargs)
        monkeypatch.undo()
        with django_capture_on_commit_callbacks(execute=True):
            put(owner, project, voucher("Meanwhile", total_cost=Decimal(1)))
        return found

    monkeypatch.setattr(Ledger, "now", now_and_then_a_save)
    page = text(staff.get(LEDGER))
    assert ("Voucher spending $2,500" in page, "Meanwhile" in page, "is over the total cost" in page) == (
        True,
        False,
        False,
    )


@pytest.mark.parametrize(
    ("change", "is_refused"),
    [
        (waiting("Another"), False),
        (issued("Another"), False),
        (voucher("Another", installed_on=date(2024, 7, 1)), False),
        (voucher(stage="paid", paid_on=date(2024, 4, 1), retailer="A shop"), False),
        (voucher(amount=Decimal(2000)), True),
        (voucher(stage="cancelled"), True),
        (voucher("Another"), True),
    ],
    ids=["waiting", "issued", "installed later", "paid", "amount", "canceled", "installed in time"],
)
def test_a_report_is_refused_only_for_a_change_to_what_it_counts(owner, teammate, staff, project, change, is_refused):
    put(owner, project, voucher(), voucher("V-2"))
    report(owner, project, as_of=date(2024, 6, 30))
    draft = drafts.start_revision(owner, project, Stage.IMPLEMENTED)
    form = fields(staff.get(draft.url("check"))) | {"certify": "on"}
    put(teammate, project, change)
    assert ("changed after you opened the page" in text(staff.post(draft.url("check"), form))) == is_refused
    draft.refresh_from_db()
    assert draft.status == ("draft" if is_refused else "submitted")
    assert "V-2" in stages(project)


def test_a_move_sent_again_after_a_colleague_took_it_back_is_not_called_done(owner, teammate, staff, project):
    put(owner, project, voucher())
    url = to_act(project, "pay", "V-1")
    form = fields(staff.get(url))
    staff.post(url, form)
    send(signed_in(teammate), to_act(project, "unpay", "V-1"))
    refused = staff.post(url, form)
    assert (refused.status_code, "has just changed V-1" in text(refused)) == (200, True)
    assert [staff.post(url, fields(refused)).status_code for _ in range(2)] == [302, 302]
    assert (stages(project), LedgerChange.objects.count()) == ({"V-1": "paid"}, 4)
