from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from quantifier.accounts.models import ADMINS, District, Invitation, Role, User
from quantifier.web.forms import TextField, UnchangedSinceLoadedForm


class AccountEmailField(forms.EmailField):
    default_error_messages = {
        "required": "Enter an email address.",
        "invalid": "Enter an email address like name@example.org.",
    }

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(label="Email address", max_length=254, **kwargs)

    def to_python(self, value: Any) -> str:
        if "\0" in str(value):  # every validator runs, and one of them asks Postgres
            raise forms.ValidationError(self.error_messages["invalid"])
        return (super().to_python(value) or "").lower()


def _unused(email: str) -> None:
    user = User.objects.filter(email=email).first()
    if user is None:
        return
    if user.is_active:
        raise forms.ValidationError("Someone already has an account with this email address.")
    raise forms.ValidationError(
        "This address has an account that is deactivated. An admin can open it under Users and make it active again."
    )


def _name_field(**kwargs: Any) -> TextField:
    return TextField(label="Full name", max_length=120, error_messages={"required": "Enter a name."}, **kwargs)


class RoleForm(forms.Form):
    role = forms.ChoiceField(
        choices=Role,
        widget=forms.RadioSelect,
        help_text="Staff apply and report. Reviewers decide. Admins manage users, rounds and factors. "
        "Auditors read all that was submitted, and change nothing.",
        error_messages={"required": "Choose a role."},
    )
    district = forms.ModelChoiceField(
        District.objects.all(), required=False, empty_label="Choose a district", help_text="For district staff only."
    )

    def clean(self) -> dict[str, Any]:
        super().clean()
        if self.cleaned_data.get("role") != Role.STAFF:
            self.cleaned_data["district"] = None
        elif "district" in self.cleaned_data and not self.cleaned_data["district"]:
            self.add_error("district", "Choose the district that this person works for.")
        return self.cleaned_data


class InviteForm(RoleForm):
    email = AccountEmailField(validators=[_unused])

    field_order = ["email"]


class UserForm(RoleForm, UnchangedSinceLoadedForm):
    name = _name_field()
    is_active = forms.BooleanField(
        label="Active",
        required=False,
        help_text="Clear this to deactivate the account. Its sessions, API tokens and reset links end. "
        "Its work stays on record.",
    )

    class Meta:
        model = User
        fields = ["name", "role", "district", "is_active"]

    def __init__(self, *args: Any, editor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance == editor:
            # This is also what keeps the site from losing its last admin.
            self.fields["role"].choices = [(role, role.label) for role in ADMINS]  # type: ignore[attr-defined]
            self.fields["role"].help_text = "Only another admin can give you any other role."
            for name in ("district", "is_active"):
                self.fields[name].disabled = True
                self.fields[name].help_text = "Only another admin can change this for you."


class AcceptInvitationForm(forms.Form):
    name = _name_field(help_text="Shown on project timelines and reports beside what you do.")
    email = AccountEmailField(validators=[_unused])
    password = forms.CharField(
        strip=False,
        max_length=1000,
        help_text="At least 12 characters. A few unrelated words make a good one.",
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        validators=[validate_password],
        error_messages={"required": "Choose a password."},
    )
    password_again = forms.CharField(
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        error_messages={"required": "Type the password again."},
    )

    def __init__(self, data: Any, *, invitation: Invitation) -> None:
        super().__init__(data, initial={"email": invitation.email})
        self.fields["email"].disabled = bool(invitation.email)

    def clean_password_again(self) -> str:
        again: str = self.cleaned_data["password_again"]
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError("The two passwords differ. Type them again.")
        return again
