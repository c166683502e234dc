"""Which change-outs give the most for a voucher's dollar."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from quantifier.methods.factors import Address, FactorSet
from quantifier.methods.measures import Measure, ratio
from quantifier.methods.woodsmoke import GHG, PM25, TABLE, eligible_types
from quantifier.methods.woodsmoke.devices import ChangeOutType


@dataclass(frozen=True)
class Ranked:
    type: ChangeOutType
    factor: Decimal | None
    amount: Decimal

    @property
    def per_dollar(self) -> Decimal | None:
        return ratio(self.factor, self.amount)


def rank(amounts: Mapping[str, Decimal], factor_set: FactorSet) -> dict[Measure, list[Ranked]]:
    """Ranks the change-out types by their reductions for each dollar.

    `amounts` are one voucher's, by new device. A type with no amount is left out, and one with no factor is last.
    """

    def ranked(kind: ChangeOutType, measure: Measure) -> Ranked:
        factor = factor_set.get(Address(TABLE, kind.key, measure.key))
        return Ranked(kind, factor.value if factor else None, amounts[kind.new_device])

    priced = [kind for kind in eligible_types(factor_set) if amounts.get(kind.new_device)]
    return {
        measure: sorted(
            (ranked(kind, measure) for kind in priced), key=lambda e: (e.factor is None, -(e.per_dollar or 0))
        )
        for measure in (GHG, PM25)
        if priced
    }
