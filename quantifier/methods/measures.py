"""What a result measures, so that no number travels without its name and unit."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, Protocol

Kind = Literal["quantity", "money", "ratio"]


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    unit: str
    kind: Kind = "quantity"
    places: int = 0
    """The decimal places that a quantity is shown with."""
    is_modeled: bool = False
    """Whether it is dollars that a model gives, which are shown more roughly than those that were paid."""


class Measured(Protocol):
    @property
    def measure(self) -> Measure: ...

    @property
    def value(self) -> Decimal | None: ...


@dataclass(frozen=True)
class Figure:
    """A value of None is "not available", which is never the same as zero."""

    measure: Measure
    value: Decimal | None


def ratio(numerator: Decimal | None, denominator: Decimal | None) -> Decimal | None:
    """The quotient. None unless both are known and the denominator is above zero."""
    if numerator is None or denominator is None or denominator <= 0:
        return None
    return numerator / denominator


def total(values: Iterable[Decimal | None]) -> Decimal | None:
    """The sum. None if any value is: a missing part is never zero."""
    result = Decimal(0)
    for value in values:
        if value is None:
            return None
        result += value
    return result
