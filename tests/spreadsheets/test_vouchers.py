import csv
import io
import json
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factors.bundled import bundled_set
from quantifier.california import COUNTY_CODES
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.tables.vouchers import read_vouchers, records
from quantifier.spreadsheets.tables.vouchers.columns import voucher_columns
from tests.management.test_estimate_command import estimate
from tests.spreadsheets.test_change_outs import FACTORS, TODAY, problems
from tests.support import CASES

USUAL = {"id": "", "installed": "2024-03-01", "old": "fireplace", "new": "pellet", "amount": "100"}
SAME_FILES = ["vouchers.csv", *(f"vouchers-as-typed.{kind}" for kind in ("csv", "xlsx", "xls", "ods"))]


def table(*rows):
    file = io.StringIO()
    writer = csv.DictWriter(file, USUAL | rows[0])
    writer.writeheader()
    writer.writerows(USUAL | {"id": f"V{n}"} | row for n, row in enumerate(rows))
    return read_vouchers(file.getvalue().encode(), FACTORS, TODAY, Choices())


def one(**cells):
    found = table(cells)
    assert found.problems == []
    return records(found)[0]


@pytest.mark.parametrize("name", SAME_FILES)
def test_the_six_vouchers_are_the_same_however_they_were_kept(name):
    with (CASES / "vouchers.csv").open() as file:
        keys = ("voucher_id", "installed_on", "old_device", "new_device", "county", "census_tract")
        expected = [{key: row[key] for key in keys} | {"amount": float(row["amount"])} for row in csv.DictReader(file)]
    document = json.loads(estimate(str(CASES / name), "--format", "json"))
    assert document["vouchers"] == expected
    totals = [
        document["totals"][key] for key in ("change_outs", "ghg_mtco2e", "pm25_lb", "nox_lb", "voucher_amount_usd")
    ]
    assert totals == [6, 303, 11_703, 630, 34_515.5]
    assert "Household" not in json.dumps(document)


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_an_error_cell_is_one_problem_and_never_a_blank(kind):
    (problem,) = problems((CASES / f"error-cell.{kind}").read_bytes())
    assert problem.startswith("Row 2, column County: “#DIV/0!” is a spreadsheet error")


@given(
    st.dates(date(2000, 1, 1), TODAY),
    st.sampled_from(
        [
            *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%m/%d/%Y", "%-m/%-d/%y", "%m-%d-%Y", "%d-%b-%y", "%B %-d, %Y"),
            *("%A, %B %d, %Y", "%d %b %Y", "%m/%d/%Y 11:59 PM", "%Y-%m-%dT22:30:00-08:00", "%Y-%m-%d 00:00:00"),
        ]
    ),
)
def test_a_date_is_the_same_day_however_it_is_spelled(day, spelling):
    assert one(installed=day.strftime(spelling)).installed_on == day


@pytest.mark.parametrize("typed", ["45292", "45292.75", "45,292", "Jan. 1st, 2024"])
def test_excel_serials_and_ordinals(typed):
    assert one(installed=typed).installed_on == date(2024, 1, 1)


def test_a_column_that_only_fits_day_first_is_read_so_with_a_note_but_one_such_date_is_a_slip():
    found = table(*({"installed": typed} for typed in ("23/01/2024", "14/02/2024", "05/03/2024")))
    assert (records(found)[2].installed_on, "day before the month" in found.notes[0]) == (date(2024, 3, 5), True)
    assert [problem.row for problem in table({"installed": "23/01/2024"}, {"installed": "05/03/2024"}).problems] == [2]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("6057000100", "06057000100"),
        ("6057000100.0", "06057000100"),
        ("'06057000100", "06057000100"),
        ("", ""),
        ("N/A", ""),
    ],
)
def test_a_tract_gets_its_zero_back_and_a_blank_stays_blank(typed, expected):
    assert one(tract=typed).census_tract == expected


def test_the_county_codes():
    assert (len(COUNTY_CODES), COUNTY_CODES["Alameda"], COUNTY_CODES["Nevada"], COUNTY_CODES["Yuba"]) == (
        58,
        "06001",
        "06057",
        "06115",
    )
    assert COUNTY_CODES["San Mateo"] < COUNTY_CODES["Santa Barbara"]


def test_the_usual_wordings():
    record = one(
        old="non-EPA insert", new="Non-Cat Wood Stove", status="Canceled", priority="DAC", **{"g/hr": "1.8 g/hr"}
    )
    assert (record.old_form, record.new_form, record.new_device) == ("insert", "stove", "non-catalytic")
    assert (record.status, record.priority, record.certified_g_per_hr) == (
        "void",
        "disadvantaged-community",
        Decimal("1.8"),
    )


