"""A voucher for some units of one category of equipment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db.models import Q
from django.db.models.functions import Coalesce
from django.template.defaultfilters import pluralize

from projects.models import Round
from projects.programs.vouchers import Check, VoucherLine, VoucherRules, VoucherType
from quantifier.formats import money
from quantifier.methods import lawn_garden
from quantifier.methods.calculation import InputError
from quantifier.methods.factors import FactorSet
from quantifier.methods.lawn_garden import Equipment
from quantifier.methods.lawn_garden.tables import CATEGORIES, CATEGORY_PARTS
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.tables.lawn_garden_file import COLUMNS
from quantifier.spreadsheets.tables.vouchers.columns import EQUIPMENT
from quantifier.vouchers.data import VoucherData

_CAPS = {
    "commercial-chainsaw": "handheld_cap",
    "commercial-trimmer": "handheld_cap",
    "commercial-leaf-blower": "blower_cap",
    "commercial-walk-behind-mower": "walk_behind_cap",
    "commercial-standing-ride-mower": "ride_on_cap",
    "commercial-ride-on-mower": "ride_on_cap",
}


def caps(funding_round: Round) -> dict[str, Decimal]:
    """The caps on one unit, by category."""
    return {category: cap for category, name in _CAPS.items() if (cap := getattr(funding_round, name))}


class EquipmentVouchers(VoucherRules):
    layout = EQUIPMENT
    thing = "equipment"
    chosen_by = "category"
    outlook = (lawn_garden.UNITS, lawn_garden.WEIGHTED)
    lacks_paperwork = Q(old_device_destroyed_on=None)

    def name(self, kind: VoucherType) -> str:
        return CATEGORIES.get(kind.category, "")

    def why_not(self, kind: VoucherType, factor_set: FactorSet) -> tuple[str, str] | None:
        try:
            lawn_garden.checked(Equipment(kind.category, 1, kind.project_life), factor_set)
        except InputError as error:
            return error.column, str(error)
        return None

    def entered(self, lines: Iterable[VoucherLine], factor_set: FactorSet) -> list[Equipment]:
        in_order = sorted(
            lines, key=lambda line: (list(CATEGORIES).index(line.kind.category), line.kind.project_life or 99)
        )
        return [line.equipment for line in self.benefits(in_order, factor_set).lines]

    def lines(self, entered: Iterable[Equipment]) -> list[VoucherLine]:
        return [
            VoucherLine(
                VoucherType(category=each.category, project_life=each.project_life),
                each.count,
                each.grant or Decimal(0),
            )
            for each in entered
        ]

    def columns(self, line: VoucherLine) -> Sequence[Any]:
        return line.kind.category, line.number, line.kind.project_life, line.amount

    def line_columns(self, factor_set: FactorSet) -> Sequence[Column]:
        return [replace(each, required=True, filled=True) if each.is_money else each for each in COLUMNS]

    def benefits(self, lines: Iterable[VoucherLine], factor_set: FactorSet) -> lawn_garden.Benefits:
        return lawn_garden.estimate((Equipment(*self.columns(line)) for line in lines), factor_set)

    def checks(self, funding_round: Round, is_enhanced: Q) -> Iterator[Check]:
        def explain(voucher: Any) -> str:
            units = voucher.units or 1
            cap = capped[voucher.category]
            return (
                f"{money(voucher.amount)} for {units:,} unit{pluralize(units)} is over the cap of {money(cap)} a unit"
            )

        if capped := caps(funding_round):
            over = (Q(category=category, amount__gt=Coalesce("units", 1) * cap) for category, cap in capped.items())
            yield Check("over-cap", True, "Amount over the round's cap", Q(*over, _connector=Q.OR), explain, True)

    def caps_in_words(self, funding_round: Round) -> str:
        named = []
        for category, cap in caps(funding_round).items():
            _sector, kind = CATEGORY_PARTS[category]
            named.append(f"{kind} {money(cap)}")
        return f"Caps on one commercial unit: {'; '.join(named)}." if named else ""

    def cap_for(self, funding_round: Round, record: VoucherData, priority: str) -> Decimal | None:
        cap = caps(funding_round).get(record.category)
        return cap and cap * (record.units or 1)
