import re
from decimal import Decimal
from itertools import islice
from typing import Any

from django import forms
from django.core.validators import MinValueValidator

from projects.programs.change_out_form import FiguresForm
from quantifier import formats
from quantifier.charts import bar_length
from quantifier.methods.comparison import ComparisonRow
from quantifier.methods.factors import Address, FactorSet
from quantifier.methods.measures import Measure
from quantifier.methods.woodsmoke import Funds, co_benefits, eligible_types, tables
from quantifier.methods.woodsmoke.co_benefits import WhatIf
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.methods.woodsmoke.ranking import Ranked, rank
from quantifier.web.forms import DollarField, QuantityField, TextField

_SOME = MinValueValidator(1, "Enter at least $1, or leave it empty to leave this device out.")
_OF_A_DEVICE = re.compile(r"(?P<box>voucher|cords)_(?P<device>[a-z0-9-]{1,40})")
_NOT_USED = "Not in this factor set, so it is left out."
_MOST_KEPT = 30


class CalculatorForm(FiguresForm):
    program_funds = DollarField(
        label="Program GGRF funds", required=False, help_text="Requested from the Woodsmoke Reduction Program."
    )
    other_funds = DollarField(
        label="Other GGRF funds", required=False, help_text="Awarded, applied for or planned for the same project."
    )

    fund_fields = ["program_funds", "other_funds"]

    def __init__(self, data: Any, *, factor_set: FactorSet) -> None:
        super().__init__(data, factor_set=factor_set)
        self.wood_users = tables.OLD.row_keys(factor_set)
        for device in self.wood_users:
            usual = factor_set.get(Address(tables.OLD.key, device, "cords"))
            self.fields[f"cords_{device}"] = QuantityField(
                tables.OLD.columns["cords"],
                label=f"{tables.OLD.row_label(device)}: cords a year",
                help_text=f"Standard: {formats.exact(usual.value if usual else None)}",
            )
        self.fields["heat_pump_performance"] = QuantityField(
            tables.ELECTRIC.columns["performance"],
            label="Heat pump coefficient of performance",
            help_text="Heat ÷ electricity used, such as 3",
        )
        self.new_devices = {each.new_device: each.new_label for each in eligible_types(factor_set)}
        for device, label in self.new_devices.items():
            self.fields[f"voucher_{device}"] = DollarField(label=label, required=False, validators=[_SOME])
        self._keep_other_boxes(data)

    def _keep_other_boxes(self, data: Any) -> None:
        """What was typed under another factor set stays in view, and is there again on switching back."""
        typed = filter(None, (_OF_A_DEVICE.fullmatch(name) for name in data if data[name] and name not in self.fields))
        for found in islice(typed, _MOST_KEPT):
            change_out = ChangeOutType(found["device"], found["device"])
            label = change_out.new_label if found["box"] == "voucher" else f"{change_out.old_label}: cords a year"
            self.fields[found.string] = TextField(label=label, max_length=30, required=False, help_text=_NOT_USED)

    def _boxes(self, prefix: str) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(prefix)]

    def funds(self) -> Funds:
        program, other = (self.cleaned_data.get(name) or Decimal(0) for name in self.fund_fields)
        return Funds(program, other)

    @property
    def voucher_fields(self) -> list[forms.BoundField]:
        return self._boxes("voucher_")

    @property
    def has_vouchers(self) -> bool:
        return any(field.data for field in self.voucher_fields)

    def ranking(self) -> list[tuple[Measure, list[tuple[Ranked, str]]]]:
        """The ranked change-out types, each with the length of its bar. Empty while an amount is faulty."""
        if not self.has_vouchers or any(field.errors for field in self.voucher_fields):
            return []
        amounts = {device: self.cleaned_data[f"voucher_{device}"] for device in self.new_devices}
        return [
            (measure, [(each, bar_length(each.per_dollar, types[0].per_dollar or 0)) for each in types])
            for measure, types in rank(amounts, self.factor_set).items()
        ]

    @property
    def what_if_fields(self) -> list[forms.BoundField]:
        return [*self._boxes("cords_"), self["heat_pump_performance"]]

    @property
    def has_what_if(self) -> bool:
        return any(field.data for field in self.what_if_fields)

    def what_if(self) -> list[ComparisonRow]:
        """The standard figures beside the model's with these values. Empty if there are none, or one is faulty."""
        benefits = self.benefits
        standard = self.co_benefits
        if not (benefits and standard and self.has_what_if) or any(field.errors for field in self.what_if_fields):
            return []
        cords = {device: value for device in self.wood_users if (value := self.cleaned_data[f"cords_{device}"])}
        local = WhatIf(cords, self.cleaned_data["heat_pump_performance"])
        return co_benefits.what_if(benefits, standard, local)
