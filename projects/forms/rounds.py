from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone

from factors.models import FactorSetVersion
from projects.models import Round
from quantifier.web.forms import DayField, TextField, UnchangedSinceLoadedForm


class RoundForm(UnchangedSinceLoadedForm):
    name = TextField(
        max_length=120,
        help_text="For example, “Woodsmoke FY 2025-26”.",
        error_messages={"required": "Enter a name for the round.", "unique": "Another round has this name."},
    )
    factor_set = forms.ModelChoiceField(
        FactorSetVersion.objects.none(),
        empty_label=None,
        help_text="Sets the method and the eligible change-outs. Projects already started keep the version they have.",
    )
    opens_on = DayField(error_messages={"required": "Enter the first day for applications."})
    closes_on = DayField(
        help_text="Applications are taken until the end of this day, Pacific time.",
        error_messages={"required": "Enter the last day for applications."},
    )
    guidance = TextField(label="Guidance for applicants (optional)", rows=4, max_length=5000, required=False)

    class Meta:
        model = Round
        fields = ["name", "factor_set", "opens_on", "closes_on", "guidance"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = Q(status=FactorSetVersion.Status.PUBLISHED) | Q(pk=self.instance.factor_set_id)
        self.fields["factor_set"].queryset = FactorSetVersion.objects.filter(offered)  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        version, closes_on = self.cleaned_data.get("factor_set"), self.cleaned_data.get("closes_on")
        if (
            version
            and version.status == FactorSetVersion.Status.RETIRED
            and closes_on
            and closes_on >= timezone.localdate()
        ):
            self.add_error("factor_set", "This version is retired. A round that still takes projects needs another.")
        return super().clean()

    def clean_closes_on(self) -> Any:
        closes_on = self.cleaned_data["closes_on"]
        if closes_on < self.cleaned_data.get("opens_on", closes_on):
            raise forms.ValidationError("The round cannot close before it opens.")
        return closes_on
