"""The grid of change-outs, with its funds and fuel prices."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from itertools import islice
from typing import Any

from django import forms

from quantifier import formats
from quantifier.methods import woodsmoke
from quantifier.methods.factors import Address, FactorSet
from quantifier.methods.fuel_prices import PRICE_FIELDS, PRICE_PLACES
from quantifier.methods.woodsmoke import Benefits, Counts, Funds, co_benefits
from quantifier.methods.woodsmoke.co_benefits import CoBenefits
from quantifier.methods.woodsmoke.devices import OLD_DEVICES, ChangeOutType
from quantifier.methods.woodsmoke.model import fuels_in_use
from quantifier.methods.woodsmoke.tables import PRICES
from quantifier.web.forms import CountField, QuantityField
from quantifier.web.live_forms import LiveForm

_COUNT_NAME = re.compile(r"count_([a-z0-9-]{1,40})_([a-z0-9-]{1,40})")
_MOST_TYPES = 100


def count_name(change_out: ChangeOutType) -> str:
    """What forms, links and `faulty_input` call this type's count."""
    return f"count_{change_out.old_device}_{change_out.new_device}"


def named_types(data: Mapping[str, Any]) -> list[ChangeOutType]:
    """The types that a link or form has counts for, eligible or not."""
    matches = filter(None, map(_COUNT_NAME.fullmatch, data))
    return [ChangeOutType(*match.groups()) for match in islice(matches, _MOST_TYPES)]


@dataclass(frozen=True)
class Cell:
    type: ChangeOutType
    field: forms.BoundField | None
    awarded: int | None


class FiguresForm(LiveForm):
    """Subclasses add the funds: `fund_fields` names them and `funds()` adds them up."""

    item = "change-out"
    results_heading = "Lifetime reductions"
    fund_fields: list[str]

    def __init__(self, data: Any, *, factor_set: FactorSet, awarded: Counts | None = None, **kwargs: Any) -> None:
        super().__init__(data, factor_set=factor_set, **kwargs)
        self.awarded = awarded
        # An ineligible type gets a box too, so that its message has a place and its count is not dropped unseen.
        self.types = list(dict.fromkeys(woodsmoke.eligible_types(factor_set) + named_types(self.data)))
        for change_out in self.types:
            self.fields[count_name(change_out)] = CountField(
                label=str(change_out), required=False, validators=[partial(self._check_eligible, change_out)]
            )
        in_use = fuels_in_use(factor_set)
        for name, fuel in PRICE_FIELDS.items():
            if fuel in in_use or self.data.get(name) not in (None, ""):
                quantity = PRICES.entries[fuel]
                usual = factor_set.get(Address(PRICES.key, fuel))
                self.fields[name] = QuantityField(
                    quantity,
                    places=PRICE_PLACES,
                    label=f"{quantity.label}, {quantity.unit}",
                    help_text=f"Standard: {formats.price(usual.value)}" if usual else "",
                )

    def _check_eligible(self, change_out: ChangeOutType, count: int) -> None:
        try:
            if count:
                woodsmoke.check_eligible(change_out, self.factor_set)
        except woodsmoke.NotEligibleError as error:
            raise forms.ValidationError(f"{error} Clear this count.") from error

    @property
    def old_devices(self) -> dict[str, str]:
        return OLD_DEVICES | {change_out.old_device: change_out.old_label for change_out in self.types}

    def grid(self) -> Iterator[list[Cell]]:
        """A row for each new device, with a cell for each old one."""
        old_devices = self.old_devices
        for new_device in dict.fromkeys(change_out.new_device for change_out in self.types):
            yield [self._cell(ChangeOutType(old_device, new_device)) for old_device in old_devices]

    def _cell(self, change_out: ChangeOutType) -> Cell:
        name = count_name(change_out)
        awarded = None if self.awarded is None else self.awarded.get(change_out, 0)
        return Cell(change_out, self[name] if name in self.fields else None, awarded)

    @property
    def figure_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in (*map(count_name, self.types), *self.fund_fields)]

    def counts(self) -> dict[ChangeOutType, int]:
        return {kind: count for kind in self.types if (count := self.cleaned_data.get(count_name(kind)))}

    def funds(self) -> Funds:
        raise NotImplementedError

    def calculate(self) -> Benefits:
        return woodsmoke.estimate(self.counts(), self.funds(), self.factor_set)

    @property
    def price_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in PRICE_FIELDS if name in self.fields]

    @property
    def has_prices(self) -> bool:
        return any(field.data not in (None, "") for field in self.price_fields)

    @cached_property
    def co_benefits(self) -> CoBenefits | None:
        if self.benefits is None or any(field.errors for field in self.price_fields):
            return None
        given: dict[str, Decimal | None] = {fuel: self.cleaned_data.get(name) for name, fuel in PRICE_FIELDS.items()}
        return co_benefits.estimate(self.benefits, {fuel: p for fuel, p in given.items() if p is not None})
