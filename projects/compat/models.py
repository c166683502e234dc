"""Stand-ins for methods that the models no longer have."""

from collections.abc import Iterable
from decimal import Decimal

from projects.models import Estimate, LedgerChange, Round, Voucher
from projects.programs import LAWN_GARDEN, WOODSMOKE
from quantifier.methods.lawn_garden import Equipment
from quantifier.methods.woodsmoke import Counts
from quantifier.methods.woodsmoke.devices import ChangeOutType

counts = property(WOODSMOKE.entered)
equipment = property(LAWN_GARDEN.entered)


def set_counts(self: Estimate, counts: Counts) -> None:
    WOODSMOKE.store(self, counts)


def set_equipment(self: Estimate, equipment: Iterable[Equipment]) -> None:
    LAWN_GARDEN.store(self, equipment)


def equipment_cap(self: Round, category: str) -> Decimal | None:
    return LAWN_GARDEN.cap(self, category)


def voucher_caps(self: Round, is_heat_pump: bool) -> tuple[Decimal | None, Decimal | None]:
    return WOODSMOKE.voucher_caps(self, is_heat_pump)


def _voucher_type(voucher: Voucher) -> ChangeOutType:
    return ChangeOutType(voucher.old_device, voucher.new_device)


def _headline_and_rest(change: LedgerChange) -> list[str]:
    return change.summary.split(". ", 1) if change.is_import else [change.summary]


voucher_type = property(_voucher_type)
headline_and_rest = property(_headline_and_rest)
