"""Merges, hidden rows, strike-through, formats and formulas, in each kind of file and each reader."""

import json
import re
import zipfile
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from io import BytesIO
from itertools import groupby

import pytest
import xlsxwriter
from django.core.management import CommandError
from hypothesis import given, settings
from hypothesis import strategies as st

from quantifier.methods.registry import LAYOUTS
from quantifier.spreadsheets.opening.number_formats import id_format, shown
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.tables.factor_table import read_factors
from quantifier.spreadsheets.tables.hearths_file import read_groups
from quantifier.spreadsheets.tables.inventory_file import read_counties
from quantifier.spreadsheets.tables.lawn_garden_file import read_equipment
from quantifier.spreadsheets.tables.tracts import read_priority_tracts
from quantifier.spreadsheets.tables.woodsmoke_file import read_change_outs
from tests.inventory.support import SURVEY
from tests.management.test_estimate_command import estimate
from tests.spreadsheets.dressing import (
    EVERY_KIND,
    WITH_LOOKS,
    WITH_VALUES,
    Cell,
    Page,
    as_csv,
    as_ods,
    as_web_page,
    as_xlsb,
    as_xlsx,
    as_xml_2003,
    zipped,
)
from tests.spreadsheets.test_change_outs import FACTORS, TODAY, problems, read
from tests.spreadsheets.test_method_files import HEARTHS, INVENTORY, LAWN
from tests.spreadsheets.workbooks import workbook
from tests.support import CASES

pytestmark = pytest.mark.usefixtures("in_this_process")
ORDINARY = json.loads((CASES / "ordinary" / "expected.json").read_text())
COUNTS = [["Old", "New", "Count"], ["fireplace", "pellet", 2]]


def change_outs(content):
    return read_change_outs(content, FACTORS, TODAY)


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file(name):
    expected, path = ORDINARY[name], str(CASES / "ordinary" / name)
    if name == "ditto-marks.csv":  # its case allows a refusal that names the row
        expected = {"refusal_says": ["row 3", "quotation mark"]}
    if "refusal_says" in expected:
        with pytest.raises(CommandError) as refused:
            estimate(path, "--format", "json")
        assert [word for word in expected["refusal_says"] if word not in str(refused.value).lower()] == []
        return
    found = json.loads(estimate(path, "--format", "json"))
    assert found["totals"].items() >= expected.get("totals", {}).items()
    for key, values in expected.get("vouchers", {}).items():
        assert [each[key] for each in found["vouchers"]] == values
    assert all(found["stages"][stage]["count"] == count for stage, count in expected.get("stages", {}).items())
    assert [word for word in expected.get("note_says", ()) if word not in " ".join(found["notes"]).lower()] == []


VOUCHERS = st.lists(
    st.tuples(
        st.dates(date(2024, 1, 1), date(2024, 3, 31)),
        st.sampled_from(["fireplace", "uncertified"]),
        st.sampled_from(["pellet", "catalytic", "heat-pump"]),
        st.integers(100_00, 9000_00),
        st.sampled_from(["Plumas", "Sierra"]),
    ),
    min_size=2,
    max_size=7,
).map(sorted)
HABITS = "title margin two_rows months subtotals total footnote hidden merged ids serials day_first noise dash remarks"


