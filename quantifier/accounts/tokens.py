"""Personal tokens for the API. One acts as its user does, with whatever role they have now."""

import hashlib
import secrets

from django.db import transaction
from django.utils import timezone

from quantifier.accounts import audit
from quantifier.accounts.models import ApiToken, User

_PREFIX = "qtf_"  # so that secret scanners and people can tell what it is


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def issue(user: User, name: str) -> str:
    secret = _PREFIX + secrets.token_urlsafe(32)
    user.api_tokens.create(name=name, digest=_digest(secret))
    audit.record(user, user.email, f"Made the API token “{name}”")
    return secret


@transaction.atomic
def revoke(actor: User, token: ApiToken) -> None:
    audit.record(actor, token.user.email, f"Revoked the API token “{token}”")
    token.delete()


def user_of(secret: str) -> User | None:
    token = ApiToken.objects.select_related("user").filter(digest=_digest(secret), user__is_active=True).first()
    if token and token.last_used_on != (today := timezone.localdate()):
        ApiToken.objects.filter(pk=token.pk).update(last_used_on=today)
    return token.user if token else None
