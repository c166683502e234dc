import re
import zipfile
from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from quantifier.spreadsheets.cells.dates import date_parser
from quantifier.spreadsheets.cells.numbers import NumberError, parse_count, parse_dollars
from quantifier.spreadsheets.opening.number_formats import id_format, shown
from quantifier.spreadsheets.problems import FileError, WarningNote
from quantifier.spreadsheets.tables.districts import in_columns, read_allocations
from quantifier.spreadsheets.tables.hearths_file import read_groups
from quantifier.spreadsheets.tables.lawn_garden_file import read_equipment
from quantifier.spreadsheets.tables.woodsmoke_file import read_change_outs
from quantifier.vouchers.ids import spreadsheet_forms, voucher_key
from tests.spreadsheets.test_change_outs import FACTORS, TODAY, problems
from tests.spreadsheets.test_method_files import HEARTHS, LAWN

pytestmark = pytest.mark.usefixtures("in_this_process")
HEADER = ["Voucher #", "Model", "Install Date", "Old Device", "New Device", "Amount", "Notes"]
BASIN = "Great Basin Valleys Air Basin,multi-family"


def rows(count):
    return [[f"V-{n}", "Ridge", "2024-03-02", "Fireplace", "Pellet", "100", "ok"] for n in range(count)]


def as_text(lines, separator=","):
    return "\n".join(separator.join(line) for line in [HEADER, *lines]).encode()


def vouchers(content):
    return read_change_outs(content.encode() if isinstance(content, str) else content, FACTORS, TODAY)


def warnings(notes):
    return [note for note in notes if isinstance(note, WarningNote)]


@pytest.mark.parametrize("typed", ["500 250", "$500 250", "50 250.00", "2\n500", "500\t250", "100 200 300"])
def test_two_numbers_in_a_cell_are_not_one(typed):
    with pytest.raises(NumberError, match="could be two numbers"):
        parse_dollars(typed)


def test_spaces_that_can_only_group_digits_still_do():
    assert [parse_dollars(each) for each in ("300 000", "2 500", "12\u202f500", "1 250 000")] == [
        300000,
        2500,
        12500,
        1250000,
    ]
    with pytest.raises(NumberError):
        parse_count("12 150")


@given(st.integers(0, 6), st.integers(0, 6), st.integers(1, 3), st.sampled_from([",", ";", "\t", ", "]))
def test_two_stray_quotes_never_swallow_a_row(opens_at, closes_at, apart, separator):
    lines = rows(6)
    lines[1][opens_at] = '"'
    lines[1 + apart][closes_at] += '"'
    with pytest.raises(FileError) as refusal:
        vouchers(as_text(lines, separator))
    assert (str(refusal.value).startswith("Row 3: A quotation mark"), "V-2" in str(refusal.value)) == (True, False)


def test_a_real_note_of_several_lines_is_still_one_cell():
    lines = rows(3)
    lines[1][6] = '"Called Monday.\nNeeds a permit, a liner, a cap, a pad, a gasket, a fan, and $1,200 more, she says."'
    assert len(vouchers(as_text(lines)).vouchers) == 3


def test_a_very_long_cell_is_told_so():
    lines = rows(2)
    lines[1][1] = "x" * 200_000
    assert problems(as_text(lines)) == ["Row 3: A cell has more than 131,072 characters. Shorten it."]


@pytest.mark.parametrize("line", [".", "...", "=====", "~", "*,,*", "\u2022", "###"])
def test_a_line_of_punctuation_is_no_voucher(line):
    found = vouchers(f"id,status,old,new\nA1,waiting,fireplace,\n{line}")
    assert (found.stages["waiting"][0], "Row 3 is a heading or a note" in found.notes[0]) == (1, True)


@pytest.mark.parametrize(
    ("typed", "day"),
    [
        ("2024-03-02T00:00:00Z", 2),
        ("2024-03-02 00:00:00.000+00", 2),
        ("3/2/2024 12:00 AM UTC", 2),
        ("2024-03-02T00:00-05:00", 2),
        ("2024-03-02T00:00:07Z", 1),
        ("2024-03-02T00:30:00Z", 1),
    ],
)
def test_midnight_is_a_date_and_any_other_time_is_a_moment(typed, day):
    assert date_parser([], [], today=TODAY)(typed) == date(2024, 3, day)


def test_a_locale_in_a_format_is_no_currency():
    assert [shown(id_format(code), "7") for code in ('[$-409]"WS-"000', "[$-en-US]0000")] == ["WS-007", "0007"]
    assert [id_format(code) for code in ("[$$-409]#,##0", "[$€-2] 0.00", "[$-409]m/d/yy")] == ["", "", ""]