def dressed(vouchers, habits, write):
    page = Page([["Made-up district, 2024"], []] * ("title" in habits))
    page.from_1904 = has_serials = "serials" in habits and write in WITH_VALUES
    if "two_rows" in habits:
        top = len(page.rows)
        page.rows += [
            ["Voucher #", "Installed", "Existing", "Replacement", "Money", "", "County", "Paid on", "Notes"],
            ["", "", "Type", "Type", "Voucher Amt", "Total Invoice", "", "", ""],
        ]
        page.merges |= {(top, c): (2, 1) for c in (0, 1, 6, 7, 8)} | {(top, 4): (1, 2)}
    else:
        page.rows += [["ID", "Install date", "Old", "New", "Amount", "Total cost", "County", "Paid on", "Notes"]]
    for month, of_month in groupby(enumerate(vouchers, 1), lambda each: f"{each[1][0]:%B %Y}"):
        page.rows += [[month]] * ("months" in habits)
        spent, top = 0, None
        for number, (day, old, new, cents, county) in of_month:
            spent += cents
            own_id = Cell(number, '"WS-"000', f"WS-{number:03}") if "ids" in habits else f"WS-{number:03}"
            when = (
                (day - date(1904, 1, 1)).days
                if has_serials
                else f"{day:%d/%m/%Y}"
                if "day_first" in habits
                else f"{day:%m/%d/%Y}"
            )
            paid = f"{20 + number}/04/2024" if "day_first" in habits else f"4/{20 + number}/2024"
            if "merged" in habits and write is not as_csv and top and page.rows[top][6] == county:
                page.merges[top, 6], county = (len(page.rows) - top + 1, 1), ""
            else:
                top = len(page.rows)
            page.hidden |= {len(page.rows)} if "hidden" in habits and number % 2 else set()
            amount, cost = cents / 100 + 0.00123 * ("noise" in habits), " $ -   " * ("dash" in habits)
            page.rows.append([own_id, when, old, new, amount, cost, county, paid, "Total" * ("remarks" in habits)])
        page.rows += [[f"{month} subtotal", "", "", "", spent / 100]] * ("subtotals" in habits)
    page.rows += [["", "", "", "", sum(each[3] for each in vouchers) / 100]] * ("total" in habits)
    page.rows += [[], ["* Amounts include tax"]] * ("footnote" in habits)
    if "margin" in habits:
        page.rows, page.merges = [["", *row] for row in page.rows], {(r, c + 1): n for (r, c), n in page.merges.items()}
    return write(page)


@settings(max_examples=150)
@given(VOUCHERS, st.lists(st.booleans(), min_size=15, max_size=15), st.sampled_from(EVERY_KIND))
def test_a_table_dressed_in_any_mix_of_habits_reads_as_the_plain_one(vouchers, has, write):
    habits = {habit for habit, is_on in zip(HABITS.split(), has, strict=True) if is_on}
    found = change_outs(dressed(vouchers, habits, write))
    assert [
        (v.voucher_id, v.installed_on, v.old_device, v.new_device, v.amount * 100, v.county, v.total_cost)
        for v in found.vouchers
    ] == [(f"WS-{number:03}", *voucher, None) for number, voucher in enumerate(vouchers, 1)]
    assert ("hidden" in " ".join(found.notes)) == ("hidden" in habits and write is not as_csv)
    assert ("fraction of a cent" in " ".join(found.notes)) == ("noise" in habits)


@pytest.mark.parametrize("name", ["dressed.xlsx", "dressed.xls", "dressed.ods"])
def test_the_same_habits_as_libreoffice_saves_them(name):
    found = change_outs((CASES / name).read_bytes())
    assert [(v.voucher_id, v.installed_on, v.county, v.amount) for v in found.vouchers] == [
        ("WS-001", date(2024, 3, 2), "Plumas", 2500),
        ("WS-002", date(2024, 3, 9), "Plumas", Decimal("1833.33")),
    ]
    assert "Row 5 is hidden" in " ".join(found.notes)
    assert problems((CASES / name.replace("dressed", "struck")).read_bytes())[0].startswith("Row 3: It is struck")


# Each reader, with a header and two rows. The last cell of each row is a number.
READERS = {
    "counts": (change_outs, ["Old", "New", "Count"], ["fireplace", "pellet", 3], ["uncertified", "pellet", 4]),
    "lawn": (
        partial(read_equipment, factor_set=LAWN),
        *(["Category", "Count", "Grant"], ["commercial chainsaw", 3, 500], ["commercial trimmer", 3, 700]),
    ),
    "hearths": (
        partial(read_groups, factor_set=HEARTHS),
        ["Location", "Housing type", "Homes"],
        *(["Great Basin Valleys", "multi-family", homes] for homes in (100, 40)),
    ),
    "inventory": (
        partial(read_counties, factor_set=INVENTORY),
        ["County", *SURVEY],
        *([county, *map(float, SURVEY.values())] for county in ("Kern", "Kings")),
    ),
    "tracts": (read_priority_tracts, ["Tract", "DAC", "LIC"], [6057000100, 1, 0], [6057000200, 1, 1]),
    "factors": (
        partial(read_factors, layout=LAYOUTS["woodsmoke"]),
        ["table", "row", "column", "basis", "source", "value"],
        *(["change_outs", "uncertified/pellet", column, "assumed", "Made up", 19] for column in ("nox_lb", "rog_lb")),
    ),
}


