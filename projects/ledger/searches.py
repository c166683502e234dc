"""Keeps what is typed in a ledger's search out of addresses, and so out of logs. It is often a household's name."""

from django.core.cache import cache
from django.http import QueryDict
from django.utils.crypto import salted_hmac

from quantifier.accounts.models import User

_KEPT_SECONDS = 12 * 60 * 60


def _slot(user: User, reference: str, mark: str) -> str:
    """Erasing a project's households deletes whatever has its reference in the key."""
    return f"search:{user.pk}:{reference}:{mark}"


def without_text(user: User, reference: str, query: QueryDict) -> QueryDict:
    """The query with `found`, a mark that says nothing to anyone else, in place of `search`."""
    safe = query.copy()
    if "search" not in query:
        return safe
    del safe["search"]
    safe.pop("found", None)
    if text := str(query["search"]).strip():
        mark = safe["found"] = salted_hmac(__name__, _slot(user, reference, text)).hexdigest()[:16]
        cache.set(_slot(user, reference, mark), text, _KEPT_SECONDS)
    return safe


def with_text(user: User, reference: str, query: QueryDict) -> QueryDict:
    """The reverse, for as long as the text is kept."""
    whole = query.copy()
    mark = query.get("found", "")
    if len(mark) == 16 and mark.isascii() and mark.isalnum() and "search" not in query:
        whole["search"] = cache.get(_slot(user, reference, mark), "")
    return whole
