from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quantifier.methods.layout import Quantity
from quantifier.spreadsheets.cells.numbers import NumberError, parse_count, parse_dollars, parse_quantity


@pytest.mark.parametrize(
    ("typed", "count"),
    [
        ("1,200", 1200),
        (" 12 ", 12),
        ("12.0", 12),
        ("007", 7),
        ("1\xa0200", 1200),
        ("+3", 3),
        ("0", 0),
        ("1,200.00", 1200),
    ],
)
def test_ordinary_counts(typed, count):
    assert parse_count(typed) == count


@pytest.mark.parametrize(
    ("typed", "dollars"),
    [("$12,500", "12500"), ("$ 4,875.50", "4875.5"), (".5", "0.5"), ("12.", "12"), ("1000000000", "1000000000")],
)
def test_ordinary_dollars(typed, dollars):
    assert parse_dollars(typed) == Decimal(dollars)


@pytest.mark.parametrize(
    ("parse", "typed", "cause"),
    [
        (parse_count, "-1", "cannot be negative"),
        (parse_count, "\N{MINUS SIGN}1", "cannot be negative"),
        (parse_count, "2.5", "whole number"),
        (parse_count, "100,001", "more than 100,000"),
        (parse_count, "9" * 5000, "more than 100,000"),
        (parse_count, "1.000", "could be a decimal or mean 1,000"),
        *(
            (parse_count, typed, "not a number")
            for typed in ("1,2", "12,34", "0,500", "1e3", "NaN", "1²", "1_0", "$4", ".")
        ),
        *((parse_dollars, typed, "cannot be negative") for typed in ("-5", "-$5", "$-5", "($5.00)")),
        (parse_dollars, "12.500", "could be a decimal or mean 12,500"),
        (parse_dollars, "0.0001", "two decimal places"),
        (parse_dollars, "12.500,00", "not a number"),
        (parse_dollars, "1000000000.01", "more than"),
    ],
)
def test_refusals_name_the_cause(parse, typed, cause):
    with pytest.raises(NumberError, match=cause):
        parse(typed)


@given(st.integers(0, 10**11), st.sampled_from(["{:.2f}", "${:,.2f}", " $ {:,.2f} "]))
def test_dollars_read_back_as_written(cents, style):
    assert parse_dollars(style.format(Decimal(cents) / 100)) * 100 == cents


@given(st.text() | st.text("0123456789,.$-() "))
def test_any_text_is_a_count_in_range_or_a_message(typed):
    try:
        outcome = parse_count(typed)
    except NumberError as error:
        outcome = str(error)
    assert outcome.isprintable() if isinstance(outcome, str) else 0 <= outcome <= 100_000


def test_a_fraction_may_be_written_as_a_percentage():
    assert parse_quantity("68%", Quantity("Efficiency", "fraction", most=1)) == Decimal("0.68")