def entries(found):
    lines = [(line.address, line.factor) for line in getattr(found, "lines", ())]
    return lines or getattr(found, "entries", None) or getattr(found, "counts", found)


@pytest.mark.parametrize("write", WITH_LOOKS)
@pytest.mark.parametrize("reader", READERS)
def test_every_reader_sees_merges_headings_totals_and_strike_through(reader, write):
    read_it, header, first, second = READERS[reader]
    merged = [cell if place != 1 else "" for place, cell in enumerate(second)]
    total = ["Total", *[""] * (len(first) - 2), first[-1] + second[-1]]
    rows = [["A title"], header, ["Northern part"], first, merged, total, ["Source: made up"]]
    found = read_it(write(Page(rows, merges={(3, 1): (2, 1)}, hidden={3})))
    assert entries(found) == entries(read_it(as_csv(Page([header, first, second]))))
    with pytest.raises(FileError, match=r"^Row 3: It is struck through"):
        read_it(write(Page([header, first, [*second[:-1], Cell(second[-1], is_struck=True)]])))


@pytest.mark.parametrize("write", [as_xlsx, as_ods, as_xml_2003, as_csv])
@pytest.mark.parametrize("reader", READERS)
def test_every_reader_refuses_a_formula_that_was_never_calculated(reader, write):
    read_it, header, first, second = READERS[reader]
    with pytest.raises(FileError, match=f"^Row 3, column {header[-1]}: .*formula.* never calculated"):
        read_it(write(Page([header, first, [*second[:-1], Cell(formula="3+4")]])))


def edited(content, pattern, replacement):
    archive = zipfile.ZipFile(BytesIO(content))
    return zipped({name: re.sub(pattern, replacement, archive.read(name)) for name in archive.namelist()})


def test_a_formula_that_was_calculated_is_its_result_even_if_that_is_0():
    content = as_xlsx(Page([*COUNTS, ["uncertified", "pellet", Cell(0, formula="3-3")]]))
    assert read(edited(content, b' fullCalcOnLoad="1"', b"")) == {"fireplace/pellet": 2, "uncertified/pellet": 0}
    assert read(as_xlsx(Page([*COUNTS, ["fireplace", "pellet", Cell(7, formula="3+4")]]))) == {"fireplace/pellet": 9}
    assert read(as_xlsx(Page([*COUNTS, ["Total", "", Cell(formula="SUM(C2)")]]))) == {"fireplace/pellet": 2}
    assert "never calculated" in problems((CASES / "never-calculated.xls").read_bytes())[0]


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [(rb' r="[A-Z]*[0-9]+"', b""), (rb'<c r="(\w+)" s="(\d+)"', rb'<c s="\2" r="\1"')],
    ids=["no places", "another order"],
)
def test_strike_through_is_found_however_a_writer_places_its_cells(pattern, replacement):
    content = as_xlsx(Page([*COUNTS, ["fireplace", "hybrid", Cell(1, is_struck=True)]]))
    assert problems(edited(content, pattern, replacement))[0].startswith("Row 3: It is struck")


def test_strike_through_matters_in_part_of_a_text_but_not_in_a_void_row_or_a_column_not_used():
    partly = b"<si><r><rPr><strike/></rPr><t>hybrid</t></r></si>"
    content = edited(as_xlsx(Page([*COUNTS, ["fireplace", "hybrid", 1]])), b"<si><t>hybrid</t></si>", partly)
    assert problems(content)[0].startswith("Row 3: It is struck")
    rows = [["Old", "New", "Status", "Notes"], ["fireplace", "pellet", "Paid", Cell("Call", is_struck=True)]]
    rows.append([Cell(text, is_struck=True) for text in ("fireplace", "hybrid", "Void")])
    assert read(as_xlsx(Page(rows))) == {"fireplace/pellet": 1}


def test_a_record_two_rows_tall_counts_once_and_a_void_across_two_columns_is_void():
    rows = [["Old", "New", "Count", "Notes"], ["fireplace", "pellet", 5, "One"], ["", "", "", "Two"]]
    assert read(as_xlsx(Page(rows, {(1, c): (2, 1) for c in range(3)}))) == {"fireplace/pellet": 5}
    rows = [["Old", "New", "Notes", "Status"], ["fireplace", "pellet", "Void"], ["fireplace", "hybrid"]]
    assert read(as_xlsx(Page(rows, {(1, 2): (1, 2)}))) == {"fireplace/hybrid": 1}


