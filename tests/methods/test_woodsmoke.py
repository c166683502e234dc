from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from factors.bundled import bundled_set
from quantifier.methods import woodsmoke
from quantifier.methods.factors import Basis
from quantifier.methods.woodsmoke import Funds
from tests.methods.published import EQUATIONS, TYPES, coefficient
from tests.support import CASE, counts

FACTORS = bundled_set("woodsmoke")
any_counts = st.dictionaries(st.sampled_from(sorted(TYPES)), st.integers(0, 100_000))


def estimate(by_key, program=0, other=0, factor_set=FACTORS):
    return woodsmoke.estimate(counts(by_key), Funds(Decimal(program), Decimal(other)), factor_set)


def with_row(key, row):
    return replace(FACTORS, tables={**FACTORS.tables, "change_outs": {**FACTORS.tables["change_outs"], key: row}})


def test_the_fourteen_types_are_eligible_and_no_others():
    assert sorted(kind.key for kind in woodsmoke.eligible_types(FACTORS)) == sorted(TYPES)


@pytest.mark.parametrize("key", TYPES)
@pytest.mark.parametrize("result", EQUATIONS)
def test_each_factor_is_the_published_coefficient(result, key):
    factor = FACTORS.tables["change_outs"][key][result]
    assert (factor.value, factor.basis) == (coefficient(result, key), Basis.PUBLISHED)
    assert factor.source.endswith(f"Equation {EQUATIONS[result][0]}")
    assert factor.unit == ("MTCO2e per change-out" if result == "ghg_mtco2e" else "lb per change-out")


def test_the_worked_case():
    totals = estimate(CASE, 300_000, 50_000).totals
    assert [totals[key] for key in ("change_outs", *EQUATIONS)] == [58, 2562, 114_768, 14_348, 5143, 193_123]
    assert totals["ghg_per_program_dollar"] == Decimal("0.00854")
    assert totals["ghg_per_total_dollar"] == Decimal("0.00732")
    assert totals["pm25_per_program_dollar"] == Decimal("0.38256")
    assert round(totals["black_carbon_per_total_dollar"], 6) == Decimal("0.040994")
    assert round(totals["program_dollars_per_mtco2e"], 2) == Decimal("117.10")


@given(any_counts, st.integers(1, 10**9), st.integers(0, 10**9))
def test_totals_and_ratios_follow_the_printed_equations(by_key, program, other):
    totals = estimate(by_key, program, other).totals
    expected = {result: sum(n * coefficient(result, key) for key, n in by_key.items()) for result in EQUATIONS}
    assert {result: totals[result] for result in EQUATIONS} == expected
    for name, result in (("ghg", "ghg_mtco2e"), ("pm25", "pm25_lb"), ("black_carbon", "black_carbon_lb")):
        for basis, dollars in (("program", program), ("total", program + other)):
            assert abs(Fraction(totals[f"{name}_per_{basis}_dollar"]) - Fraction(expected[result], dollars)) < 1e-15


def test_with_no_funds_every_ratio_is_not_available():
    assert [figure.value for figure in estimate(CASE).ratios] == [None] * 8


def test_with_only_other_funds_just_the_total_ratios_are_available():
    totals = estimate(CASE, 0, 350_000).totals
    assert (totals["ghg_per_program_dollar"], totals["ghg_per_total_dollar"]) == (None, Decimal("0.00732"))


def test_with_no_change_outs_there_is_no_cost_per_ton():
    assert estimate({}, 1000).totals["program_dollars_per_mtco2e"] is None


def test_an_increase_stays_negative_and_is_pointed_out():
    benefits = estimate({"uncertified/pellet": 2})
    assert benefits.totals["nox_lb"] == -38
    assert "raises NOx" in benefits.notes[0]


def test_types_that_share_factors_stay_apart():
    assert [line.count for line in estimate({"fireplace/hybrid": 2, "fireplace/non-catalytic": 1}).lines] == [1, 2]


def test_gas_is_refused():
    with pytest.raises(
        woodsmoke.NotEligibleError, match=r"natural gas stove is not eligible under Woodsmoke FY 2021-22.* CARB removed"
    ):
        estimate({"fireplace/natural-gas": 1})


def test_a_negative_count_is_refused():
    with pytest.raises(ValueError, match="negative"):
        estimate({"fireplace/pellet": -1})


def test_a_missing_factor_is_not_zero():
    row = dict(FACTORS.tables["change_outs"]["fireplace/electric"])
    del row["ghg_mtco2e"]
    benefits = estimate(CASE, 1000, factor_set=with_row("fireplace/electric", row))
    assert benefits.totals["ghg_mtco2e"] is benefits.totals["ghg_per_program_dollar"] is None
    assert benefits.totals["pm25_lb"] == 114_768
    assert any("no factor for “Fireplace to electric stove”" in note for note in benefits.notes)


def test_only_a_result_that_uses_an_unpublished_factor_says_so():
    row = dict(FACTORS.tables["change_outs"]["fireplace/electric"])
    row["rog_lb"] = replace(row["rog_lb"], basis=Basis.ASSUMED)
    factor_set = with_row("fireplace/electric", row)
    assert "assumed" in estimate({"fireplace/electric": 1}, factor_set=factor_set).notes[0]
    assert estimate({"fireplace/pellet": 1}, factor_set=factor_set).notes == ()
