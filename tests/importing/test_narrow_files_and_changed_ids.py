from datetime import date

import pytest

from projects.ledger import households
from tests.importing.test_mend_and_leave_out import ROWS
from tests.ledger.support import confirm, last_step, ledger, put, stages, upload, voucher
from tests.support import send, text

HEADER = "Voucher #,Install Date,Old,New,Amount"
SAME = "3/1/2024,uncertified,pellet,2500"


@pytest.mark.parametrize("keeps_households", [True, False])
def test_ids_with_names_and_addresses_wait(staff, owner, project, keeps_households):
    households.set_keeps_households(owner, owner.district, keeps_households)
    file = "Applicant #,Name,Address\n2001,Household One,1 First St\n2002,Household Two,2 First St\nUpdated in May,,"
    confirm(staff, last_step(staff, file))
    assert stages(project) == {"2001": "waiting", "2002": "waiting"}
    names = sorted(each.household_name for each in households.details_of(project).values())
    assert names == (["Household One", "Household Two"] if keeps_households else [])


@pytest.mark.parametrize(
    ("heading", "typed", "change"),
    [
        ("Retailer", "Hearth Shop", {"retailer": "Hearth Shop"}),
        ("Total cost", "6000", {"total_cost": 6000}),
        ("Amount", "2400", {"amount": 2400}),
        ("Date destroyed", "3/5/2024", {"old_device_destroyed_on": date(2024, 3, 5)}),
    ],
)
def test_saved_ids_get_the_one_column_and_new_ones_wait(staff, owner, project, heading, typed, change):
    before = voucher("WS-1", old_form="insert", new_form="stove")
    put(owner, project, before, source="import")
    confirm(staff, last_step(staff, f"Voucher #,{heading}\nWS-1,{typed}\nWS-2,{typed}"))
    assert (ledger(project)["WS-1"], stages(project)["WS-2"]) == (before.replace(**change), "waiting")


def test_one_row_that_needs_more_columns_holds_up_no_other(staff, owner, project):
    put(owner, project, voucher("WS-1"), source="import")
    upload(staff, "Voucher #,Install Date\nWS-1,2/5/2024\nWS-2,3/6/2024")
    page = text(staff.get(ROWS))
    assert "1 row is ready, and 1 needs attention" in page
    assert "it needs Old device, New device and Amount, which the file has no column for" in page


def test_installations_whose_date_column_is_not_known_are_not_taken_for_a_waiting_list(staff, project):
    page = upload(staff, f"Voucher #,Wrapped up,Old,New,Amount\nWS-1,{SAME}")
    assert "Choose the column for Installed on" in text(page)


@pytest.mark.parametrize(
    "row",
    [f"12-Oct,{SAME}", "2026-10-12,3/1/2024,uncertified,pellet,2400", f"'10-12,{SAME}", f"46307,{SAME}"],
)
def test_an_id_that_excel_changed_is_asked_about_and_counts_once(staff, owner, project, row):
    put(owner, project, voucher("10-12"), voucher("10-13", installed_on=date(2024, 2, 1)), source="import")
    upload(staff, f"{HEADER}\n{row}\nNew,4/1/2024,fireplace,pellet,100")
    assert "It matches the saved voucher “10-12”, which this file does not have." in text(staff.get(ROWS))
    confirm(staff, send(staff, ROWS, **{"answer:maybe_saved": "match"}))
    assert sorted(ledger(project)) == ["10-12", "10-13", "New"]


def test_each_row_can_be_answered_for_itself(staff, owner, project):
    put(owner, project, voucher("10-12"), voucher("10-13"), source="import")
    upload(staff, f"{HEADER}\nTwin,{SAME}\n13-Oct,{SAME}")
    confirm(staff, send(staff, ROWS, **{"mend:voucher_id:3:1": "10-13", "answer:maybe_saved": "count"}))
    assert sorted(ledger(project)) == ["10-12", "10-13", "Twin"]


def test_nothing_is_asked_where_the_file_has_the_saved_voucher_too(staff, owner, project):
    put(owner, project, voucher("10-12"), source="import")
    upload(staff, f"{HEADER}\n10-12,{SAME}\nTwin,{SAME}")
    assert "2 rows are ready." in text(staff.get(ROWS))


def test_the_next_id_of_a_series_with_the_same_details_is_warned_of_before_it_is_confirmed(staff, owner, project):
    put(owner, project, voucher("WS-14"), source="import")
    preview = last_step(staff, f"{HEADER}\nWS-15,{SAME}")
    assert "Are these different vouchers: “WS-15” and “WS-14”?" in text(preview)
    confirm(staff, preview)
    assert sorted(ledger(project)) == ["WS-14", "WS-15"]
