from datetime import date
from decimal import Decimal

import pytest

from quantifier.spreadsheets.tables.vouchers import records
from tests.spreadsheets.test_vouchers import one, table

OLD = {
    "fireplace": "Fireplaces; Open hearth fireplaces; Masonry fireplace; conventional wood-burning fireplace",
    "uncertified": "uncertified wood stoves or wood inserts; Uncertified woodstoves; Uncert. insert; Conventional; "
    "Pre-1988 stove; EPA non-certified wood stoves; Woodstove: Conventional (non-EPA certified); pre-EPA; "
    "Fireplace Inserts: Conventional (non-EPA certified); Conventional Non-Catalytic Wood Stoves; un-certified; "
    "Conventional Uncertified Cordwood Stoves",
}
NEW = {
    "non-catalytic": "certified non-catalytic wood stoves or wood inserts; Noncatalytic wood stoves; Non cat; "
    "a certified non-catalytic or hybrid* wood stove or wood insert; "
    "EPA certified Phase II non-catalytic fireplace inserts",
    "catalytic": "certified catalytic wood stoves or wood inserts; EPA cat insert; Phase II Catalytic Wood Stoves",
    "hybrid": "certified hybrid wood stoves or wood inserts; Hybrids",
    "pellet": "certified pellet stoves or pellet inserts; Certified Pellet Stove; pellet woodstoves",
    "heat-pump": "electric heat pump, old fireplace removed; electric heat pump, old stove removed; mini split; "
    "ductless mini-split heat pumps; Minisplit; Heatpump",
    "heat-pump-retained": "electric heat pump, old fireplace retained for emergency heating needs; "
    "electric heat pump, old stove retained for emergency heating needs; Mini-split (stove retained)",
    "electric": "electric home heating stoves; an electric home heating stove",
    "propane": "propane home heating stoves",
    "natural-gas": "natural gas home heating stoves; Natural Gas",
}


@pytest.mark.parametrize(("side", "device"), [*(("old", each) for each in OLD), *(("new", each) for each in NEW)])
def test_the_sources_wordings_and_the_trades(side, device):
    for wording in (OLD | NEW)[device].split("; "):
        assert getattr(one(**{side: wording, "status": "void"}), f"{side}_device") == device, wording


@pytest.mark.parametrize(
    ("side", "wording"),
    [
        *(("new", each) for each in ("Wood stove", "Certified Wood Insert", "Phase II stoves", "electric fireplace")),
        *(("new", each) for each in ("gas", "not a heat pump", "catalytic or pellet", "uncertified pellet")),
        *(("old", each) for each in ("pre-2015 stove", "uncertified pellet stove", "certified conventional stove")),
    ],
)
def test_a_wording_that_could_be_two_devices_is_a_question(side, wording):
    (problem,) = table({side: wording}).problems
    assert "does not say which" in problem.message


def test_headings_match_by_their_words():
    found = one(
        **{"PM Rate (g/hr)": "1.1", "Total Invoice": "$5,870.25", "Stove Recycled Date": "3/6/24", "Date Paid": "x"}
    )
    assert (found.certified_g_per_hr, found.total_cost) == (Decimal("1.1"), Decimal("5870.25"))
    assert found.old_device_destroyed_on == date(2024, 3, 6)


def test_a_heading_that_only_has_the_right_words_gives_way_to_the_columns_own_name():
    assert one(**{"Rebate Amt": "7", "Invoice Amt": "8", "Total Invoice": "9"})[10:12] == (100, None)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"DAC": "N", "LIC": "Y", "Low Income HH": "yes"}, ("low-income-community", "low-income-household")),
        ({"1/2 mile buffer": "X", "Low-income household?": "✓"}, ("low-income-household", "half-mile-buffer")),
        ({"Disadvantaged (Y/N)": "N", "Low income community": "0"}, ("none", "")),
        ({"LIH": "N"}, ("", "")),
        ({"DAC": "", "LIC": ""}, ("", "")),
        ({"Priority": "LIH", "DAC": "TRUE"}, ("disadvantaged-community", "low-income-household")),
        ({"Priority": "buffer; DAC"}, ("disadvantaged-community", "half-mile-buffer")),
    ],
)
def test_a_voucher_keeps_every_priority_category_that_applies(cells, expected):
    found = one(**cells)
    assert (found.priority, found.other_priorities) == expected


def test_none_beside_a_yes_is_a_problem():
    (problem,) = table({"Priority": "none", "DAC": "Y"}).problems
    assert "but the row also names one" in problem.message


@pytest.mark.parametrize(
    ("typed", "expected", "is_noted"),
    [
        ("1833.333333333333", "1833.33", True),
        ("$833.335", "833.34", True),
        ("2499.9999999999995", "2500", False),
        ("1.1368683772161603E-13", "0", False),
        ("$ -", "0", False),
    ],
)
def test_an_amount_is_rounded_to_the_cent(typed, expected, is_noted):
    found = table({"amount": typed})
    assert (records(found)[0].amount, "fraction of a cent" in "".join(found.notes)) == (Decimal(expected), is_noted)


@pytest.mark.parametrize("typed", ["2.500", "2.505"])
def test_what_may_be_thousands_is_not_rounded(typed):
    assert "could be a decimal or mean" in table({"amount": typed}).problems[0].message


@pytest.mark.parametrize(
    "other", ["WS\N{EN DASH}1", "WS\N{NON-BREAKING HYPHEN}1", "ws \N{MINUS SIGN} 1", "WS-\N{SOFT HYPHEN}1", "WS-\uff11"]
)
def test_ids_that_look_alike_are_one(other):
    assert "is also in row 2" in table({"id": "WS-1"}, {"id": other}).problems[0].message


def test_dates_have_one_order_in_all_columns():
    rows = [{"installed": f"{day}/01/2024", "date destroyed": f"02/{day}/2024"} for day in (14, 15)]
    assert [(problem.row, problem.column) for problem in table(*rows).problems] == [(2, "installed"), (3, "installed")]
