"""A voucher for one change-out."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from django.db.models import Q

from projects.models import Round
from projects.programs.vouchers import Check, VoucherLine, VoucherRules, VoucherType
from quantifier.california import ENHANCED, NO_PRIORITY
from quantifier.formats import exact, money
from quantifier.methods import woodsmoke
from quantifier.methods.factors import FactorSet
from quantifier.methods.woodsmoke.devices import ChangeOutType, device_label
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.tables.change_outs import COUNT, device_columns
from quantifier.spreadsheets.tables.vouchers.columns import CHANGE_OUTS
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.fields import NO

_RETAINED = Q(new_device="heat-pump-retained")
_NO_AGREEMENT = _RETAINED & Q(retention_agreement_on=None)
_HEAT_PUMP = Q(new_device__contains="heat-pump")
_UNCHOSEN = Q(new_device="")


def caps(funding_round: Round, is_heat_pump: bool) -> tuple[Decimal | None, Decimal | None]:
    """Standard, then enhanced. A round with one cap for a kind of device holds everyone to it."""
    name = "heat_pump_cap" if is_heat_pump else "stove_cap"
    standard = getattr(funding_round, name)
    enhanced = getattr(funding_round, f"enhanced_{name}")
    return standard or enhanced, enhanced or standard


def _caps_for(funding_round: Round, new_device: str) -> tuple[Any, ...]:
    """The standard and enhanced caps for a device. Until one is chosen, it may be of either kind."""
    if new_device:
        return caps(funding_round, "heat-pump" in new_device)
    return tuple(
        all(both) and max(both) for both in zip(*map(partial(caps, funding_round), (False, True)), strict=True)
    )


def _over_cap(funding_round: Round, voucher: Any) -> str:
    standard, enhanced = _caps_for(funding_round, voucher.new_device)
    is_enhanced = voucher.priority_counted in ENHANCED
    over = f"{money(voucher.amount)} is over the"
    if standard == enhanced:
        return f"{over} {money(standard)} cap"
    if is_enhanced:
        return f"{over} {money(enhanced)} enhanced cap"
    why = "has no priority population" if voucher.priority_counted == NO_PRIORITY else "is only in the half-mile buffer"
    return f"{over} {money(standard)} standard cap; this voucher {why}"


class ChangeOutVouchers(VoucherRules):
    layout = CHANGE_OUTS
    thing = "device"
    chosen_by = "new_device"
    outlook = (woodsmoke.CHANGE_OUTS, woodsmoke.GHG, woodsmoke.PM25)
    has_priorities = has_certified_models = True
    to_be_destroyed = ~_RETAINED & ~Q(old_device="fireplace")
    lacks_paperwork = _NO_AGREEMENT | to_be_destroyed & Q(old_device_destroyed_on=None)

    def name(self, kind: VoucherType) -> str:
        if kind.is_known:
            return str(ChangeOutType(kind.old_device, kind.new_device))
        return f"Replaces {device_label(kind.old_device).lower()}" if kind.old_device else device_label(kind.new_device)

    def why_not(self, kind: VoucherType, factor_set: FactorSet) -> tuple[str, str] | None:
        try:
            woodsmoke.check_eligible(ChangeOutType(kind.old_device, kind.new_device), factor_set)
        except woodsmoke.NotEligibleError as error:
            return "new_device", str(error)
        return None

    def entered(self, lines: Iterable[VoucherLine], factor_set: FactorSet) -> dict[ChangeOutType, int]:
        counts: Counter[ChangeOutType] = Counter()
        for kind, number, _ in lines:
            counts[ChangeOutType(kind.old_device, kind.new_device)] += number
        return dict(counts)

    def lines(self, entered: woodsmoke.Counts) -> list[VoucherLine]:
        return [
            VoucherLine(VoucherType(each.old_device, each.new_device), count, Decimal(0))
            for each, count in entered.items()
        ]

    def columns(self, line: VoucherLine) -> Sequence[Any]:
        return line.kind.old_device, line.kind.new_device, line.number

    def line_columns(self, factor_set: FactorSet) -> Sequence[Column]:
        return [*device_columns(factor_set), COUNT]

    def benefits(self, lines: Iterable[VoucherLine], factor_set: FactorSet) -> woodsmoke.Benefits:
        return woodsmoke.estimate(self.entered(lines, factor_set), woodsmoke.Funds(), factor_set)

    def checks(self, funding_round: Round, is_enhanced: Q) -> Iterator[Check]:
        over_standard = over_enhanced = Q()
        for device, which in (("stove", ~_HEAT_PUMP & ~_UNCHOSEN), ("heat-pump", _HEAT_PUMP), ("", _UNCHOSEN)):
            standard, enhanced = _caps_for(funding_round, device)
            if standard:
                over_standard |= Q(amount__gt=standard) & which
                over_enhanced |= Q(amount__gt=enhanced) & which
        error = partial(Check, is_error=True, is_early=True)
        if over_standard:
            faulty = over_standard & (over_enhanced | ~is_enhanced)
            explain = partial(_over_cap, funding_round)
            yield error("over-cap", label="Amount over the round's cap", faulty=faulty, explain=explain)
        if rate := funding_round.most_g_per_hr:
            yield error(
                "over-rate",
                label=f"Device over {exact(rate)} g/hr",
                faulty=Q(certified_g_per_hr__gt=rate),
                explain=lambda each: f"{exact(each.certified_g_per_hr)} g/hr is over the limit of {exact(rate)} g/hr",
            )
        yield error(
            "not-primary-heat", label="Old device was not the primary source of heat", faulty=Q(primary_heat=NO)
        )
        yield Check("no-agreement", True, "Old device retained without an agreement", _NO_AGREEMENT)

    def caps_in_words(self, funding_round: Round) -> str:
        sentences = []
        for name, is_heat_pump in (("Stoves", False), ("Heat pumps", True)):
            standard, enhanced = caps(funding_round, is_heat_pump)
            if standard and enhanced != standard:
                sentences.append(f"{name}: up to {money(standard)}, or {money(enhanced)} enhanced.")
            elif standard:
                sentences.append(f"{name}: up to {money(standard)}.")
        return " ".join(sentences)

    def cap_for(self, funding_round: Round, record: VoucherData, priority: str) -> Decimal | None:
        """Until a device is chosen, it is a stove's."""
        standard, enhanced = caps(funding_round, "heat-pump" in record.new_device)
        return enhanced if priority in ENHANCED else standard
