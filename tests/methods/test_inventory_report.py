from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quantifier.methods.calculation import InputError
from quantifier.methods.inventory import County, estimate
from quantifier.methods.inventory.changes import BaselineRow
from quantifier.methods.inventory.forecast import ForecastFactor
from quantifier.methods.inventory.report import report
from quantifier.methods.inventory.tables import CONVERSIONS, MONTHS, STAND_INS
from quantifier.spreadsheets.tables.inventory_extras import read_baseline
from tests.inventory.support import county
from tests.methods.test_inventory import FACTORS, VALLEY
from tests.support import CASES

PM25, WINTER = "pm25_tons_per_year", "pm25_tons_per_winter_day"
CODES = ("fireplaces", "wood_stoves")
# 60% of the year's burning is in November to February.
PROFILE = dict(zip(MONTHS, (20, 10, *[5] * 8, 10, 20), strict=True))
TWO = estimate([county("Nevada"), county("Sierra", homes=1000)], FACTORS)


def factor(year, code, growth, control, name=""):
    return ForecastFactor(year, code, Decimal(growth), Decimal(control), name)


def test_the_valley_against_carbs_estimate_is_table_12():
    baseline = read_baseline((CASES / "inventory-carb-2015.csv").read_bytes()).entries
    change = report(estimate(VALLEY, FACTORS), baseline).totals["change"]
    found = [float(change[f"{name}_tons_per_year"]) for name in ("pm25", "co", "rog")]
    assert found == pytest.approx([-461, -3411, -570], rel=0.005)


def test_what_a_baseline_lacks_is_never_taken_as_nothing():
    rows = [
        BaselineRow("Nevada", "fireplaces", {PM25: Decimal(5)}),
        BaselineRow("Kern", "fireplaces", {PM25: Decimal(900)}),
    ]
    found = report(TWO, rows)
    change = found.totals["change"]
    assert float(change["fireplaces"][PM25]) == pytest.approx(float(TWO.rows[0]["fireplaces"][PM25]) - 5)
    assert (change["fireplaces"]["co_tons_per_year"], change["wood_stoves"][PM25], change[PM25]) == (None, None, None)
    assert [measure.label for measure in found.change.matrices[0].measures] == ["PM2.5"]
    assert {"Left out, being only in this inventory: Sierra.", "Left out, being only in the baseline: Kern."} < {
        *found.notes
    }


def test_a_december_day_in_the_valley():
    totals = estimate(VALLEY, FACTORS).totals
    days = (totals["pm25_tons_per_day"], totals["months"]["december"]["pm25_tons_per_day"])
    assert [round(float(each), 1) for each in days] == [3.1, 9.8]


def test_a_winter_day_and_what_the_program_takes_off_it():
    totals = report(estimate([county("Nevada", stoves_removed=10, **PROFILE)], FACTORS)).totals
    year = float(totals[PM25])
    assert float(totals[WINTER]) == pytest.approx(year * 0.6 / 120)
    assert float(totals["months"]["february"]["pm25_tons_per_day"]) == pytest.approx(year * 0.1 / 28)
    # 10 stoves × 2 cords × 1.54 tons, at 29.5 lb a ton.
    assert float(totals["program_reduction"][WINTER]) == pytest.approx(30.8 * 29.5 / 2000 * 0.6 / 120)


def test_one_county_without_a_profile_leaves_winter_not_available():
    emissions = estimate([county("Nevada", **PROFILE), county("Sierra")], FACTORS)
    assert [row[WINTER] is None for row in emissions.rows] == [False, True]
    assert (emissions.totals[WINTER], emissions.totals["months"]["january"]["pm25_tons_per_day"]) == (None, None)


FRACTIONS = st.decimals(0, 1, places=3)


@given(st.decimals(0, 3, places=3), FRACTIONS, FRACTIONS)
def test_a_later_year_is_growth_times_control_and_a_countys_own_come_first(growth, control, own):
    factors = [factor(2030, code, growth, control) for code in CODES] + [factor(2030, "wood_stoves", 1, own, "Sierra")]
    nevada, sierra = ({code: float(row[code][PM25]) for code in CODES} for row in TWO.rows)
    expected = (sum(nevada.values()) + sierra["fireplaces"]) * float(growth * control)
    expected += sierra["wood_stoves"] * float(own)
    assert float(report(TWO, factors=factors).totals["forecast"]["2030"][PM25]) == pytest.approx(expected)


def test_a_missing_forecast_factor_is_never_taken_as_one():
    found = report(TWO, factors=[factor(2030, "fireplaces", 2, 1), factor(2030, "wood_stoves", 1, 1, "Nevada")])
    year = found.totals["forecast"]["2030"]
    assert (year[PM25], year["wood_stoves"][PM25]) == (None, None)
    assert float(year["fireplaces"][PM25]) == pytest.approx(2 * float(TWO.totals["fireplaces"][PM25]))
    assert "The forecast is not available without factors for wood stoves in Sierra in 2030." in found.notes


@given(st.fixed_dictionaries(dict.fromkeys(CONVERSIONS, st.integers(0, 40))))
def test_change_outs_by_device_give_what_their_totals_do(converted):
    def added_up(part):
        return sum(number for key, number in converted.items() if part in key)

    totals = {f"{old}_removed": added_up(f"{old}_to_") for old in ("fireplaces", "stoves", "inserts")}
    totals |= {"stoves_added": added_up("wood_stove"), "inserts_added": added_up("wood_insert")}
    totals |= {"pellet_stoves_added": added_up("pellet")}
    by_device, typed = (estimate([county("Nevada", **each)], FACTORS).totals for each in (converted, totals))
    assert by_device == typed


def test_a_typed_total_must_agree_with_the_change_outs_by_device():
    assert estimate([county("Nevada", stoves_removed=5, stoves_to_gas=5)], FACTORS).rows[0]["stoves_removed"] == 5
    with pytest.raises(InputError, match=r"Nevada has 6 .* add up to 5"):
        estimate([county("Nevada", stoves_removed=6, stoves_to_gas=5)], FACTORS)


def test_results_say_which_values_are_still_stand_ins():
    def notes(is_chosen, **own):
        values = STAND_INS | {"homes": Decimal(1000)} | own
        return " ".join(estimate([County("Sierra", values, has_stand_ins=is_chosen)], FACTORS).notes)

    assert "Sierra: the San Joaquin Valley's values stand in for all six" in notes(True)
    assert "stand in for" in notes(True, use_pct=Decimal(70))
    assert "all six" not in notes(True, use_pct=Decimal(70))
    assert "stand in" not in notes(False)
