"""Puts sign-ins, and changes to how someone signs in, in the audit trail."""

from typing import Any

from allauth.account import signals as account
from allauth.mfa import signals as mfa
from allauth.mfa.models import Authenticator
from django.contrib import messages
from django.contrib.auth import signals as auth
from django.contrib.auth import update_session_auth_hash
from django.dispatch import receiver
from django.http import HttpRequest

from quantifier.accounts import audit, password_resets, tokens
from quantifier.accounts.models import User


@receiver(account.user_logged_in)
def _signed_in(user: User, **details: Any) -> None:
    audit.record(user, user.email, "Signed in by single sign-on" if details.get("sociallogin") else "Signed in")


@receiver(auth.user_login_failed)
def _wrong_password(credentials: dict[str, Any], **details: Any) -> None:
    """Records a wrong password, but only for a known address: anything else typed there may be a password."""
    if user := User.objects.filter(email=str(credentials.get("email", "")).lower()).first():
        audit.record(None, user.email, "Failed to sign in")


@receiver([account.password_changed, account.password_reset, account.password_set])
def _new_password(user: User, **details: Any) -> None:
    audit.record(user, user.email, "Chose a new password")


@receiver(account.password_reset)
def _password_reset(request: HttpRequest, user: User, **details: Any) -> None:
    password_resets.end_links(user)
    if tokens.revoke_all(user, user):
        messages.info(request, "Your API tokens are revoked too. Sign in to make new ones.", fail_silently=True)


@receiver(mfa.authenticator_added)
def _two_factor_on(request: HttpRequest, user: User, authenticator: Authenticator, **details: Any) -> None:
    if authenticator.type == Authenticator.Type.TOTP:
        user.end_sessions()  # the others began with a password alone
        update_session_auth_hash(request, user)
        audit.record(user, user.email, "Turned on two-factor sign-in")


@receiver(mfa.authenticator_removed)
def _two_factor_off(user: User, authenticator: Authenticator, **details: Any) -> None:
    if authenticator.type == Authenticator.Type.TOTP:
        audit.record(user, user.email, "Turned off two-factor sign-in")
