from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from quantifier import formats
from quantifier.methods.woodsmoke import GHG, PROGRAM_FUNDS


@pytest.mark.parametrize(
    ("write", "value", "expected"),
    [
        (formats.quantity, "114768", "114,768"),
        (formats.quantity, "2.5", "3"),
        (formats.quantity, "-0.4", "0"),
        (formats.money, "300000.00", "$300,000"),
        (formats.money, "34515.5", "$34,515.50"),
        (formats.money, "-0.125", "-$0.13"),
        (formats.modeled_money, "102105.34", "$102,000"),
        (formats.modeled_money, "-5105.5", "-$5,110"),
        (formats.modeled_money, "12.5", "$13"),
        (formats.modeled_money, "-0.4", "$0"),
        (formats.ratio, "0.00854", "0.00854"),
        (formats.ratio, "0.0000000012345", "0.00000000123"),
        (formats.ratio, "0.0099996", "0.0100"),
        (formats.ratio, "0.1245", "0.125"),
        (formats.ratio, "123456.7", "123,457"),
        (formats.ratio, "0", "0"),
        (formats.percent, "99.94", "99.9%"),
        (formats.exact, "2280.000000000000", "2,280"),
        (formats.exact, "0.000213000000", "0.000213"),
    ],
)
def test_numbers_round_half_up(write, value, expected):
    assert write(Decimal(value)) == expected
    assert write(None) == "not available"


def test_only_a_visible_gain_gets_a_plus_sign():
    written = [formats.number(Decimal(value), GHG, signed=True) for value in ("5", "0.2", "-5")]
    assert written == ["+5", "0", "-5"]
    assert formats.number(Decimal(5), PROGRAM_FUNDS, signed=True) == "+$5"


def test_moments_are_pacific_and_dates_stay_dates():
    assert formats.moment(datetime(2025, 7, 1, 6, 59, tzinfo=UTC)) == "June 30, 2025, 11:59 p.m. PDT"
    assert formats.moment(datetime(2025, 1, 1, 8, 5, tzinfo=UTC)) == "January 1, 2025, 12:05 a.m. PST"
    assert formats.day(datetime(2025, 1, 1, 7, tzinfo=UTC)) == "December 31, 2024"
    assert formats.day(date(2025, 1, 1)) == "January 1, 2025"
