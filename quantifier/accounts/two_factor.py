"""Two-factor sign-in: anyone may use it, and admins can require it of reviewers and admins."""

from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from django.db import transaction

from quantifier.accounts import audit, password_resets, tokens
from quantifier.accounts.models import SignInPolicy, User


def is_set_up(user: User) -> bool:
    return bool(Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP).exists())


def is_required() -> bool:
    return SignInPolicy.objects.filter(requires_two_factor=True).exists()


def is_required_of(user: User) -> bool:
    return not user.is_district_staff and is_required()


def is_lacking(user: User) -> bool:
    return is_required_of(user) and not is_set_up(user)


@transaction.atomic
def require(admin: User, required: bool) -> None:
    if required != is_required():
        SignInPolicy.objects.update_or_create(pk=1, defaults={"requires_two_factor": required})
        audit.record(admin, "The site", f"Made two-factor sign-in {'required' if required else 'optional'}")


@transaction.atomic
def reset(actor: User | None, user: User) -> None:
    """Whoever has the lost phone may have a session, a token or a reset link too."""
    Authenticator.objects.filter(user=user).delete()
    user.end_sessions()
    password_resets.end_links(user)
    tokens.revoke_all(actor, user)
    audit.record(actor, user.email, "Reset two-factor sign-in")


class Adapter(DefaultMFAAdapter):
    error_messages = {
        **DefaultMFAAdapter.error_messages,
        "incorrect_code": "That code is not right. Try the app's next one.",
        "cannot_delete_authenticator": "Two-factor sign-in is required for your role, so it cannot be turned off.",
    }

    def can_delete_authenticator(self, authenticator: Authenticator) -> bool:
        return not is_required_of(authenticator.user)
