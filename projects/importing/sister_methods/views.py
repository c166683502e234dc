"""The pages of these imports.

The upload page's form says `steps`. A program that posts to the same address without it gets the one-step answer.
"""

from collections.abc import Callable
from typing import cast
from uuid import uuid4

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse

from projects.calculators import views as calculators
from projects.importing.sister_methods.targets import BaselineFile, CalculatorEntries, Counties, ForecastFile
from projects.importing.views import at_step
from projects.inventory import permissions
from projects.inventory.views import extras, filling
from quantifier.accounts.permissions import SignedInRequest
from quantifier.web.rate_limits import limited_documents

_PARTS: dict[str, tuple[type[Counties | BaselineFile | ForecastFile], Callable[..., HttpResponse]]] = {
    "counties": (Counties, filling.import_counties),
    "baseline": (BaselineFile, extras.baseline),
    "forecast": (ForecastFile, extras.import_forecast),
}


def _is_in_one_step(request: HttpRequest, step: str) -> bool:
    return step == "import" and request.method == "POST" and "steps" not in request.POST


def inventory_step(request: SignedInRequest, key: str, part: str, step: str) -> HttpResponse:
    if part not in _PARTS:
        raise Http404
    target, in_one_step = _PARTS[part]
    if _is_in_one_step(request, step) or "remove" in request.GET:
        return in_one_step(request, key)
    return at_step(request, target(request.user, permissions.get_own_inventory(request, key)), step)


@login_not_required
def calculator_step(request: HttpRequest, method: str, step: str) -> HttpResponse:
    if method not in calculators.CALCULATORS or not calculators.CALCULATORS[method].entries:
        raise Http404
    if _is_in_one_step(request, step):
        return calculators.open_spreadsheet(request, method)
    if request.method == "POST" and "typing" not in request.POST:
        return _limited_step(request, method, step)
    return _step(request, method, step)


def _step(request: HttpRequest, method: str, step: str) -> HttpResponse:
    """A visitor who is not signed in is known by their session, which begins with their first file."""
    if request.FILES:
        request.session.setdefault("visitor", uuid4().hex)
    visitor = request.session.get("visitor", uuid4().hex)
    target = CalculatorEntries(visitor, calculators.CALCULATORS[method], calculators.chosen_factor_set(request, method))
    return at_step(cast(SignedInRequest, request), target, step)  # these steps ask nothing of the user


_limited_step = limited_documents(methods=("POST",))(_step)
