from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from factors.bundled import bundled_set
from quantifier.formats import shown_difference
from quantifier.methods.comparison import compare, split
from tests.factors.support import PELLET_GHG, changed
from tests.methods.test_woodsmoke import FACTORS, any_counts, estimate


def figures(row):
    return row.awarded, row.implemented, row.difference, row.percent


def test_difference_and_percent_for_results_types_and_funds():
    comparison = compare(
        estimate({"fireplace/pellet": 10, "fireplace/electric": 5}, 1000),
        estimate({"fireplace/pellet": 4, "uncertified/hybrid": 2}, 250),
    )
    assert figures(comparison.results[0]) == (15, 6, -9, 40)
    assert figures(comparison.results[1])[:3] == (10 * 82 + 5 * 57, 4 * 82 + 2 * 30, -717)
    assert figures(comparison.funds[0]) == (1000, 250, -750, 25)
    assert {row.label: figures(row) for row in comparison.change_outs.rows} == {
        "Uncertified stove to hybrid stove": (0, 2, 2, None),
        "Fireplace to pellet stove": (10, 4, -6, 40),
        "Fireplace to electric stove": (5, 0, -5, 0),
    }


def test_an_awarded_increase_has_no_percent_achieved():
    nox = compare(estimate({"uncertified/pellet": 10}), estimate({"uncertified/pellet": 5})).results[4]
    assert figures(nox) == (-190, -95, 95, None)


@given(any_counts, any_counts)
def test_the_types_add_up_to_each_total(awarded, implemented):
    comparison = compare(estimate(awarded), estimate(implemented))
    for breakdown in (comparison.change_outs, *comparison.pollutants):
        for part in ("awarded", "implemented", "difference"):
            assert sum(getattr(row, part) for row in breakdown.rows) == getattr(breakdown.total, part)


def parts(each):
    return [row.difference for row in (each.number, each.mix, each.factors)]


def test_the_split_by_hand():
    # Awarded 10 x 82 + 10 x 22 = 1,040, or 52 each. Implemented 5 x 90 + 10 x 22 = 670.
    newer = changed(FACTORS, {PELLET_GHG: 90})
    awarded = estimate({"fireplace/pellet": 10, "uncertified/pellet": 10})
    ghg = split(awarded, estimate({"fireplace/pellet": 5, "uncertified/pellet": 10}, factor_set=newer))[0]
    assert parts(ghg) == [-5 * 52, (5 * 82 + 10 * 22) - 15 * 52, 5 * 8]
    assert ghg.whole.difference == -370


def test_a_type_that_the_awards_version_lacks_counts_as_mix():
    awarded = estimate({"fireplace/pellet": 1}, factor_set=bundled_set("woodsmoke", "woodsmoke-2018-19"))
    assert parts(split(awarded, estimate({"fireplace/hybrid": 1}))[0]) == [0, 1, 0]


@given(any_counts, any_counts, st.decimals(-5000, 5000, places=12), st.decimals(-5000, 5000, places=3))
def test_the_parts_add_up_exactly_and_as_shown(awarded, implemented, earlier, later):
    sets = [changed(FACTORS, {PELLET_GHG: value}) for value in (earlier, later)]
    before = estimate(awarded | {"fireplace/pellet": 7}, factor_set=sets[0])
    for each in split(before, estimate(implemented | {"fireplace/pellet": 3}, factor_set=sets[1])):
        assert sum(map(Fraction, parts(each))) == Fraction(each.whole.implemented) - Fraction(each.whole.awarded)
        *shown, whole = (
            shown_difference(r.awarded, r.implemented, r.measure)
            for r in (each.number, each.mix, each.factors, each.whole)
        )
        assert sum(shown) == whole


@given(any_counts)
def test_the_same_mix_in_greater_number_is_all_number(awarded):
    for each in split(estimate(awarded), estimate({key: count * 3 for key, count in awarded.items()})):
        assert parts(each) == [each.whole.awarded * 2, 0, 0]
