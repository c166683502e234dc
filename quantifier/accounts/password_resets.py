"""Making and ending password reset links. A person has one at most."""

import uuid
from datetime import timedelta
from typing import Any

from allauth.account.forms import ResetPasswordForm, default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse

from quantifier.accounts import audit
from quantifier.accounts.forms import AccountEmailField
from quantifier.accounts.models import ResetLink, User
from quantifier.mail import outbox
from quantifier.mail.models import Email
from quantifier.web.navigation import site_url

EMAIL_KIND = "password reset"
_TRIED_FOR = timedelta(days=1)  # nobody is still waiting for it after that


def _replace_link(address: str, made_by: User | None) -> ResetLink:
    fresh = {"key": uuid.uuid4(), "made_by": made_by}
    link, _ = ResetLink.objects.update_or_create(email=address, defaults=fresh)
    Email.objects.filter(kind=EMAIL_KIND, to=address).delete()
    return link


def _path(user: User) -> str:
    keys = {"uidb36": user_pk_to_url_str(user), "key": default_token_generator.make_token(user)}
    return reverse("account_reset_password_from_key", kwargs=keys)


@transaction.atomic
def make_link(admin: User, user: User) -> str:
    """The path of a new link, for an admin to pass on."""
    _replace_link(user.email, admin)
    audit.record(admin, user.email, "Made a password reset link")
    return _path(user)


def end_links(user: User) -> None:
    """Ends the user's own link, and any that they made for others."""
    ResetLink.objects.filter(Q(email=user.email) | Q(made_by=user)).delete()


class RequestResetForm(ResetPasswordForm):
    """Asks for a link by email. It does not look for the account, so its time cannot show whether there is one."""

    email = AccountEmailField(widget=ResetPasswordForm.base_fields["email"].widget)

    def clean_email(self) -> str:
        return str(self.cleaned_data["email"])

    @transaction.atomic
    def save(self, request: HttpRequest, **kwargs: Any) -> str:
        address: str = self.cleaned_data["email"]
        if settings.EMAIL_CONFIGURED:  # or a stranger could end a link that an admin made, with none in its place
            link = _replace_link(address, made_by=None)
            subject = "Reset your Quantifier password"
            outbox.queue(EMAIL_KIND, link.key, [address], subject, site_url=site_url(request), tried_for=_TRIED_FOR)
        return address


@transaction.atomic
def write_email(email: Email) -> str | None:
    link = ResetLink.objects.filter(key=email.key).select_for_update().first()
    if link is None:
        return None
    user = User.objects.filter(email=link.email, is_active=True).first()
    if user is None:
        link.delete()
        return None
    return render_to_string("accounts/reset_email.txt", {"link": outbox.link_to(_path(user), email)})
