"""Counts, dollars and factors as people type them, in forms and in files. What could mean two things is refused."""

import re
from decimal import ROUND_HALF_UP, Decimal

from quantifier.methods.arithmetic import PERCENT
from quantifier.methods.factors import FACTOR_PLACES
from quantifier.methods.layout import Quantity
from quantifier.spreadsheets.problems import quoted

MAX_COUNT = 100_000
MAX_DOLLARS = 1_000_000_000

_NUMBER = re.compile(
    r"(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<mark>[, ])[0-9]{3}(?:(?P=mark)[0-9]{3})*)(?:\.(?P<fraction>[0-9]*))?"
)
# Like "500 250". A number format groups digits with a no-break space, and no second number begins with 0.
_TWO_NUMBERS = re.compile(r"[0-9]\s*[\t\r\n]\s*[0-9]|[0-9]{2} +[1-9][0-9]{2}(?! 0)")
_PLAIN_DOLLARS = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,2})?")
_CENT = Decimal("0.01")
_EXPONENT = re.compile(r"(.*?)(?:(?<=[0-9.])[eE]([+-]?[0-9]{1,3}))?", re.DOTALL)
_MOST_WHOLE_DIGITS = 15
# Units in which 68% is 0.68.
_SHARES = ("fraction", "ratio", "heat per unit of electricity")
_ACCOUNTING_ZERO = re.compile(r"\$\s*[-\N{EN DASH}\N{EM DASH}]{1,2}")
_FINER_THAN_CENTS = re.compile(r"\$?\s*(?P<number>[0-9,]*\.(?P<fraction>[0-9]{3,40})|-?[0-9.]{1,20}[eE]-[0-9]{2})")
_MINUS_SIGNS = ("-", "\N{MINUS SIGN}", "\N{EN DASH}")


class NumberError(ValueError):
    """A text is not the number that was asked for. The message is fit to show beside the field or cell."""


def parse_count(text: str, most: int = MAX_COUNT) -> int:
    value = _whole_or_cents(text, noun="A count", example="a whole number, like 12 or 1,200")
    if value != value.to_integral_value():
        raise NumberError(f"A count must be a whole number, not {quoted(text)}.")
    if value > most:
        raise NumberError(f"A count cannot be more than {most:,}. Check {quoted(text)} for a typo.")
    return int(value)


def parse_counted(text: str) -> int:
    """Reads a count in a cell. Excel's accounting and comma styles show 0 as a dash."""
    return 0 if text == "-" else parse_count(text)


def parse_years(text: str) -> int:
    try:
        return parse_count(re.sub(r"(?i)\s*(years?|yrs?)$", "", text))
    except NumberError as error:
        raise NumberError(f"A project life is a whole number of years, like 4, not {quoted(text)}.") from error


def parse_dollars(text: str) -> Decimal:
    if _PLAIN_DOLLARS.fullmatch(text):  # most cells of a large file
        return Decimal(text).quantize(_CENT)
    value = _whole_or_cents(text, noun="An amount", example="dollars, like 12,500 or $4,875.50", symbol="$")
    if value > MAX_DOLLARS:
        raise NumberError(f"An amount cannot be more than ${MAX_DOLLARS:,}. Check {quoted(text)} for a typo.")
    cents = value.quantize(_CENT)
    if value != cents:
        raise NumberError(f"An amount has at most two decimal places, unlike {quoted(text)}.")
    return cents


def parse_total(text: str) -> Decimal:
    """Reads a total of counts, dollars or anything else, which may be past the limit for one row."""
    return _parse(text, text, "a number", "$")


def is_accounting_zero(text: str) -> bool:
    """The accounting format shows 0 as "$ -"."""
    return text.startswith("$") and bool(_ACCOUNTING_ZERO.fullmatch(text))


def to_the_cent(text: str, *, is_of_workbook: bool) -> tuple[str, bool]:
    """A computed amount, rounded, and whether that took off more than a computer's noise."""
    if not (match := _FINER_THAN_CENTS.fullmatch(text)):
        return text, False
    try:
        value = _parse(match["number"], text, "", "") if match["fraction"] else Decimal(match["number"])
        cents = abs(value.quantize(_CENT, ROUND_HALF_UP))
    except (NumberError, ArithmeticError):
        return text, False
    # 2.500 may be someone's way to write 2,500. No computed number ends in 0, and no amount is 833,333.
    if (
        len(match["fraction"] or "") == 3
        and 1 <= value < 1000
        and (text[-1] == "0" or (value < 100 and not is_of_workbook))
    ):
        return text, False
    return f"{cents:f}", abs(cents - value) > Decimal("1e-6")


def parse_quantity(text: str, quantity: Quantity, places: int = FACTOR_PLACES) -> Decimal:
    """Takes exponents, as Excel writes small numbers. Digits past `places` are rounded away."""
    symbol = "$" if quantity.unit.startswith("dollars") else ""
    is_percent = quantity.unit == PERCENT
    is_share = quantity.unit in _SHARES and text.strip().endswith("%")
    typed = text.strip().removesuffix("%" if is_percent or is_share else "")
    digits, exponent = _EXPONENT.fullmatch(typed).groups()  # type: ignore[union-attr]
    value = _parse(digits, text, "a percentage, like 5 or 5%" if is_percent else "a number, like 2,285 or 0.68", symbol)
    if is_share:
        value = value.scaleb(-2)
    if value.adjusted() + int(exponent or 0) >= _MOST_WHOLE_DIGITS and value:
        raise NumberError(f"{quoted(text)} is too large.")
    rounded = value.scaleb(int(exponent or 0)).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    if value and not rounded:
        raise NumberError(f"{quoted(text)} is too small: only {places} decimal places are kept.")
    if reason := quantity.why_not(rounded):
        raise NumberError(f"{quoted(text)} is not possible here. {reason}")
    return rounded


def _whole_or_cents(text: str, *, noun: str, example: str, symbol: str = "") -> Decimal:
    value = _parse(text, text, example, symbol)
    if len(value.as_tuple().digits) > _MOST_WHOLE_DIGITS > value.adjusted():
        value = Decimal(f"{value:.15g}").normalize()  # as 7.000000000000001, which is a computer's noise
    if value < 0:
        raise NumberError(f"{noun} cannot be negative. Enter 0 or more.")
    if value.as_tuple().exponent == -3 and 1 <= value < 1000:
        raise NumberError(f"{quoted(text)} could be a decimal or mean {value * 1000:,.0f}. Enter {example}.")
    return value


def _parse(digits: str, text: str, example: str, symbol: str) -> Decimal:
    typed = "0" if symbol and is_accounting_zero(digits) else " ".join(digits.split())
    negative = typed.startswith("(") and typed.endswith(")")
    typed = (typed[1:-1] if negative else typed).removeprefix("+").removeprefix(symbol).strip()
    if typed.startswith(_MINUS_SIGNS):
        negative = True
        typed = typed[1:].strip().removeprefix(symbol).strip()

    match = _NUMBER.fullmatch(typed)
    if not match or not (match["whole"] or match["fraction"]):
        raise NumberError(f"{quoted(text)} is not a number we can read. Enter {example}.")
    whole = re.sub("[, ]", "", match["whole"])
    if _TWO_NUMBERS.search(digits):
        raise NumberError(f"{quoted(text)} could be two numbers, or mean {int(whole):,}. Enter {example}.")
    fraction = match["fraction"] or ""
    value = Decimal(f"{whole or 0}.{fraction or 0}")
    return value.copy_negate() if negative and value else value
