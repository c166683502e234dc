"""What pays for a project."""

from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar, Self

from quantifier.methods.measures import Figure, Measure


@dataclass(frozen=True)
class Funds:
    """Dollars from the round's program, and from every other source."""

    program: Decimal = Decimal(0)
    other: Decimal = Decimal(0)

    measures: ClassVar[tuple[Measure, ...]] = tuple(
        Measure(f"{name}_funds", f"{name.title()} funds", "", "money") for name in ("program", "other", "total")
    )

    @classmethod
    def within(cls, program: Decimal, total: Decimal | None) -> Self:
        """The funds from a program's share and a total.

        Raises ValueError with the end of a sentence about the total.
        """
        if total is not None and total < program:
            raise ValueError(
                f"includes the program funds, so it cannot be less than ${program:,.2f}.".replace(".00.", ".")
            )
        return cls(program, Decimal(0) if total is None else total - program)

    @property
    def total(self) -> Decimal:
        return self.program + self.other

    @property
    def figures(self) -> list[Figure]:
        return list(map(Figure, self.measures, (self.program, self.other, self.total)))
