"""Forms that copy, describe, publish and retire a version."""

from typing import Any

from django import forms
from django.core.validators import RegexValidator

from factors.models import FactorSetVersion
from quantifier.web.forms import TextField, UnchangedSinceLoadedForm


def _title() -> TextField:
    return TextField(
        max_length=120,
        help_text="Shown with every result, before the version number.",
        error_messages={"required": "Enter a title."},
    )


class CopyForm(forms.Form):
    name = TextField(
        label="Short name",
        max_length=60,
        help_text="Keep it to make this set's next version. Change it to begin a new set, as for a new year.",
        validators=[RegexValidator(r"^[a-z0-9]+(-[a-z0-9]+)*\Z", "Use lower-case letters, digits and hyphens.")],
        error_messages={"required": "Enter a short name."},
    )
    title = _title()

    def __init__(self, data: Any, *, source: FactorSetVersion) -> None:
        super().__init__(data, initial={"name": source.name, "title": source.title})

    def clean(self) -> dict[str, Any]:
        _check_title(self, self.cleaned_data.get("name"))
        return self.cleaned_data


def _check_title(form: forms.BaseForm, name: str | None) -> None:
    """Results name a set by its title, so two sets cannot share one."""
    if name and FactorSetVersion.objects.filter(title=form.cleaned_data.get("title")).exclude(name=name).exists():
        form.add_error("title", "Another factor set has this title. Give this one its own.")


class DetailsForm(UnchangedSinceLoadedForm):
    title = _title()
    citation = TextField(
        label="Source document",
        rows=3,
        max_length=1000,
        help_text="Its author, title and date. Printed with the method in every report.",
        error_messages={"required": "Name the source document."},
    )
    eligibility = TextField(
        label="Why some types are not eligible (optional)",
        rows=2,
        max_length=500,
        required=False,
        help_text="Shown to anyone who enters a type that this set does not have.",
    )

    class Meta:
        model = FactorSetVersion
        fields = ["title", "citation", "eligibility"]

    def clean(self) -> dict[str, Any]:
        _check_title(self, self.instance.name)
        return super().clean()


class PublishForm(forms.Form):
    note = TextField(
        rows=3,
        max_length=2000,
        help_text="What changed and why. Anyone can read it.",
        error_messages={"required": "Say why this version is published."},
    )
    checked = forms.BooleanField(
        label="I have checked the warnings, and the values are right.",
        error_messages={"required": "Confirm that you have checked the warnings."},
    )

    def __init__(self, data: Any, *, has_warnings: bool) -> None:
        super().__init__(data)
        if not has_warnings:
            del self.fields["checked"]


class RetireForm(forms.Form):
    reason = TextField(rows=3, max_length=2000, error_messages={"required": "Say why it is retired."})
