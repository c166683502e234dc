"""An inventory's baseline and forecast. A file shows what it would give before it is saved."""

from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.core import signing
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from projects.inventory import editing, permissions
from projects.inventory.forms import BaselineForm, ForecastYearForm
from projects.models import Inventory
from quantifier.accounts.permissions import SignedInRequest
from quantifier.errors import RefusedError
from quantifier.methods.inventory import CODES
from quantifier.methods.inventory.changes import Baseline, BaselineRow, net_change
from quantifier.methods.inventory.forecast import ForecastFactor, forecast
from quantifier.spreadsheets.tables import inventory_extras as files
from quantifier.web.downloads import download
from quantifier.web.forms import posted_number, refusal_on
from quantifier.web.kept_input import form_data
from quantifier.web.uploads import UploadForm

_MOST_LISTED = 60


def _preview(
    request: SignedInRequest, inventory: Inventory, held: Any, result: Any, notes: Sequence[str]
) -> HttpResponse:
    context = {
        "inventory": inventory,
        "matrices": result.matrices[:1],
        "notes": [*notes, *result.notes],
        "held": signing.dumps(held, salt=request.path, compress=True),
        "seen": editing.last_change(inventory),
    }
    return render(request, "inventory/extra_preview.html", context)


def _save(request: SignedInRequest, onward: str, save: Callable[[Any, int], None]) -> HttpResponse:
    """Saves a confirmed preview or a removal.

    `save` gets what the preview held, or None for a removal, and the last change that the page showed.
    """
    try:
        held = signing.loads(request.POST["held"], salt=request.path) if "held" in request.POST else None
        save(held, posted_number(request, "seen"))
    except signing.BadSignature:
        return redirect(request.path)
    except RefusedError as refusal:
        messages.error(request, f"Nothing was changed. {refusal}")
        return redirect(request.path)
    return redirect(onward)


def _ask_to_remove(request: SignedInRequest, inventory: Inventory, what: str) -> HttpResponse:
    context = {"inventory": inventory, "what": what, "seen": editing.last_change(inventory)}
    return render(request, "inventory/remove_extra.html", context)


def baseline(request: SignedInRequest, key: str) -> HttpResponse:
    inventory = permissions.get_own_inventory(request, key)

    def save(held: Any, seen: int) -> None:
        name, plain = held or ("", [])
        rows = [BaselineRow.from_text(*row) for row in plain]
        editing.put_baseline(request.user, inventory, name, rows, seen)

    if "held" in request.POST or "remove" in request.POST:
        return _save(request, f"{inventory.get_absolute_url()}#baseline", save)
    if "remove" in request.GET and inventory.baseline_name:
        return _ask_to_remove(request, inventory, f"the baseline “{inventory.baseline_name}”")
    form = BaselineForm(request)
    if read := form.read(files.read_baseline):
        plain = [row.as_text() for row in read.entries]
        change = net_change(Baseline.of(read.entries), inventory.emissions())
        if change.matrices:
            return _preview(request, inventory, (form.cleaned_data["name"], plain), change, read.notes)
        form.add_error("file", "None of its counties is in this inventory, so there is nothing to compare.")
    context = {"inventory": inventory, "form": form, "seen": editing.last_change(inventory), "codes": CODES}
    return render(request, "inventory/baseline.html", context)


def import_forecast(request: SignedInRequest, key: str) -> HttpResponse:
    inventory = permissions.get_own_inventory(request, key)

    def save(held: Any, seen: int) -> None:
        factors = [ForecastFactor(year, code, Decimal(g), Decimal(c), county) for year, code, g, c, county in held]
        editing.put_forecast(request.user, inventory, factors, f"Imported {len(factors):,} forecast factors", seen)

    if "held" in request.POST:
        return _save(request, f"{inventory.get_absolute_url()}#forecast", save)
    form = UploadForm(request)
    if read := form.read(lambda content: files.read_forecast(content, inventory.year)):
        plain = [
            (year, code, str(growth), str(control), county) for year, code, growth, control, county in read.entries
        ]
        return _preview(request, inventory, plain, forecast(inventory.emissions(), read.entries), read.notes)
    return render(request, "inventory/import_forecast.html", {"inventory": inventory, "form": form, "codes": CODES})


def forecast_factors(request: SignedInRequest, key: str) -> HttpResponse:
    inventory = permissions.get_own_inventory(request, key)

    def remove(held: Any, seen: int) -> None:
        year = posted_number(request, "remove")
        kept = [each for each in inventory.forecast if each.year != year]
        if len(kept) < len(inventory.forecast):
            editing.put_forecast(request.user, inventory, kept, f"Removed the forecast for {year}", seen)

    if "remove" in request.POST:
        return _save(request, request.path, remove)
    if (year := request.GET.get("remove")) in {str(each.year) for each in inventory.forecast}:
        return _ask_to_remove(request, inventory, f"the forecast for {year}")
    seen = editing.last_change(inventory)
    form = ForecastYearForm(form_data(request), inventory=inventory)
    if request.method == "POST" and form.is_valid():
        with refusal_on(form, lead="Nothing was saved. "):
            first, *_ = typed = form.factors()
            kept = [each for each in inventory.forecast if (each.year, each.county) != (first.year, first.county)]
            summary = f"Set the forecast for {first.year}"
            if first.county:
                summary += f" in {first.county}"
            editing.put_forecast(request.user, inventory, [*kept, *typed], summary, posted_number(request, "seen"))
            messages.success(request, f"{summary}.")
            return redirect(request.path)
    years = Counter(inventory.forecast_rows.values_list("year", flat=True))
    listed = inventory.forecast if years.total() <= _MOST_LISTED else []
    rows = [(year, count, [each for each in listed if each.year == year]) for year, count in years.items()]
    context = {
        "inventory": inventory,
        "form": form,
        "seen": seen,
        "years": rows,
        "names": {c.key: c.name for c in CODES},
    }
    return render(request, "inventory/forecast.html", context)


@require_safe
def spreadsheet(request: SignedInRequest, key: str, kind: str) -> HttpResponse:
    """What the inventory has, to change and import again. With none yet, it is a template."""
    inventory = permissions.get_own_inventory(request, key)
    blank = [BaselineRow(county.name, code.key, {}) for county in inventory.counties for code in CODES]
    content = (
        files.write_baseline(inventory.baseline or blank)
        if kind == "baseline"
        else files.write_forecast(inventory.forecast)
    )
    return download(content, f"{kind}-{inventory.year}.xlsx")
