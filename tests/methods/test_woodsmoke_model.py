import math
import re
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from factors.bundled import bundled_set
from quantifier import formats
from quantifier.methods import woodsmoke
from quantifier.methods.factors import Basis
from quantifier.methods.woodsmoke import GHG, co_benefits
from quantifier.methods.woodsmoke.co_benefits import WhatIf
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.methods.woodsmoke.explanation import explain
from quantifier.methods.woodsmoke.model import Walk
from quantifier.methods.woodsmoke.review import derive
from tests.factors.support import PELLET_GHG, changed
from tests.methods.published import EQUATIONS, TYPES, coefficient
from tests.methods.test_woodsmoke import FACTORS, any_counts, estimate
from tests.support import CASE

EARLIER = bundled_set("woodsmoke", "woodsmoke-2018-19")
GAS_GHG = {
    "fireplace/natural-gas": 57,
    "fireplace/propane": 56,
    "uncertified/natural-gas": 56,
    "uncertified/propane": 49,
}
# An uncertified stove: 2.8 cords, 4.312 tons, and this much useful heat.
HEAT = 4.312 * 17.48 * 0.54


def reductions(key, factor_set):
    steps = Walk(ChangeOutType.from_key(key), factor_set).reductions()
    return {measure.key: math.floor(step.value + Decimal("0.5")) for measure, step in steps.items()}


def totals(by_key, factor_set=FACTORS, **prices):
    found = co_benefits.estimate(estimate(by_key, factor_set=factor_set), {k: Decimal(p) for k, p in prices.items()})
    return {key: None if value is None else float(value) for key, value in found.totals.items()}


@pytest.mark.parametrize("key", TYPES)
def test_the_inputs_alone_give_all_fifty_published_factors(key):
    inputs_only = changed(FACTORS, {}, drop=TYPES)
    assert reductions(key, inputs_only) == {result: coefficient(result, key) for result in EQUATIONS}


def test_the_worked_cases_co_benefits():
    found = totals(CASE)
    assert round(found["cords_avoided"], 2) == 1750.87
    assert round(found["energy_saved_mmbtu"], 1) == 30_229.6
    assert round(found["fuel_cost_savings_usd"], 2) == 102_105.34


def test_a_year_uses_each_types_own_life():
    found = totals({"fireplace/pellet": 2, "uncertified/heat-pump": 3, "fireplace/electric": 1})
    assert found["ghg_mtco2e_per_year"] == pytest.approx(2 * 82 / 20 + 3 * 69 / 15 + 57 / 13)
    assert found["cords_avoided_per_year"] == pytest.approx(2 * 1.8 + 3 * 2.8 + 1.8)


@pytest.mark.parametrize(
    ("key", "life", "tons_still_burned"),
    [("uncertified/heat-pump", 15, 0), ("uncertified/pellet", 20, 4.312 * 0.54 / 0.68)],
)
def test_biogenic_co2_is_that_of_the_wood_not_burned(key, life, tons_still_burned):
    found, biogenic = totals({key: 1}), life * (4.312 - tons_still_burned) * 17.48 * 0.0938
    assert found["biogenic_mtco2e"] == pytest.approx(biogenic)
    assert found["non_biogenic_mtco2e"] == pytest.approx(coefficient("ghg_mtco2e", key) - biogenic)


@pytest.mark.parametrize(
    ("key", "prices", "expected"),
    [
        ("uncertified/natural-gas", {}, 13 * (2.8 * 350 - HEAT / 0.75 * 10 * 2)),
        ("uncertified/propane", {}, 13 * (2.8 * 350 - HEAT / 0.75 / 0.091 * 3.5)),
        ("uncertified/heat-pump", {"cord": 0, "electricity": "0.1"}, -15 * HEAT * 1e6 / 3412.14 / 3 * 0.1),
        ("uncertified/electric", {"cord": 500}, 13 * (2.8 * 500 - HEAT * 1e6 / 3412.14 * 0.3)),
    ],
)
def test_fuel_cost_savings(key, prices, expected):
    assert totals({key: 1}, EARLIER, **prices)["fuel_cost_savings_usd"] == pytest.approx(expected)


@given(any_counts)
def test_the_biogenic_part_and_the_rest_make_the_official_result(by_key):
    found = totals(by_key)
    official = sum(count * coefficient("ghg_mtco2e", key) for key, count in by_key.items())
    assert found["biogenic_mtco2e"] + found["non_biogenic_mtco2e"] == pytest.approx(official)


@given(any_counts, st.decimals("0.1", 20, places=2))
def test_a_what_if_scales_with_wood_use_and_touches_nothing_else(by_key, cords):
    benefits = estimate(by_key)
    rows = co_benefits.what_if(benefits, co_benefits.estimate(benefits), WhatIf({"fireplace": cords}))
    fireplaces = totals({key: count for key, count in by_key.items() if key.startswith("fireplace")})
    assert float(rows[5].difference) == pytest.approx(fireplaces["cords_avoided"] * (float(cords) / 1.8 - 1), abs=1e-6)
    assert benefits == estimate(by_key)


