"""An inventory is seen by its district's staff alone. The example is seen by anyone, and changed by nobody."""

from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from factors.bundled import bundled_set
from factors.models import FactorSetVersion
from projects.models import Inventory
from projects.models.inventory import EXAMPLE
from quantifier.methods.inventory import METHOD, County
from quantifier.methods.inventory.changes import BaselineRow
from quantifier.spreadsheets.tables.inventory_extras import read_baseline
from quantifier.spreadsheets.tables.inventory_file import read_counties
from quantifier.web.middleware import send_to_sign_in

_EXAMPLE_FACTORS = "inventory.v1"
_EXAMPLE_NOTES = (
    "The inputs are those of the San Joaquin Valley Unified APCD's 2015 inventory, with the change-outs of its Burn "
    "Cleaner program. Wood stove results match its Table A-12. Fireplace results are about 0.1% under its Table A-4, "
    "which used a burn rate with one more digit than it prints."
)


@cache
def _example_counties() -> list[County]:
    content = (Path(__file__).parent / "data" / "sjv-2015.csv").read_bytes()
    return read_counties(content, bundled_set(METHOD, _EXAMPLE_FACTORS)).entries


@cache
def _example_baseline() -> list[BaselineRow]:
    return read_baseline((Path(__file__).parent / "data" / "carb-2015.csv").read_bytes()).entries


def example() -> Inventory:
    version = FactorSetVersion.objects.named(_EXAMPLE_FACTORS)
    if version is None:
        raise Http404
    found = Inventory(district_id="SJU", name="San Joaquin Valley", year=2015, notes=_EXAMPLE_NOTES, factor_set=version)
    found.counties = _example_counties()
    found.forecast = []
    found.baseline = _example_baseline()
    found.baseline_name = "CARB's earlier estimate for 2015"
    return found


def own_inventories(request: HttpRequest) -> QuerySet[Inventory]:
    district = getattr(request.user, "district_id", None)
    return Inventory.objects.filter(district_id=district).select_related("district", "factor_set")


def get_own_inventory(request: HttpRequest, key: str) -> Inventory:
    if not (key.isascii() and key.isdigit() and len(key) < 18):
        raise Http404
    return get_object_or_404(own_inventories(request), pk=key)


def get_inventory(request: HttpRequest, key: str) -> Inventory:
    return example() if key == EXAMPLE else get_own_inventory(request, key)


def public_for_the_example(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: HttpRequest, key: str, **more: Any) -> HttpResponse:
        return (
            view(request, key, **more) if key == EXAMPLE or request.user.is_authenticated else send_to_sign_in(request)
        )

    return login_not_required(guarded)