@pytest.mark.parametrize("more", [[], ["A note"]])
def test_an_error_in_an_xlsb_file(more):
    (problem,) = problems(as_xlsb(Page([["Old", "New", "County"], ["fireplace", "pellet", "#REF!", *more]])))
    assert problem.startswith("Row 2, column County: “#REF!” is a spreadsheet error")


def test_every_sheet_that_was_not_read_is_named():
    content = workbook(Counts=COUNTS, April=[["Took out"], ["Fireplace"]], Blank=[], Old=COUNTS, hidden=["Old"])
    assert change_outs(content).notes == ["Sheets not read: “April”, “Old” (hidden)."]


@pytest.mark.parametrize(
    ("code", "value", "expected"),
    [
        ('"WS-"000', "1", "WS-001"),
        ('"WS-"000', "1234", "WS-1234"),
        (r"\W\S\-0", "12", "WS-12"),
        (r"00\-000", "24007", "24-007"),
        ('0000"-A"', "7", "0007-A"),
        ('[Red]"V"General;"no"', "7", "V7"),
        ("0.00", "24.1", "24.10"),
        ("#,##0", "1001", "1,001"),
        ('"WS-"@', "A7", "WS-A7"),
        ('"WS-"000', "A7", "A7"),
    ],
)
def test_an_id_is_read_as_its_format_shows_it(code, value, expected):
    assert shown(id_format(code), value) == expected


def test_a_format_changes_no_amount_and_a_date_is_no_id():
    rows = [["ID", "Old", "New", "Amount"], [Cell(7, "$0.00"), "fireplace", "pellet", Cell(2500.25, '0 "USD"')]]
    (voucher,) = change_outs(as_xlsx(Page(rows))).vouchers
    assert (voucher.voucher_id, voucher.amount) == ("7", Decimal("2500.25"))


def test_a_single_file_web_page_is_read_and_one_with_no_table_is_refused():
    start = b"MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
    assert read(start + as_web_page(Page(COUNTS)).replace(b"=", b"=3D")) == {"fireplace/pellet": 2}
    assert "no table in it" in problems(b"<html><frameset></frameset></html>")[0]


@given(st.dates(date(2000, 1, 2), date(2025, 1, 1)), st.integers(0, 6), st.integers(9, 23))
def test_a_time_with_an_offset_gives_its_pacific_day(day, early, late):
    typed = [f"{day}T{early:02}:59:00Z", f"{day}T{late:02}:00:00+00:00", f"{day} 11:30 PM -10:00", f"{day}T09:00+0530"]
    found = change_outs(as_csv(Page([["Installed", "Old", "New"], *([each, "fireplace", "pellet"] for each in typed)])))
    assert [each.installed_on - day for each in found.vouchers] == [timedelta(n) for n in (-1, 0, 1, -1)]


def test_the_tables_of_a_web_page_make_one_sheet():
    tables = [as_web_page(Page(rows)).partition(b"</style>")[2] for rows in (COUNTS[:1], COUNTS[1:], COUNTS)]
    assert read(b"A title<br>" + b"".join(tables)) == {"fireplace/pellet": 4}


def test_a_rows_strike_through_reaches_only_cells_with_no_style_and_one_by_a_rule_is_noted():
    with xlsxwriter.Workbook(file := BytesIO(), {"in_memory": True}) as book:
        sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
        sheet.conditional_format("A2:C9", {"type": "formula", "criteria": "$C2>5", "format": struck})
        sheet.set_row(2, None, struck)
        for number, row in enumerate([*COUNTS, COUNTS[1]]):
            sheet.write_row(number, 0, row, book.add_format({"italic": True}))
    assert read(file.getvalue()) == {"fireplace/pellet": 4}
    assert "Conditional formatting may strike" in change_outs(file.getvalue()).notes[0]
    unstyled = edited(file.getvalue(), b'(?<=<c r="[A-C]3") s="[0-9]+"', b"")
    assert problems(unstyled)[0].startswith("Row 3: It is struck")


def test_a_heading_that_was_never_calculated_is_refused():
    content = as_xlsx(Page([["Old", "New", Cell(formula="Z1")], ["fireplace", "pellet", "Void"]]))
    assert problems(content)[0].startswith("Row 1: A heading is a formula that was never calculated")
