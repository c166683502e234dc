"""What pays for a project."""

from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar

from quantifier.methods.measures import Figure, Measure


@dataclass(frozen=True)
class Funds:
    """Dollars from the round's program, and from every other source."""

    program: Decimal = Decimal(0)
    other: Decimal = Decimal(0)

    measures: ClassVar[tuple[Measure, ...]] = tuple(
        Measure(f"{name}_funds", f"{name.title()} funds", "", "money") for name in ("program", "other", "total")
    )

    @property
    def total(self) -> Decimal:
        return self.program + self.other

    @property
    def figures(self) -> list[Figure]:
        return list(map(Figure, self.measures, (self.program, self.other, self.total)))
