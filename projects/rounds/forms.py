from copy import deepcopy
from typing import Any

from django import forms
from django.core.validators import MinValueValidator
from django.db.models import Q
from django.utils import timezone

from factors.models import FactorSetVersion
from projects.models import Round
from projects.programs import DEFAULT, Program
from quantifier.methods.layout import Quantity
from quantifier.web.forms import CountField, DayField, QuantityField, TextField, UnchangedSinceLoadedForm


class RoundForm(UnchangedSinceLoadedForm):
    name = TextField(
        max_length=120,
        help_text="For example, “Woodsmoke FY 2025-26”.",
        error_messages={"required": "Enter a name for the round.", "unique": "Another round has this name."},
    )
    factor_set = forms.ModelChoiceField(
        FactorSetVersion.objects.none(),
        empty_label=None,
        help_text="Sets the factors, and what is eligible. Projects already started keep the version they have.",
    )
    opens_on = DayField(error_messages={"required": "Enter the first day for applications."})
    closes_on = DayField(
        help_text="Applications are taken until the end of this day, Pacific time.",
        error_messages={"required": "Enter the last day for applications."},
    )
    guidance = TextField(label="Guidance for applicants (optional)", rows=4, max_length=5000, required=False)
    fiscal_year = TextField(
        label="Fiscal year (optional)",
        max_length=20,
        required=False,
        help_text="Of its money, as in 2025-26. For the statewide report.",
    )
    admin_cap_percent = QuantityField(Quantity("Administration cap (%)", "percent", most=100), places=2)
    work_ends_on = DayField(label="Installation deadline", required=False)
    report_every_months = CountField(
        label="Months between reports",
        required=False,
        most=60,
        validators=[MinValueValidator(1, "Leave it empty for none.")],
    )
    voucher_days = CountField(
        label="Days a voucher is valid",
        required=False,
        most=1000,
        help_text="From the day it is issued. Often 28.",
        validators=[MinValueValidator(1, "Leave it empty for districts to choose.")],
    )
    final_report_due_on = DayField(label="Final report due", required=False)

    class Meta:
        model = Round
        fields = [field.name for field in Round._meta.fields]

    def __init__(self, *args: Any, program: Program = DEFAULT, **kwargs: Any) -> None:
        """`program` is for a new round. A saved one keeps its own, which its projects depend on."""
        super().__init__(*args, **kwargs)
        self.program = self.instance.program if self.instance.pk else program
        self.fields = {name: self.fields[name] for name in self.declared_fields} | deepcopy(dict(self.program.rules))
        offered = Q(status=FactorSetVersion.Status.PUBLISHED) | Q(pk=self.instance.factor_set_id)
        versions = FactorSetVersion.objects.filter(offered, method=self.program.method)
        self.fields["factor_set"].queryset = versions  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        version = self.cleaned_data.get("factor_set")
        closes_on = self.cleaned_data.get("closes_on")
        if (
            version
            and version.status == FactorSetVersion.Status.RETIRED
            and closes_on
            and closes_on >= timezone.localdate()
        ):
            self.add_error("factor_set", "This version is retired. A round that still takes projects needs another.")
        self.program.check_rules(self)
        work_ends_on = self.cleaned_data.get("work_ends_on")
        if work_ends_on and work_ends_on < self.cleaned_data.get("opens_on", work_ends_on):
            self.add_error("work_ends_on", "Installations cannot end before the round opens.")
        due_on = self.cleaned_data.get("final_report_due_on")
        if due_on and due_on < (work_ends_on or self.cleaned_data.get("opens_on", due_on)):
            self.add_error(
                "final_report_due_on", "The final report cannot be due before the work ends or the round opens."
            )
        return super().clean()

    def clean_closes_on(self) -> Any:
        closes_on = self.cleaned_data["closes_on"]
        if closes_on < self.cleaned_data.get("opens_on", closes_on):
            raise forms.ValidationError("The round cannot close before it opens.")
        return closes_on
