"""What a ledger offers and asks as it is begun."""

import pytest

from projects.ledger import households
from quantifier.accounts.models import District
from tests.ledger.support import LEDGER, put, waiting
from tests.support import apply_for, approve, fields, signed_in, submit, text

ADD = f"{LEDGER}new/"
QUESTION = "Keep applicants' names and addresses here?"


@pytest.mark.parametrize(
    ("saved", "offered"),
    [
        ((), "NSI-001"),
        (("WS-24-009", "WS-24-002"), "WS-24-010"),
        (("99",), "100"),
        (("7A", "8A", "test"), "9A"),
        (("WS-1", "WS-2", "X-500"), "WS-3"),
    ],
)
def test_the_next_number_follows_the_districts_pattern(owner, staff, project, saved, offered):
    for voucher_id in saved:
        put(owner, project, waiting(voucher_id))
    assert fields(staff.get(ADD))["voucher_id"] == offered


def test_a_new_project_goes_on_from_the_districts_last(owner, reviewer, staff, project):
    put(owner, project, waiting("WS-041"))
    approve(reviewer, submit(owner, apply_for(owner, project.round)))
    assert fields(staff.get("/projects/NSI-002/vouchers/new/"))["voucher_id"] == "WS-042"


def test_the_districts_own_counties_come_first(staff):
    choices = staff.get(ADD).content.decode().partition('name="county"')[2]
    assert max(choices.index(f">{name}<") for name in ("Nevada", "Plumas", "Sierra")) < choices.index(">Alameda<")


@pytest.mark.parametrize(("answer", "keeps"), [("on", True), ("not-now", False)])
def test_a_district_is_asked_once_about_names(staff, teammate, answer, keeps):
    assert QUESTION in text(staff.get(LEDGER))
    staff.post(f"{LEDGER}households/", {"step": answer})
    assert District.objects.get(pk="NSI").keeps_households is keeps
    assert QUESTION not in text(signed_in(teammate).get(LEDGER))


def test_a_late_no_does_not_undo_a_colleagues_yes(staff, teammate):
    households.set_keeps_households(teammate, teammate.district, True)
    staff.post(f"{LEDGER}households/", {"step": "not-now"})
    assert District.objects.get(pk="NSI").keeps_households
