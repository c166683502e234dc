from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from factors.bundled import bundled_set
from quantifier.methods.calculation import InputError
from quantifier.methods.comparison import compare, split
from quantifier.methods.lawn_garden import Equipment, estimate
from quantifier.methods.lawn_garden.tables import LAYOUT
from tests.factors.support import changed

FACTORS = bundled_set("lawn-garden")
MOWERS, CHAINSAWS = "commercial-walk-behind-mower", "commercial-chainsaw"
# CARB's Tables 1 to 3: load, life, hp, hours; THC, NOx and PM when new; THC and NOx deterioration. PM's is 0.
TABLES = {
    "residential-walk-behind-mower": (0.36, 9, 3.9, 19.0, 3.91, 2.44, 0.02, 0.004, 0.003),
    "residential-ride-on-mower": (0.38, 9, 21.4, 83.0, 2.84, 1.51, 0.01, 0.003, 0.002),
    "residential-chainsaw": (0.70, 7, 1.9, 18.0, 44.55, 1.46, 0.61, 0.109, 0.004),
    "residential-leaf-blower": (0.93, 5, 2.0, 15.0, 29.08, 0.72, 0.59, 0.069, 0.002),
    "residential-trimmer": (0.91, 5, 1.2, 15.0, 27.07, 1.38, 0.31, 0.066, 0.002),
    MOWERS: (0.36, 5, 3.9, 161.6, 3.91, 2.44, 0.02, 0.001, 0.001),
    "commercial-standing-ride-mower": (0.36, 5, 3.9, 161.6, 3.91, 2.44, 0.02, 0.001, 0.001),
    "commercial-ride-on-mower": (0.38, 5, 21.4, 246.0, 2.84, 1.51, 0.01, 0.001, 0.001),
    CHAINSAWS: (0.70, 4, 1.9, 100.9, 44.55, 1.46, 0.61, 0.019, 0.001),
    "commercial-leaf-blower": (0.93, 4, 2.0, 172.3, 29.08, 0.72, 0.59, 0.017, 0.001),
    "commercial-trimmer": (0.91, 4, 1.2, 120.7, 27.07, 1.38, 0.31, 0.015, 0.001),
}
ANNUAL = ("nox_tons_per_year", "rog_tons_per_year", "pm_tons_per_year", "weighted_tons_per_year")


def by_hand(category, count, life):
    load, _, hp, hours, thc, nox, pm, thc_rate, nox_rate = TABLES[category]
    work = count * hp * load * hours / 907_200
    nox, rog, pm = (
        (nox + nox_rate * hours * life / 2) * work,
        (thc + thc_rate * hours * life / 2) * 1.01 * work,
        pm * work,
    )
    annual = dict(zip(ANNUAL, (nox, rog, pm, nox + rog + 20 * pm), strict=True))
    return annual | {"nox_tons": nox * life, "rog_tons": rog * life, "pm_tons": pm * life}


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        (Equipment(MOWERS, 50, 5), ("0.0356", "0.0545", "0.0003", "0.095")),
        (Equipment(CHAINSAWS, 40, 4), ("0.0098", "0.2892", "0.0036", "0.371")),
        (Equipment("residential-chainsaw", 80, 3), ("0.0033", "0.1013", "0.0013", "0.130")),
    ],
)
def test_the_sources_examples(line, printed):
    totals = estimate([line], FACTORS).totals
    assert tuple(str(totals[key].quantize(Decimal(text))) for key, text in zip(ANNUAL, printed, strict=True)) == printed


@pytest.mark.parametrize("category", TABLES)
def test_each_category_at_each_life(category):
    longest = TABLES[category][1]
    for life in (*range(3, longest + 1), None):
        totals, expected = (
            estimate([Equipment(category, 7, life)], FACTORS).totals,
            by_hand(category, 7, life or longest),
        )
        assert {key: float(totals[key]) for key in expected} == pytest.approx(expected)
    for life in (0, 2, longest + 1):
        with pytest.raises(InputError, match=f"must be from 3 to {longest} years, not {life}"):
            estimate([Equipment(category, 7, life)], FACTORS)


def test_pm_deteriorates_if_a_factor_set_says_so():
    worn = changed(FACTORS, {("deterioration", MOWERS, "pm"): "0.001"})
    pm = estimate([Equipment(MOWERS, 1, 5)], worn).totals["pm_tons_per_year"]
    assert float(pm) == pytest.approx((0.02 + 0.404) * 3.9 * 0.36 * 161.6 / 907_200)


def test_cost_effectiveness_spreads_each_grant_over_its_own_life():
    lines = [Equipment(MOWERS, 50, life, Decimal(grant)) for life, grant in ((3, 1000), (4, 20_000), (5, 300_000))]
    benefits = estimate(lines, FACTORS)
    weighted = sum(by_hand(MOWERS, 50, life)["weighted_tons_per_year"] for life in (3, 4, 5))
    assert benefits.totals["annualized_grant"] == 340 + 5120 + 61_800
    assert float(benefits.totals["dollars_per_weighted_ton"]) == pytest.approx(67_260 / weighted)
    assert "Cost per weighted ton rests on assumed factors, not only on published ones." in benefits.notes


def test_a_missing_grant_is_not_zero():
    benefits = estimate([Equipment(MOWERS, 1, 5, Decimal(900)), Equipment(CHAINSAWS, 1)], FACTORS)
    assert benefits.totals["dollars_per_weighted_ton"] is None
    assert "without a grant for commercial chainsaws" in benefits.notes[-1]
    assert estimate([Equipment(MOWERS, 1)], FACTORS).notes == [
        "Only exhaust is counted. Fuel that evaporates from the equipment is not."
    ]


def test_a_missing_factor_is_not_zero():
    benefits = estimate([Equipment(MOWERS, 1)], changed(FACTORS, {("zero_hour", MOWERS, "pm"): None}))
    assert [benefits.totals[key] is None for key in ANNUAL] == [False, False, True, True]
    assert "lacks “Commercial walk-behind mowers: PM when new”" in benefits.notes[-1]


lines = st.lists(
    st.builds(Equipment, st.sampled_from(sorted(TABLES)), st.integers(0, 500), st.integers(3, 4)), max_size=8
)


@given(lines, lines)
def test_totals_add_up_and_a_difference_splits_without_remainder(awarded, implemented):
    before, after = (
        estimate(awarded, FACTORS),
        estimate(implemented, changed(FACTORS, {("constants", "pm_weight"): 30})),
    )
    expected = sum(by_hand(line.category, line.count, line.project_life)["rog_tons"] for line in awarded)
    assert float(before.totals["rog_tons"]) == pytest.approx(expected)
    assert sum(row.awarded for row in compare(before, after).change_outs.rows) == sum(line.count for line in awarded)
    for parts in split(before, after):
        whole = parts.number.difference + parts.mix.difference + parts.factors.difference
        assert abs(whole - parts.whole.difference) < Decimal("1e-20")
        assert bool(parts.factors.difference) == (parts.whole.label == "Weighted reductions" and bool(after.lines))


@pytest.mark.parametrize(("life", "problem"), [("4.5", "whole number"), (2, "under the shortest")])
def test_a_draft_with_an_impossible_life_cannot_be_published(life, problem):
    (found,) = LAYOUT.review(changed(FACTORS, {("equipment", MOWERS, "life"): life}), FACTORS).problems
    assert problem in found
