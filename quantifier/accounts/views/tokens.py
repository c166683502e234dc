from datetime import timedelta

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from quantifier.accounts import tokens
from quantifier.accounts.models import User
from quantifier.accounts.permissions import SignedInRequest
from quantifier.web.forms import TextField
from quantifier.web.kept_input import form_data

_USUAL_DAYS = 90


class TokenForm(forms.Form):
    name = TextField(max_length=80, help_text="What will use it.", error_messages={"required": "Name the token."})
    days = forms.TypedChoiceField(
        label="Expires after",
        choices=[(7, "7 days"), (30, "30 days"), (_USUAL_DAYS, "90 days"), (365, "1 year")],
        coerce=int,
        initial=_USUAL_DAYS,
        required=False,
    )


@transaction.atomic
def token_list(request: SignedInRequest) -> HttpResponse:
    form = TokenForm(form_data(request))
    secret = ""
    if request.method == "POST" and form.is_valid():
        User.objects.select_for_update(no_key=True).values("pk").get(pk=request.user.pk)
        if request.user.api_tokens.filter(name=form.cleaned_data["name"]).exists():
            form.add_error("name", "You have a token of this name. Revoke it first, or choose another name.")
        else:
            expires_on = timezone.localdate() + timedelta(form.cleaned_data["days"] or _USUAL_DAYS)
            secret = tokens.issue(request.user, form.cleaned_data["name"], expires_on)
            form = TokenForm()
    return render(
        request, "accounts/tokens.html", {"form": form, "secret": secret, "tokens": request.user.api_tokens.all()}
    )


@require_POST
def revoke(request: SignedInRequest, pk: int) -> HttpResponse:
    if token := request.user.api_tokens.filter(pk=pk).first():
        tokens.revoke(request.user, token)
        messages.success(request, f"Revoked “{token}”. It no longer works.")
    return redirect("api-tokens")
