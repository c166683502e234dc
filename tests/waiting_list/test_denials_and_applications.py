"""Denied is apart from canceled, and an application's details go in and out of files."""

import csv
import io

import pytest

from projects.ledger import households
from tests.api.support import api_client
from tests.ledger.support import LEDGER, confirm, ids_under, last_step, ledger, page_of, put, to_act, upload, waiting
from tests.support import errors, send, text
from tests.waiting_list.support import LIST, add_applicant, order, who

API = "/api/v1/projects/NSI-001/vouchers"


def statuses(project):
    return {name: record.shown_status for name, record in ledger(project).items()}


def test_a_denial_needs_a_reason_and_has_its_own_filter(owner, staff, first):
    put(owner, first, waiting("A"), waiting("B"))
    assert errors(send(staff, to_act(first, "deny", "A"))) == {"denial_reason": "Say why it is denied."}
    send(staff, to_act(first, "deny", "A"), denial_reason="Over the income limit.")
    send(staff, to_act(first, "cancel", "B"), reason="Moved away.")
    assert "Canceled 1 Denied 1" in text(staff.get(LEDGER))
    assert (ids_under(staff, "stage=denied"), ids_under(staff, "stage=cancelled")) == (["A"], ["B"])
    assert "Status: Waiting to Denied" in text(staff.get(page_of(first, "A")))
    assert [each.reason for each in first.ledger_changes.filter(summary="Denied A")] == [""]
    send(staff, to_act(first, "restore", "A"))
    assert (ledger(first)["A"].stage, ledger(first)["A"].denied) == ("waiting", "")


def test_denying_from_the_list_leads_to_the_letters(owner, staff, first):
    put(owner, first, waiting("A"))
    add_applicant(owner, "B")
    page = send(staff, f"{LIST}deny/?who={who('A', 'B')}", denial_reason="Outside the district.")
    assert ("Denial letter: 2." in text(page), order()) == (True, [])
    assert text(staff.get(f"{LIST}denied/")).count("Denied Outside the district.") == 2


@pytest.mark.parametrize(
    ("wording", "status"),
    [("Denied", "denied"), ("NOT ELIGIBLE", "denied"), ("Denied - renter", "denied"), ("Withdrew", "cancelled")],
)
def test_an_import_tells_them_apart(staff, first, wording, status):
    confirm(staff, upload(staff, f"id,applied,status\nW-1,3/1/2024,{wording}\nW-2,3/1/2024,Waiting\n"))
    assert statuses(first) == {"W-1": status, "W-2": "waiting"}


def test_a_column_that_says_denied_is_read_and_a_contradiction_is_asked_about(staff, first):
    sheet = "id,applied,status,Denied\nW-1,3/1/2024,,Y\nW-2,3/1/2024,Waiting,N\nW-3,3/1/2024,Waiting,Y\n"
    confirm(staff, last_step(staff, sheet), leave_out="on")
    assert statuses(first) == {"W-1": "denied", "W-2": "waiting"}


@pytest.mark.parametrize("name", ["vouchers.csv", "vouchers.xlsx", "voucher-list.xlsx"])
def test_it_all_imports_and_exports(staff, first, name):
    sheet = (
        "Voucher #,Applied,Status,Reason for denial,Name,Address,Mailing Address,Mailing City,Mailing Zip,Own/Rent,"
        "Preferred Language,Proof of income\n"
        "W-1,3/1/2024,Denied,No permit,Made-up One,1 Made-up Rd,PO Box 5,Quincy,95971,rent,Español,LIHEAP\n"
        "W-2,3/1/2024,Canceled,,Made-up Two,2 Made-up Rd,,,,Own,Hmong,\n"
    )
    confirm(staff, upload(staff, sheet))
    one, two = (households.details_of(first)[key] for key in ("w-1", "w-2"))
    assert one[5:] == ("No permit", "PO Box 5, Quincy 95971", "Renter", "Spanish", "LIHEAP")
    assert two[5:] == ("", "", "Owner", "Hmong", "")
    assert "New 0 Changed 0 Unchanged 2" in text(last_step(staff, staff.get(f"/projects/NSI-001/{name}").content))
    assert errors(send(staff, page_of(first, "W-2"), note="Called.")) == {}
    assert households.details_of(first)["w-2"].household_language == "Hmong"


def test_released_exports_and_the_api_keep_the_stage_and_add_a_field(owner, staff, first):
    put(owner, first, waiting("A", stage="cancelled", denied="yes"), waiting("B"))
    exported = list(csv.DictReader(io.StringIO(staff.get(f"{LEDGER[:-1]}.csv").content.decode("utf-8-sig"))))
    assert [(row["stage"], row["denied"]) for row in exported] == [("cancelled", "yes"), ("waiting", "")]
    assert list(exported[0])[26:33] == [
        "note",
        "household_name",
        "household_address",
        "household_phone",
        "household_email",
        "ledger_version",
        "denied",
    ]
    api = api_client(owner)

    def post(*rows):
        return api.post(API, {"rows": rows}, content_type="application/json").json()

    rows = api.get(API, {"stage": "all"}).json()["items"]
    assert [(row["stage"], row["denied"]) for row in rows] == [("cancelled", True), ("waiting", False)]
    assert post(*rows)["unchanged"] == 2
    assert post({"voucher_id": "A", "stage": "cancelled"})["unchanged"] == 1
    post({"voucher_id": "A", "stage": "waiting"}, {"voucher_id": "B", "denied": True})
    assert statuses(first) == {"A": "waiting", "B": "denied"}
