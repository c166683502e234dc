"""The forms for sending letters, and for a district's letterhead and wording."""

import uuid
from typing import Any

from django import forms

from projects.letters import logos, wording
from quantifier.errors import RefusedError
from quantifier.web.forms import TextField

_MOST_ADDRESS_LINES = 3


class MailForm(forms.Form):
    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)
    how = forms.ChoiceField(choices=[(how, how) for how in ("print", "labels", "email", "noted")])
    is_reminder = forms.BooleanField(required=False)
    without_address = forms.BooleanField(required=False)


class LetterheadForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    address = TextField(
        label="Your district's address",
        rows=3,
        max_length=160,
        error_messages={"required": "Enter the address to print on your letters."},
    )
    phone = TextField(max_length=40, error_messages={"required": "Enter the number that applicants should call."})
    email = forms.EmailField(label="Email (optional)", required=False, max_length=80, help_text="Replies go here.")
    logo = forms.FileField(
        label="Logo (optional)", required=False, help_text=f"PNG or JPEG, up to {logos.MOST_MEGABYTES} MB."
    )
    remove_logo = forms.BooleanField(label="Remove the logo", required=False)

    def clean_address(self) -> str:
        lines = [line.strip() for line in self.cleaned_data["address"].splitlines() if line.strip()]
        if len(lines) > _MOST_ADDRESS_LINES:
            raise forms.ValidationError(f"Use at most {_MOST_ADDRESS_LINES} lines. This has {len(lines)}.")
        return "\n".join(lines)

    def clean_logo(self) -> bytes:
        upload = self.cleaned_data["logo"]
        if not upload:
            return b""
        if upload.size > logos.MOST_MEGABYTES * 2**20:
            raise forms.ValidationError(f"That file is over {logos.MOST_MEGABYTES} MB. Choose a smaller one.")
        try:
            return logos.as_logo(upload)
        except RefusedError as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


class WordingForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, *, name: str, initial: dict[str, str]) -> None:
        super().__init__(data, initial=initial)
        self.name = name
        self.fields["text"] = TextField(
            label="Wording",
            rows=16,
            max_length=wording.TEXTS[name].longest,
            error_messages={"required": "Enter the wording, or go back to the standard one."},
        )

    def clean_text(self) -> str:
        text: str = self.cleaned_data["text"]
        if fault := wording.fault_in(text, self.name):
            raise forms.ValidationError(fault)
        return text
