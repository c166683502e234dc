from hypothesis import given

from quantifier.methods.comparison import compare
from tests.methods.test_woodsmoke import any_counts, estimate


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
