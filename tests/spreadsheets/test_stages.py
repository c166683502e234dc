import json
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.tables.vouchers import read_vouchers, records
from tests.management.test_estimate_command import estimate
from tests.spreadsheets.test_change_outs import FACTORS, TODAY
from tests.spreadsheets.test_vouchers import one, table
from tests.support import CASES

NOT_YET = {"installed": "", "issued": "2024-02-01"}


def test_the_command_gives_the_count_and_amount_at_each_stage():
    found = json.loads(estimate(str(CASES / "ordinary" / "tracking-sheet.xlsx"), "--format", "json"))["stages"]
    assert {stage: (each["count"], each["amount"]) for stage, each in found.items()} == {
        "waiting": (1, 0),
        "issued": (2, 7500),
        "installed": (1, 4650),
        "paid": (3, 17_500),
        "expired": (1, 5000),
        "cancelled": (1, 0),
    }


@pytest.mark.parametrize(
    ("wording", "dates", "stage", "status"),
    [
        ("Wait list", NOT_YET | {"issued": ""}, "waiting", "pending"),
        ("APPROVED", NOT_YET, "issued", "pending"),
        ("pending", NOT_YET, "issued", "pending"),
        ("Issued - awaiting install", NOT_YET, "issued", "pending"),
        ("Installed (awaiting payment)", {}, "installed", "active"),
        ("active", {}, "installed", "active"),
        ("active", {"date paid": "2024-04-01"}, "paid", "active"),
        ("Paid 4/1", {}, "paid", "active"),
        ("Lapsed", NOT_YET, "expired", "void"),
        ("Canceled - moved away", NOT_YET, "cancelled", "void"),
        ("void", {}, "cancelled", "void"),
    ],
)
def test_what_offices_call_a_stage(wording, dates, stage, status):
    record = one(status=wording, **dates)
    assert (record.stage, record.status) == (stage, status)


@pytest.mark.parametrize("wording", ["Not installed", "Paid?", "Paid - refunded", "Issued/cancelled", "Paid, partly"])
def test_a_wording_that_takes_itself_back_is_never_guessed(wording):
    (problem,) = table({"status": wording}).problems
    assert wording in str(problem)


@pytest.mark.parametrize(
    ("cells", "says"),
    [
        ({"status": "Issued"}, "has been installed or paid by its dates"),
        ({"status": "Paid", "installed": ""}, "installed"),
        ({"status": "Installed", "new": "TBD"}, "“TBD” is not enough once a voucher is installed"),
        ({"status": "Issued", "amount": ""} | NOT_YET, "amount"),
        ({"status": "active", "stage": "expired"}, "disagrees with its stage"),
    ],
)
def test_a_row_that_lacks_or_contradicts_its_stage_is_named(cells, says):
    (problem,) = table(cells).problems
    assert ("Row 2" in str(problem), says in str(problem)) == (True, True)


def test_a_waiting_household_is_no_total_whatever_its_name_but_a_subtotal_for_a_stage_is():
    lines = ["Voucher,Status,Name,Old,New,Installed,Amount", "WL-1,Waiting,Kim Sum,,,,", "V-2,Issued,Al Total,,,,900"]
    found = read_vouchers("\n".join([*lines, "Q1 total,Issued,,,,,900"]).encode(), FACTORS, TODAY, Choices())
    assert (found.problems, [each.voucher_id for each in records(found)]) == ([], ["WL-1", "V-2"])


@given(st.lists(st.tuples(st.integers(0, 3), st.dates(date(2024, 1, 1), date(2024, 3, 31))), min_size=1, max_size=6))
def test_with_no_status_column_the_stage_follows_from_the_dates(rows):
    lines = ["Voucher,Applied,Issued,Installed,Date paid,Old,New,Amount"]
    for number, (steps, day) in enumerate(rows):
        dates = ",".join([str(day)] * (steps + 1) + [""] * (3 - steps))
        lines.append(f"V{number},{dates},fireplace,{'pellet' * (steps > 1)},{'2500' * (steps > 0)}")
    found = read_vouchers("\n".join(lines).encode(), FACTORS, TODAY, Choices())
    assert found.problems == []
    assert [each.stage for each in records(found)] == [("waiting", "issued", "installed", "paid")[n] for n, _ in rows]
