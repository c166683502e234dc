"""Filling an inventory from a spreadsheet, and its change-outs from vouchers. Both show what will change first."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.core import signing
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from projects.inventory import editing, permissions, vouchers
from projects.inventory.forms import FillForm
from projects.models import Inventory
from quantifier.accounts.permissions import SignedInRequest
from quantifier.errors import RefusedError
from quantifier.formats import day
from quantifier.methods import inventory as method
from quantifier.methods.calculation import InputError
from quantifier.methods.inventory import County
from quantifier.methods.inventory.changes import program_effect
from quantifier.methods.inventory.tables import CHANGE_OUTS
from quantifier.spreadsheets.tables.inventory_file import read_counties
from quantifier.web.forms import posted_number, refusal_on
from quantifier.web.kept_input import form_data
from quantifier.web.navigation import is_htmx
from quantifier.web.uploads import UploadForm


def _salt(inventory: Inventory) -> str:
    return f"counties of inventory {inventory.pk}"


def import_counties(request: SignedInRequest, key: str) -> HttpResponse:
    inventory = permissions.get_own_inventory(request, key)
    form = UploadForm(request)
    seen = editing.last_change(inventory)
    factor_set = inventory.factor_set.load()
    read = form.read(lambda content: read_counties(content, factor_set))
    if read is None:
        return render(request, "inventory/import.html", {"inventory": inventory, "form": form})
    plain = {county.name: {name: str(value) for name, value in county.values.items()} for county in read.entries}
    marked = [county.name for county in read.entries if county.has_stand_ins]
    emissions = method.estimate(read.entries, factor_set)
    context = {
        "inventory": inventory,
        "changes": editing.changes_to(inventory, read.entries),
        "matrix": emissions.by_county,
        "notes": [*read.notes, *emissions.notes],
        "held": signing.dumps([seen, plain, marked], salt=_salt(inventory), compress=True),
    }
    return render(request, "inventory/import_preview.html", context)


@require_POST
def confirm_import(request: SignedInRequest, key: str) -> HttpResponse:
    inventory = permissions.get_own_inventory(request, key)
    try:
        seen, plain, *marked = signing.loads(request.POST.get("held", ""), salt=_salt(inventory))
        counties = [
            County(name, {k: Decimal(v) for k, v in values.items()}, has_stand_ins=any(name in each for each in marked))
            for name, values in plain.items()
        ]
        editing.put_counties(request.user, inventory, counties, "Imported a spreadsheet", seen)
    except signing.BadSignature:
        return redirect(inventory.url("import-inventory"))
    except RefusedError as refusal:
        messages.error(request, f"Nothing was imported. {refusal}")
        return redirect(inventory.url("import-inventory"))
    messages.success(request, "The spreadsheet is imported.")
    return redirect(inventory)


def fill_from_vouchers(request: SignedInRequest, key: str) -> HttpResponse:
    inventory = permissions.get_own_inventory(request, key)
    form = FillForm(form_data(request), inventory=inventory)
    context: dict[str, Any] = {"inventory": inventory, "form": form, "seen": editing.last_change(inventory)}
    if form.is_valid():
        found = vouchers.tally(inventory, **form.cleaned_data)
        counties = found.filled(inventory)
        if request.method == "POST" and "fill" in request.POST and not is_htmx(request):
            with refusal_on(form, lead="Nothing was changed. "):
                _fill(request, inventory, found, counties)
                return redirect(f"{inventory.get_absolute_url()}#program")
        context |= _preview(inventory, found, counties)
    return render(request, "inventory/fill.html#live" if is_htmx(request) else "inventory/fill.html", context)


def _fill(request: SignedInRequest, inventory: Inventory, found: vouchers.VoucherTally, counties: list[County]) -> None:
    if not found.columns:
        raise RefusedError("No approved voucher of these dates is in this inventory's counties.")
    summary = f"Filled the change-outs from approved vouchers through {day(found.through)}"
    editing.put_counties(request.user, inventory, counties, summary, posted_number(request, "seen"))
    messages.success(request, f"{summary}.")


def _preview(inventory: Inventory, found: vouchers.VoucherTally, counties: list[County]) -> dict[str, Any]:
    rows = [
        (new.name, [(new.change_outs[key], old.change_outs[key]) for key in CHANGE_OUTS])
        for old, new in zip(inventory.counties, counties, strict=True)
    ]
    context = {"tally": found, "columns": CHANGE_OUTS.values(), "rows": rows}
    context["runs_past_the_year"] = found.through.year > inventory.year
    try:
        return context | {"effect": program_effect(method.estimate(counties, inventory.factor_set.load()))}
    except InputError as error:
        return context | {"obstacle": error}
