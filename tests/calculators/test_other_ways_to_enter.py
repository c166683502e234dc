from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from factors.bundled import bundled_set
from projects.calculators.methods import calculate
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.tables.hearths_file import pasted_row
from tests.calculators.test_sister_calculators import BASIN, HEARTHS, LAWN, MOWERS
from tests.factors.support import revise
from tests.support import HTMX, errors, fields, text

pytestmark = pytest.mark.usefixtures("factor_set")
INYO = BASIN | {"location_1": "inyo-county"}
# The example of measure E-14, which gives 151 MTCO2e for 100 homes.
SHARES = "0\t5\t5\t0\t35\t55\t0\t3019.2\t3078.4\t3\t82"


def totals(method, content):
    return calculate(content.encode(), bundled_set(method)).totals


def test_one_category_takes_several_lives_in_the_form_as_in_a_file(client):
    typed = {f"count_{MOWERS}": "10", f"count_{MOWERS}-2": "20", f"project_life_{MOWERS}-2": "3"}
    from_file = totals("lawn-garden", f"category,count,project_life\n{MOWERS},10,5\n{MOWERS},20,3")
    page = client.get(LAWN, typed)
    assert f"{from_file['nox_tons']:.4f}" in text(page)
    for shown in (page, client.get(LAWN, typed, headers=HTMX)):
        assert f"count_{MOWERS}-3" in fields(shown)
    assert f"count_{MOWERS}-4" not in fields(client.get(LAWN, typed | {f"count_{MOWERS}-3": "1"}))


def test_a_grant_is_taken_either_way_and_the_other_is_shown(client):
    def typing(**boxes):
        return client.get(LAWN, {f"{box}_{MOWERS}": value for box, value in {"count": "40", **boxes}.items()})

    assert "That is $6.25 for each unit." in text(typing(grant="250"))
    assert "That is $10,000 in total." in text(typing(grant_each="250"))
    assert errors(typing(grant_each="250", grant="10,000")) == {}
    assert "$10,000" in str(errors(typing(grant_each="250", grant="250")))


@pytest.mark.parametrize("heading", ["grant_each", "Grant per unit", "Grant for each unit ($)"])
def test_a_file_gives_the_grant_for_each_unit(heading):
    assert totals("lawn-garden", f"category,count,{heading}\n{MOWERS},40,250")["grant"] == 10_000


def test_at_no_discount_a_grant_is_spread_evenly(client, admin, lawn_round):
    revise(admin, lawn_round.factor_set, {("constants", "discount_rate", "value"): 0})
    page = client.get(LAWN, {f"count_{MOWERS}": "50", f"grant_{MOWERS}": "51,230", "factors": "lawn-garden.v2"})
    assert "10,246" in text(page)


def test_numbers_of_devices_give_what_their_shares_do():
    heading = "dwelling_units,conventional_count,catalytic_count,noncatalytic_count,pellet_count,wood_fireplace_count,"
    heading += "gas_fireplace_count,propane_fireplace_count,stove_wood_lb,fireplace_wood_lb,hours_per_day,days_per_year"
    row = "200,0,10,10,0,70,110,0,3019.2,3078.4,3,82"
    assert round(totals("hearths", f"{heading}\n{row}")["ghg_mtco2e_per_year"]) == 302
    with pytest.raises(FileError, match=r"Row 2, column gas_fireplace_count: .* to the 200 homes"):
        totals("hearths", f"{heading}\n{row.replace('110', '210')}")


def test_a_pasted_row_fills_the_boxes_or_nothing(client):
    page = client.get(HEARTHS, INYO | {"paste_shares_1": f"Inyo\tMulti-family\t{SHARES}"})
    assert ("151.12" in text(page), fields(page)["gas_fireplace_pct_1"]) == (True, "55")
    page = client.get(HEARTHS, INYO | {"dwelling_units_1": "200", "paste_devices_1": SHARES})
    assert (fields(page)["gas_fireplace_count_1"], "151.12" in text(page)) == ("55", True)
    page = client.get(HEARTHS, INYO | {"paste_shares_1": SHARES.removeprefix("0\t")})
    assert "This has 10 values, and a row has 11" in errors(page)["paste_shares_1"]
    assert fields(page)["gas_fireplace_pct_1"] == ""


@given(
    st.lists(st.decimals(0, 9999, places=1), min_size=11, max_size=11), st.sampled_from(["\t", " ", ", ", ";", " | "])
)
def test_a_row_is_split_however_it_was_copied(values, mark):
    cells = pasted_row(mark.join(["Kern", *(f"{each:,}" for each in values)]))
    assert [Decimal(each.replace(",", "")) for each in cells] == values
