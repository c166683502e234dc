"""Holds what someone typed while they sign in again, and hands it back to the form."""

from django.contrib import messages
from django.http import HttpRequest, QueryDict

_KEY = "kept_input"
_MAX_LENGTH = 200_000


def keep(request: HttpRequest) -> bool:
    """Keeps a refused request's input, and says whether it did.

    Only for requests known to come from our own pages. Forms with a password are never kept.
    """
    typed = request.POST.copy()
    typed.pop("csrfmiddlewaretoken", None)
    encoded = typed.urlencode()
    if not typed or len(encoded) > _MAX_LENGTH or any("password" in name for name in typed):
        return False
    request.session[_KEY] = {**request.session.get(_KEY, {}), request.path: encoded}
    return True


def form_data(request: HttpRequest) -> QueryDict | None:
    """What to bind this page's form to: the POST, or else input that was kept. Act on it only in a POST."""
    if request.method == "POST":
        return request.POST
    kept = request.session.get(_KEY, {})
    if request.path not in kept:
        return None
    request.session.modified = True
    messages.info(request, "We kept what you had typed. Check it, then continue.")
    return QueryDict(kept.pop(request.path))
