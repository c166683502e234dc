from datetime import date
from decimal import Decimal
from functools import partial

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from projects.models import LedgerChange
from tests.ledger.support import LEDGER, ledger, page_of, put, voucher
from tests.support import at_once, errors, fields, send, signed_in, text

NEW = f"{LEDGER}new/"
TYPED = {
    "voucher_id": "V-1",
    "installed_on": "2024-03-01",
    "old_device": "uncertified",
    "old_form": "insert",
    "new_device": "pellet",
    "make_model": 'Stove "A", <b>big</b> \\N',
    "certified_g_per_hr": "1.25",
    "county": "Nevada",
    "census_tract": "6057000100",
    "amount": "$2,500",
    "old_device_destroyed_on": "2024-03-01",
}


def test_add_a_voucher(staff, project):
    assert "Installed or paid: 1 change-out and $2,500" in text(send(staff, NEW, **TYPED))
    expected = voucher(old_form="insert", make_model=TYPED["make_model"], certified_g_per_hr=Decimal("1.25"))
    assert ledger(project) == {"V-1": expected}
    assert TYPED["make_model"] in text(staff.get(LEDGER))


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("voucher_id", ""),
        ("voucher_id", "v-0"),
        ("voucher_id", "#REF!"),
        ("installed_on", "2099-01-01"),
        ("new_device", "propane"),
        ("census_tract", "9.01"),
        ("amount", "-5"),
        ("total_cost", "50,000,000"),
        ("certified_g_per_hr", "lots"),
    ],
)
def test_a_faulty_voucher_is_refused_with_its_input(owner, staff, project, name, typed):
    put(owner, project, voucher("V-0"))
    refused = send(staff, NEW, **TYPED | {name: typed})
    assert list(errors(refused)) == [name]
    assert (fields(refused)["make_model"], list(ledger(project))) == (TYPED["make_model"], ["V-0"])


def test_edits_voids_and_restores_are_in_the_history(owner, staff, project):
    put(owner, project, voucher())
    url = page_of(project, "V-1")
    send(staff, url)
    send(staff, url, amount="2,400", voucher_id="Renamed")
    assert list(errors(send(staff, f"{url}void/"))) == ["reason"]
    assert "0 change-outs and $0" in text(send(staff, f"{url}void/", reason="Entered twice."))
    assert "1 change-out and $2,400" in text(send(staff, f"{url}restore/"))
    page = text(staff.get(url))
    for expected in (
        "Amount: $2,500 to $2,400",
        "Entered twice.",
        "Status: Installed to Canceled",
        "Restored V-1",
        "Test owner",
    ):
        assert expected in page
    assert "Canceled V-1" in text(staff.get(f"{LEDGER}history/"))
    assert LedgerChange.objects.count() == 4


def test_a_stale_edit_is_refused_until_it_is_sent_again(teammate, staff, project):
    put(teammate, project, voucher())
    url = page_of(project, "V-1")
    form = fields(staff.get(url)) | {"amount": "100"}
    put(teammate, project, voucher(amount=Decimal(200)))
    refused = staff.post(url, form)
    assert "was changed by someone else" in text(refused)
    assert (fields(refused)["amount"], ledger(project)["V-1"].amount) == ("100", 200)
    staff.post(url, fields(refused))
    assert ledger(project)["V-1"].amount == 100


@pytest.mark.django_db(transaction=True)
def test_repeated_clicks_add_one_voucher(owner, staff):
    form = fields(staff.get(NEW)) | TYPED
    assert [r.status_code for r in at_once(*(partial(signed_in(owner).post, NEW, form) for _ in range(3)))] == [302] * 3
    assert LedgerChange.objects.count() == 1


def test_search_filter_and_page(owner, staff, project):
    special = voucher(
        "X%", new_device="hybrid", county="Sierra", installed_on=date(2024, 5, 1), priority="half-mile-buffer"
    )
    put(owner, project, special, voucher("Gone", status="void"), *(voucher(f"V-{n:02d}") for n in range(60)))

    def found(**query):
        return [each.voucher_id for each, _ in staff.get(LEDGER, query).context["rows"]]

    assert (len(found()), len(found(page=3)), found(show="void")) == (25, 12, ["Gone"])
    for query in (
        {"search": "%"},
        {"search": "sierra"},
        {"new_device": "hybrid"},
        {"priority_counted": "half-mile-buffer"},
    ):
        assert found(**query) == ["X%"]
    assert found(installed_on__gte="2024-04-01") == found(show="wrong-county") == ["X%"]


@pytest.mark.parametrize("url", [LEDGER, f"{LEDGER}history/", "/projects/NSI-001/"])
def test_query_counts_do_not_grow_with_vouchers(owner, staff, project, url):
    def queries_after_adding(numbers):
        for number in numbers:
            put(owner, project, voucher(f"V-{number}"))
        with CaptureQueriesContext(connection) as queries:
            staff.get(url)
        return len(queries)

    queries_after_adding([0])
    assert queries_after_adding([1]) == queries_after_adding(range(2, 9))


def test_there_is_no_ledger_before_an_award(owner, submitted):
    assert signed_in(owner).get(LEDGER).status_code == 404
