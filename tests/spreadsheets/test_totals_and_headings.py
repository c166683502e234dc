"""Which rows are records, and which are the header, totals, section headings and footnotes."""

import pytest

from quantifier.spreadsheets.tables.hearths_file import read_groups
from tests.spreadsheets.test_change_outs import problems, read
from tests.spreadsheets.test_method_files import BASIN, HEARTHS, HOMES

BY_QUARTER = "Quarter,Old,New,Count,Notes\nQ1,uncertified,pellet,3\nQ2,uncertified,pellet,4\n"
VOUCHERS = (
    "Dealer,ID,Installed,Old,New,Amount,Notes\nA,WS-1,3/1/24,fireplace,pellet,10\nB,WS-2,3/2/24,fireplace,pellet,20\n"
)


@pytest.mark.parametrize(
    "row",
    [
        *(
            f"{label},uncertified,pellet,7"
            for label in ("Total", "GRAND TOTAL:", "Total for 2024", "All quarters", "YTD")
        ),
        *(",uncertified,pellet,7,Total", ",Uncertified Total,,7", "Subtotal,uncertified,,7", ",,,7", "Total,All,All,7"),
        *("Average,,,3.5", "Second half", ",Prepared by,the office", "Total,,,99"),
    ],
)
def test_what_is_no_record_is_not_counted(row):
    assert read(BY_QUARTER + row) == {"uncertified/pellet": 7}


def test_totals_by_type_and_block_above_or_below_their_rows():
    block = "{0},fireplace,pellet,2\n{0},uncertified,pellet,5\n"
    block += block.replace("{0}", "{0} total")
    content = f"Quarter,Old,New,Count\nTotal,fireplace,pellet,4\n{block.format('Q1')},,,7\n{block.format('Q2')}"
    assert read(content) == {"fireplace/pellet": 4, "uncertified/pellet": 10}


@pytest.mark.parametrize(
    "row", ["Q3,uncertified,pellet,7", "Q3,uncertified,pellet,7,total loss", "Total Comfort,uncertified,pellet,7"]
)
def test_a_record_that_mentions_a_total_or_happens_to_be_one_counts(row):
    assert read(f"{BY_QUARTER}Q2,uncertified,pellet,1\n{row}") == {"uncertified/pellet": 15}
    assert read(f"{BY_QUARTER}Q3,uncertified,pellet,7") == {"uncertified/pellet": 14}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{BY_QUARTER}Total,uncertified,pellet,9", "Row 4: It says that it is a total, but is not the sum"),
        (f"{BY_QUARTER},,,2", "Row 4: It has no old device, new device"),
        (f"{BY_QUARTER},fireplace", "Row 4: It has no new device, count"),
        (f"{BY_QUARTER},Old smoker,,2", "Row 4, column"),
        (f"{VOUCHERS}Cancelled vouchers\nC,WS-3,3/3/24,fireplace,pellet,1", "Row 5: The heading above"),
        (f"{VOUCHERS},WS-3", "Row 4: It has no installed on"),
        (f"{VOUCHERS},WS-3,,,,30,Total", "Row 4: It has no installed on"),
    ],
)
def test_a_row_that_may_be_a_record_is_never_dropped(content, cause):
    assert problems(content)[0].startswith(cause)


@pytest.mark.parametrize(
    ("row", "count"),
    [
        ("Total Comfort,WS-3,3/3/24,fireplace,pellet,30,Total", 3),
        (",Total,,fireplace,pellet,30", 2),
        (",Total as of,3/31/24,,,30", 2),
        ("Total,2,,,,30", 2),
        (",2 vouchers,,,,30", 2),
        (",,,,,25", 2),
        (",,,,Remaining,970", 2),
        (",,4/1/2024", 2),
        (",FY 2023-24", 2),
    ],
)
def test_in_a_voucher_list(row, count):
    assert read(VOUCHERS + row) == {"fireplace/pellet": count}


@pytest.mark.parametrize("row", ["200,,,Total", "200,Great Basin Valleys,multi-family,Total", "200", "Phase 2"])
def test_where_a_count_is_all_that_a_row_needs(row):
    found = read_groups(f"{HOMES},group\n{BASIN}\n{BASIN},Total Living\n{row}".encode(), HEARTHS)
    assert [group.dwelling_units for group in found.entries] == [100, 100]


@pytest.mark.parametrize(
    "header",
    [
        "Devices,,Count\nOld,New,",
        "Old,New,Number of\nDevice,Device,Change-outs",
        "Old device,New device,Count\n(type),(type),(units)",
        "Change-out,,\nDevice,,Quantity\nOld,New,",
        "District:,Northern\nOld,New,Count",
        "Existing Wood Stove Type,Type of Replacement,No. of Changeouts",
        "OldDeviceType,NewAppliance,QTY",
    ],
)
def test_a_header_of_any_shape(header):
    assert read(f"{header}\nfireplace,pellet,2\n{header}\nfireplace,pellet,3") == {"fireplace/pellet": 5}


def test_a_first_row_of_words_is_no_part_of_the_header():
    assert read("Old,New,Stage\nfireplace,pellet,Installed\nfireplace,pellet,Installed") == {"fireplace/pellet": 2}


def test_a_total_off_to_the_side_drops_nothing_and_a_dash_is_a_count_of_0():
    found = read("Old,New,Count,,,\nfireplace,pellet,2,,Total,2\nfireplace,hybrid, -  ,,,")
    assert found == {"fireplace/pellet": 2, "fireplace/hybrid": 0}


@pytest.mark.parametrize("heading", ["Change-out #", "Changeout", "Unit"])
def test_a_column_that_may_hold_ids_is_never_taken_for_counts(heading):
    assert "holds numbers" in problems(f"{heading},Old,New\n1,fireplace,pellet\n2,fireplace,pellet")[0]