@pytest.mark.parametrize(("folder", "main"), [("", "workbook.xml"), ("xl/", "workbook2.xml"), ("a/b/", "main.xml")])
def test_a_workbook_is_read_wherever_its_relationships_put_its_parts(folder, main):
    with xlsxwriter.Workbook(file := BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Voucher #", "Old", "New"])
        sheet.write_row(1, 1, ["fireplace", "pellet"])
        sheet.write(1, 0, 7, book.add_format({"num_format": '"WS-"000'}))

    def moved(text):
        text = text.replace("xl/", folder).replace("workbook.xml", main).replace("worksheets/", "")
        return text.replace("styles.xml", "looks.xml").replace("sharedStrings.xml", "texts.xml")

    with zipfile.ZipFile(file) as usual, zipfile.ZipFile(copy := BytesIO(), "w") as unusual:
        for name in usual.namelist():
            content = usual.read(name).decode()
            unusual.writestr(moved(name), moved(content) if name.endswith(".rels") else content)
    assert [each.voucher_id for each in vouchers(copy.getvalue()).vouchers] == ["WS-007"]


@pytest.mark.parametrize(
    "headings",
    ["Amount Approved,Amount Paid", "Voucher Amount,Paid Amt", "Reserved $,Check Amount", "Amount,Rebate paid"],
)
def test_the_amount_is_what_was_approved_until_something_is_paid(headings):
    found = vouchers(
        f"Client ID,Status,Installed,Old,New,{headings}\n1,Paid,3/2/24,fireplace,pellet,2500,2400\n"
        "2,Installed,3/2/24,fireplace,pellet,3000,$ -\n3,Approved,,fireplace,,5000,"
    )
    assert [found.stages[stage] for stage in ("paid", "installed", "issued")] == [(1, 2400), (1, 3000), (1, 5000)]


@pytest.mark.parametrize("heading", ["Amount Paid", "Amount Approved"])
def test_either_amount_will_do_alone(heading):
    assert vouchers(f"id,old,new,{heading}\n1,fireplace,pellet,2500").amount == 2500


def test_an_applicants_number_is_the_id_only_for_want_of_another_and_never_if_it_is_a_phone():
    assert vouchers("Applicant #,old,new\n51,fireplace,pellet").vouchers[0].voucher_id == "51"
    assert vouchers("Applicant #,Rebate ID,old,new\n51,R-1,fireplace,pellet").vouchers[0].voucher_id == "R-1"
    assert vouchers("Customer number,old,new\n530-555-0142,fireplace,pellet").vouchers[0].voucher_id == ""


@pytest.mark.parametrize(
    ("saved", "changed"),
    [
        ("10-12", "12-Oct"),
        ("10-12", "2026-10-12"),
        ("10-12", "10/12/2026"),
        ("2024-03", "Mar-24"),
        ("2024-03", "2024-03-01"),
        ("MAR1", "1-Mar"),
        ("1-2-24", "1/2/2024"),
        ("007", "'007"),
        ("WS-1", "\u2019WS-1"),
        ("3.10", "3.1"),
    ],
)
def test_an_id_shares_a_form_with_what_excel_makes_of_it_and_none_with_its_neighbor(saved, changed):
    def forms(voucher_id):
        return set(spreadsheet_forms(voucher_key(voucher_id)))

    assert forms(saved) & forms(changed)
    assert not forms(re.sub("[0-9]", "9", saved, count=1)) & forms(changed)


@given(st.lists(st.lists(st.integers(1, 5000), min_size=2, max_size=4), min_size=1, max_size=3), st.integers(0, 1))
def test_a_total_is_checked_against_its_rows(blocks, is_off):
    lines = ["id,installed,old,new,amount"]
    for month, amounts in enumerate(blocks):
        lines += [f"V{month}-{n},3/2/24,fireplace,pellet,{amount}" for n, amount in enumerate(amounts)]
        lines.append(f"Subtotal,,,,{sum(amounts)}")
    whole = sum(map(sum, blocks))
    lines.append(f"Total,,,,{whole + is_off}")
    expected = f"Row {len(lines)} has a total of ${whole + 1:,} under “amount”, but its rows add up to ${whole:,}."
    found = warnings(vouchers("\n".join(lines)).notes)
    assert [note.startswith(expected) for note in found] == [True] * is_off


def test_a_total_may_leave_out_canceled_vouchers():
    listed = "id,status,installed,old,new,amount\n1,paid,3/2/24,fireplace,pellet,100\n2,issued,,,,200\n3,void,,,,400\n"
    assert [len(warnings(vouchers(f"{listed}Total,,,,,{total}").notes)) for total in (700, 300, 100, 500)] == [
        0,
        0,
        0,
        1,
    ]


def test_totals_are_checked_in_every_kind_of_file():
    allocations = []
    read_allocations(in_columns("Butte, $50,000\nLassen, $25,000\nTotal, $80,000"), allocations)
    lawn = b"category,count\ncommercial-chainsaw,3\ncommercial-trimmer,4\nTotal,8"
    homes = f"location,housing_type,homes\n{BASIN},30\n{BASIN},40\nTotal,,80".encode()
    for notes, said in (
        (allocations, "$80,000 under “Allocation”, but its rows add up to $75,000"),
        (vouchers("old,new,count\nfireplace,pellet,3\nuncertified,pellet,4\nTotal,,8").notes, "add up to 7"),
        (read_equipment(lawn, LAWN).notes, "add up to 7"),
    ):
        (warning,) = warnings(notes)
        assert said in warning
    with pytest.raises(FileError, match="Row 4: It says that it is a total, but is not the sum"):
        read_groups(homes, HEARTHS)  # a count is all that a group needs, so that row could be one


@pytest.mark.parametrize("between", ["\t", ", ", " "])
@pytest.mark.parametrize("order", [1, -1])
def test_an_accounting_zero_is_no_heading(between, order):
    lines = [f"Butte County AQMD{between}$ -", f"Lassen{between}$25,000"][::order]
    assert read_allocations(in_columns("\n".join(lines)), []) == {"BUT": 0, "LAS": Decimal(25000)}


def test_a_hearths_file_names_its_groups():
    assert (
        read_groups(f"name,location,housing_type,homes\nOak Ridge,{BASIN},30".encode(), HEARTHS).entries[0].name
        == "Oak Ridge"
    )