def test_a_real_heat_pump_gives_about_94_tons():
    benefits = estimate({"uncertified/heat-pump": 1, "uncertified/electric": 1})
    ghg, pm25, *_ = co_benefits.what_if(benefits, co_benefits.estimate(benefits), WhatIf({}, Decimal(3)))
    assert (ghg.awarded, round(ghg.implemented), pm25.difference) == (69 + 60, 94 + 60, 0)


def test_equation_1_takes_the_place_of_the_grid_factor():
    factor_set = changed(FACTORS, {("grid", "emissions"): 30_000_000, ("grid", "consumption"): 300_000_000_000})
    kwh = HEAT * 1e6 / 3412.14
    wood = (93.8 + 25 * 0.0072 + 298 * 0.0036) / 1000 * 17.48 * 4.312
    walk = Walk(ChangeOutType("uncertified", "electric"), factor_set)
    assert float(walk.reduction(GHG).value) == pytest.approx(13 * (wood - kwh * 0.0001))
    assert {(at.row.split("/")[1], at.column) for at in derive(factor_set)} == {
        (device, "ghg_mtco2e") for device in ("heat-pump", "heat-pump-retained", "electric")
    }


@pytest.mark.parametrize("factor_set", [FACTORS, EARLIER], ids=str)
def test_each_printed_formula_comes_to_its_printed_value(factor_set):
    for change_out in woodsmoke.eligible_types(factor_set):
        explanation = explain(change_out, factor_set)
        walk = explanation.walk
        reduction_steps = [check.step for check in explanation.checks]
        for step in (*walk.yearly_steps, *walk.workings.values(), *reduction_steps, *explanation.co_benefits):
            symbols = formats.formula(step).replace("(", " ( ").replace(")", " ) ").replace(",", "").replace("$", "")
            operators = {"×": "*", "÷": "/", "\N{MINUS SIGN}": "-", "+": "+", "(": "(", ")": ")"}
            arithmetic = " ".join(operators.get(s, s) for s in symbols.split() if s in operators or s[0].isdigit())
            assert eval(arithmetic) == pytest.approx(float(step.value), rel=1e-3), step


def test_a_type_with_no_inputs_has_results_but_no_co_benefits():
    factor_set = changed(FACTORS, {("change_outs", "fireplace/solar", result): 1 for result in EQUATIONS})
    benefits = estimate({"fireplace/solar": 2, "fireplace/pellet": 1}, factor_set=factor_set)
    modeled = co_benefits.estimate(benefits)
    assert (benefits.totals["ghg_mtco2e"], set(modeled.totals.values())) == (84, {None})
    assert "no model inputs for “Solar”" in modeled.gaps[0]


def test_a_factor_that_the_model_does_not_give_is_shown_to_differ():
    checks = explain(ChangeOutType("fireplace", "pellet"), changed(FACTORS, {PELLET_GHG: 90})).checks
    assert [check.agrees for check in checks] == [False, True, True, True, True]


def test_fy_2018_19_is_reconstructed_throughout_and_has_gas():
    table = EARLIER.tables["change_outs"]
    carried = [key for key in TYPES if "hybrid" not in key and "retained" not in key]
    assert sorted(table) == sorted([*carried, *GAS_GHG])
    assert {factor.basis for row in table.values() for factor in row.values()} == {Basis.RECONSTRUCTED}
    assert all(table[key][result].value == coefficient(result, key) for key in carried for result in EQUATIONS)
    for key, ghg in GAS_GHG.items():
        assert table[key]["ghg_mtco2e"].value == ghg
        assert {result: factor.value for result, factor in table[key].items()} == reductions(key, EARLIER)
    assert table["uncertified/propane"]["nox_lb"].value == round(13 * (4.312 * 2.8 - HEAT / 0.75 * 0.098))


def test_the_manual_lists_every_type_that_is_negative_without_biogenic_co2():
    manual = (Path(__file__).parents[2] / "docs" / "woodsmoke.md").read_text().partition("negative\n  for these")[2]
    listed = {
        f"{old}/{re.split('[,(]', new)[0].strip().lower().replace(' ', '-')}": float(value)
        for new, *values in re.findall(r"\| (.+?) \|([-. \d]+)\|([-. \d]+)\|", manual)
        for old, value in zip(("fireplace", "uncertified"), values, strict=True)
        if value.strip()
    }
    assert listed["fireplace/heat-pump"] == round(65 - 15 * 1.8 * 1.54 * 17.48 * 93.8 / 1000, 1)
    found = {
        kind.key: totals({kind.key: 1}, EARLIER)["non_biogenic_mtco2e"] for kind in woodsmoke.eligible_types(EARLIER)
    }
    assert listed == {key: round(value, 1) for key, value in found.items() if value < 0}
