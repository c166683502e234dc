from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from quantifier import formats
from quantifier.methods.arithmetic import ALL, Given, Number, Operation, Result
from quantifier.methods.measures import Measure

numbers = st.integers(1, 9).map(Number)
expressions = st.recursive(
    numbers, lambda inner: st.builds(Operation, st.sampled_from("+-*/"), inner, inner), max_leaves=8
)


@given(expressions)
def test_what_is_written_comes_to_the_value(expression):
    if expression.value is not None:
        written = expression.written(lambda each: f"Fraction({each.value})", {})
        assert abs(eval(written) - Fraction(expression.value)) < Fraction(1, 10**15)


def test_a_step_prints_percentages_as_people_write_them():
    step = Result(
        Measure("", "Homes", ""), Given("Homes", 1200, "") * (ALL - Given("Share", Decimal("12.5"), "percent"))
    )
    assert (formats.formula(step), step.value) == ("1,200 × (100% \N{MINUS SIGN} 12.5%)", 1050)


def test_a_missing_number_or_a_division_by_zero_is_not_available():
    assert (Given("Missing", None, "") * 0 + 1).value is None
    assert (Number(1) / 0).value is None
