"""How each kind of number and date reads, on pages, in PDFs and in the terminal, rounded half up."""

from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import partial
from zoneinfo import ZoneInfo

from quantifier.methods.arithmetic import PERCENT, Result
from quantifier.methods.measures import Measure
from quantifier.methods.woodsmoke.model import Step
from quantifier.methods.woodsmoke.tables import PRICES

NOT_AVAILABLE = "not available"
RATIO_DIGITS = 3
WORKING_DIGITS = 6
PACIFIC = ZoneInfo("America/Los_Angeles")

Number = Decimal | int | None

_NEGLIGIBLE = Decimal("1e-9")
_WIDE = Context(prec=60, rounding=ROUND_HALF_UP)


def _rounded(value: Decimal | int, places: int) -> Decimal:
    rounded = Decimal(value).quantize(Decimal(1).scaleb(-places), context=_WIDE)
    return rounded or rounded.copy_abs()  # never "-0"


def exact(value: Number) -> str:
    """A number with every digit, as factors are shown."""
    return NOT_AVAILABLE if value is None else f"{Decimal(value).normalize(_WIDE):,f}"


def quantity(value: Number) -> str:
    return NOT_AVAILABLE if value is None else f"{_rounded(value, 0):,f}"


def money(value: Number) -> str:
    """Cents are shown when there are any."""
    if value is None:
        return NOT_AVAILABLE
    dollars = _rounded(value, 2)
    return f"{'-' if dollars < 0 else ''}${abs(dollars):,f}".removesuffix(".00")


def modeled_money(value: Number) -> str:
    """Whole dollars, to the three digits that a model can support."""
    return money(value and _as_modeled(value))


def _as_modeled(value: Decimal | int) -> Decimal:
    return _rounded(Context(prec=RATIO_DIGITS, rounding=ROUND_HALF_UP).create_decimal(value), 0)


def price(value: Decimal) -> str:
    """A price a unit, which may run to fractions of a cent."""
    return money(value) if value == _rounded(value, 2) else f"${exact(value)}"


def prices(by_fuel: Mapping[str, Decimal]) -> str:
    named = ((PRICES.entries[fuel], value) for fuel, value in by_fuel.items())
    return "; ".join(
        f"{q.label.removesuffix(' price').lower()} {price(v)}{q.unit.removeprefix('dollars')}" for q, v in named
    )


def _significant(value: Decimal | int, digits: int) -> Decimal:
    """A value rounded to significant digits. Whole digits are never dropped."""
    leading_digit = Context(prec=digits, rounding=ROUND_HALF_UP).create_decimal(value).adjusted()
    return _rounded(value, max(0, digits - 1 - leading_digit))


def ratio(value: Number) -> str:
    """Three significant digits, and never an exponent."""
    return f"{_significant(value, RATIO_DIGITS):,f}" if value else quantity(value)


def working(value: Number) -> str:
    """Enough digits to follow the model's arithmetic by hand."""
    return exact(_significant(value, WORKING_DIGITS) if value else value)


def formula(step: Step | Result) -> str:
    return step.formula.replace(" - ", " \N{MINUS SIGN} ").format(*map(working, step.operands))


def percent(value: Number) -> str:
    return NOT_AVAILABLE if value is None else f"{_rounded(value, 1):,f}%"


def number(value: Number, measure: Measure, *, signed: bool = False) -> str:
    """A value as its measure is written. `signed` is for differences: a gain then carries a plus sign."""
    by_kind = {"money": modeled_money if measure.is_modeled else money, "ratio": ratio}
    write: Callable[[Number], str] = by_kind.get(measure.kind) or partial(_to_places, places=measure.places)
    text = write(value)
    return f"+{text}" if signed and value and value > 0 and text != write(0) else text


def _as_shown(value: Decimal | int, places: int) -> Decimal:
    """A value rounded as it is shown.

    Where decimals are shown at all, a small number keeps two digits rather than reading as nothing.
    """
    if places and _NEGLIGIBLE < Decimal(value).copy_abs() < Decimal(1).scaleb(1 - places):
        return _significant(value, 2)
    return _rounded(value, places)


def _to_places(value: Number, places: int) -> str:
    return NOT_AVAILABLE if value is None else f"{_as_shown(value, places):,f}"


def stated(value: Number, unit: str) -> str:
    """An input or a factor, with every digit and its unit."""
    if value is None:
        return NOT_AVAILABLE
    return f"{exact(value)}%" if unit == PERCENT else f"{exact(value)} {unit}"


def shown_difference(before: Number, after: Number, measure: Measure) -> Decimal | None:
    """The difference of two numbers as they are shown, so that a table adds up to its last digit."""
    if before is None or after is None:
        return None
    if measure.kind == "ratio":
        return Decimal(after) - before
    if measure.is_modeled:
        return _as_modeled(after) - _as_modeled(before)
    if measure.kind == "money":
        return _rounded(after, 2) - _rounded(before, 2)
    return _as_shown(after, measure.places) - _as_shown(before, measure.places)


def with_unit(value: Number, measure: Measure) -> str:
    text = number(value, measure)
    return text if value is None else f"{text} {measure.unit}".strip()


def round_step(span: Decimal, most: int, measure: Measure) -> Decimal:
    """The least round number of which that many cover the span. It is whole where the measure is shown whole."""
    least = max(span / most, Decimal(0 if measure.places else 1)) or Decimal(1)
    steps = (Decimal(digits).scaleb(least.adjusted()) for digits in ("1", "2", "2.5", "5", "10"))
    return next(step for step in steps if step >= least and (measure.places or step % 1 == 0))


def round_number(value: Decimal, measure: Measure) -> str:
    """A round number as it is written on an axis or in a map's key."""
    short = f"{exact(abs(value) / 10**6)}M" if abs(value) >= 10**6 else exact(abs(value))
    sign = "-" if value < 0 else ""
    return f"{sign}${short}" if measure.kind == "money" else f"{sign}{short}"


def day(value: date | None) -> str:
    """A date as it is, or the Pacific date of a moment."""
    if isinstance(value, datetime):
        value = value.astimezone(PACIFIC)
    return f"{value:%B} {value.day}, {value.year}" if value else ""


def moment(value: datetime) -> str:
    local = value.astimezone(PACIFIC)
    return f"{day(local)}, {local.hour % 12 or 12}:{local:%M} {'a.m.' if local.hour < 12 else 'p.m.'} {local:%Z}"