@pytest.mark.parametrize(
    ("column", "typed", "cause"),
    [
        *(("installed", typed, "is a day in") for typed in ("1900-02-28", "60", "0", "2024")),
        *(("installed", typed, "not a date") for typed in ("00:00:00", "1/0/1900", "2/30/2024", "March 2024")),
        ("installed", "TBD", "is not enough once a voucher is installed"),
        ("installed", "01.02.2024", "could have the day or the month first"),
        ("installed", "2025-06-02", "in the future"),
        ("installed", "", "empty"),
        ("tract", "6.057E+09", "Excel has shortened"),
        ("tract", "9.01", "all 11 digits"),
        ("tract", "00000", "all 11 digits"),
        ("tract", "06058000100", "code of a California county"),
        ("id", "1.23457E+11", "Excel has shortened"),
        ("county", "Nevda", "not a California county"),
        ("new", "EPA certified wood stove", "does not say which kind"),
        ("new", "natural gas", "not eligible"),
        ("amount", "#REF!", "spreadsheet error"),
        ("amount", "(100)", "negative"),
        ("total cost", "#N/A", "spreadsheet error"),
        ("status", "Pending", "but it has been installed or paid by its dates"),
        ("status", "On hold", "not one of: waiting, issued"),
    ],
)
def test_a_faulty_cell_is_one_problem_with_its_row_column_and_cause(column, typed, cause):
    (problem,) = table({column: typed}).problems
    assert (problem.row, problem.column) == (2, column)
    assert cause in problem.message


def test_an_id_given_twice_names_both_rows():
    (problem,) = table({"id": "007"}, {"id": "8"}, {"id": "7"}).problems
    assert str(problem).startswith("Row 4, column id: “7” is also in row 2")


def test_the_command_does_not_count_void_vouchers(tmp_path):
    (tmp_path / "v.csv").write_text("id,old,new,status\n1,fireplace,pellet,Paid\n2,fireplace,pellet,VOID\n")
    document = json.loads(estimate(str(tmp_path / "v.csv"), "--format", "json"))
    assert (document["totals"]["change_outs"], "Void vouchers not counted: 1." in document["notes"]) == (1, True)


@pytest.mark.parametrize(("cell", "expected"), [('"Big, red"  ', "Big, red"), ('"6"" , flue"', '6" , flue')])
def test_spaces_after_a_quotation_mark_go_only_when_they_are_outside_the_cell(cell, expected):
    content = f"id,installed,old,new,model,amount\nA,3/1/2024,fireplace,pellet,{cell},1".encode()
    assert records(read_vouchers(content, FACTORS, TODAY, Choices()))[0].make_model == expected


def test_totals_and_rows_with_nothing_in_the_used_columns_are_left_out_with_a_note():
    rows = [
        "amount,id,installed,old,new,model,remarks",
        "1,A,3/1/2024,fireplace,pellet,Total Comfort",
        "1,Total",
        ",,,,,,Call",
    ]
    found = read_vouchers("\n".join(rows).encode(), FACTORS, TODAY, Choices())
    assert ([row.number for row in found.rows], found.problems) == ([2], [])
    assert [note[:13] for note in found.notes] == ["Row 3 is a to", "Row 4 has not"]


def test_one_windows_byte_does_not_garble_the_rest_of_a_utf_8_file():
    content = "id,installed,old,new,amount,model\nA,3/1/2024,fireplace,pellet,1,Jøtul D".encode() + b"\xe9co"
    found = read_vouchers(content, FACTORS, TODAY, Choices())
    assert (records(found)[0].make_model, "Check any accented letters" in found.notes[0]) == ("Jøtul Déco", True)


def test_a_voucher_that_mentions_a_total_is_not_taken_for_one():
    (problem,) = table({"old": "", "new": "", "model": "Total Comfort"}).problems
    assert "has no old device, new device" in problem.message


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.data())
def test_the_quick_way_to_read_a_usual_cell_gives_what_the_careful_way_does(data):
    quick = [each for each in voucher_columns(bundled_set("woodsmoke", None), date.max) if each.plainly]
    assert len(quick) == 3
    for column in quick:
        cell = data.draw(st.from_regex(column.plainly[0], fullmatch=True))
        assert repr(column.plainly[1](cell)) == repr(column.parse(cell))
