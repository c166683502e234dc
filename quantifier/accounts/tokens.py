"""Personal tokens for the API. One acts as its user does, with whatever role they have now."""

import hashlib
import secrets
from datetime import date

from django.db import transaction
from django.utils import timezone

from quantifier.accounts import audit
from quantifier.accounts.models import ApiToken, User
from quantifier.formats import day

_PREFIX = "qtf_"  # so that secret scanners and people can tell what it is


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def issue(user: User, name: str, expires_on: date | None = None) -> str:
    secret = _PREFIX + secrets.token_urlsafe(32)
    user.api_tokens.create(name=name, digest=_digest(secret), expires_on=expires_on)
    audit.record(
        user, user.email, f"Made the API token “{name}”", [f"Works through {day(expires_on)}"] if expires_on else []
    )
    return secret


@transaction.atomic
def revoke(actor: User | None, token: ApiToken) -> None:
    audit.record(actor, token.user.email, f"Revoked the API token “{token}”")
    token.delete()


@transaction.atomic
def revoke_all(actor: User | None, user: User) -> int:
    """Whoever had the account before a reset may have made one. Gives how many there were."""
    tokens = list(user.api_tokens.all())
    for token in tokens:
        revoke(actor, token)
    return len(tokens)


def user_of(secret: str) -> User | None:
    token = ApiToken.objects.select_related("user").filter(digest=_digest(secret), user__is_active=True).first()
    if token is None or token.has_expired:
        return None
    if token.last_used_on != (today := timezone.localdate()):
        ApiToken.objects.filter(pk=token.pk).update(last_used_on=today)
    return token.user
