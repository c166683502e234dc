from decimal import Decimal
from typing import Any

from django import forms

from projects.programs.woodsmoke import FiguresForm
from quantifier import formats
from quantifier.methods.comparison import Row
from quantifier.methods.factors import Address, FactorSet
from quantifier.methods.woodsmoke import Funds, co_benefits, tables
from quantifier.methods.woodsmoke.co_benefits import WhatIf
from quantifier.web.forms import DollarField, QuantityField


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

    def funds(self) -> Funds:
        program, other = (self.cleaned_data.get(name) or Decimal(0) for name in self.fund_fields)
        return Funds(program, other)

    @property
    def what_if_fields(self) -> list[forms.BoundField]:
        return [*(self[f"cords_{device}"] for device in self.wood_users), self["heat_pump_performance"]]

    @property
    def has_what_if(self) -> bool:
        return any(field.data for field in self.what_if_fields)

    def what_if(self) -> list[Row]:
        """The standard figures beside the model's with these values. Empty if there are none, or one is faulty."""
        benefits, standard = self.benefits, self.co_benefits
        if not (benefits and standard and self.has_what_if) or any(field.errors for field in self.what_if_fields):
            return []
        cords = {device: value for device in self.wood_users if (value := self.cleaned_data[f"cords_{device}"])}
        local = WhatIf(cords, self.cleaned_data["heat_pump_performance"])
        return co_benefits.what_if(benefits, standard, local)
