"""Creating, copying, describing and deleting an inventory, and typing its counties."""

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from projects.inventory import editing, permissions
from projects.inventory.forms import CountyForm, DetailsForm
from projects.inventory.permissions import public_for_the_example
from projects.models import Inventory, InventoryCounty
from quantifier.accounts.permissions import SignedInRequest, for_staff
from quantifier.methods.inventory import METHOD
from quantifier.methods.places import slug
from quantifier.web.forms import refusal_on
from quantifier.web.kept_input import form_data
from quantifier.web.navigation import is_htmx


def _warn(request: SignedInRequest, notes: list[str]) -> None:
    for note in notes:
        messages.warning(request, note)


@for_staff
def create(request: SignedInRequest, key: str | None = None) -> HttpResponse:
    """Starts an inventory or, with a key, a copy of that one."""
    source = permissions.get_inventory(request, key) if key else None
    new = Inventory(year=timezone.localdate().year)
    if source:
        notes = "" if source.is_example else source.notes
        new = Inventory(name=f"Copy of {source}"[:120], year=source.year, factor_set=source.factor_set, notes=notes)
    form = DetailsForm(form_data(request), instance=new)
    if request.method == "POST" and form.is_valid():
        with refusal_on(form, "factor_set", lead="With these factors, "):
            made = editing.create(request.user, form.instance, form.cleaned_data["start_key"], source)
            if source:
                _warn(request, editing.left_out_of_copy(source, made.year))
            return redirect(made)
    return render(request, "inventory/create.html", {"form": form, "source": source})


@transaction.atomic
def details(request: SignedInRequest, key: str) -> HttpResponse:
    inventory = permissions.get_own_inventory(request, key)
    editing.lock(inventory)
    before = {name: getattr(inventory, name) for name in DetailsForm.Meta.fields}
    form = DetailsForm(form_data(request), instance=inventory)
    if request.method == "POST" and form.is_valid():
        with refusal_on(form, "factor_set", lead="With these factors, "):
            editing.check(inventory, inventory.counties)
            if edits := [
                f"{form[n].label} was: {old or 'empty'}" for n, old in before.items() if n in form.changed_data
            ]:
                editing.record(form.save(), request.user, "Changed the details", edits)
                _warn(request, editing.follow_new_year(request.user, inventory, before["year"]))
            return redirect(inventory)
    return render(request, "inventory/details.html", {"form": form, "inventory": inventory, "name": before["name"]})


def delete(request: SignedInRequest, key: str) -> HttpResponse:
    inventory = permissions.get_own_inventory(request, key)
    if request.method == "POST":
        with transaction.atomic():
            editing.lock(inventory)
            if request.POST.get("seen") == str(editing.last_change(inventory)):
                inventory.delete()
                messages.success(request, f"Deleted “{inventory}”.")
                return redirect("inventories")
        messages.warning(request, "The inventory changed after you opened this page. Look at it before you delete it.")
    return render(request, "inventory/delete.html", {"inventory": inventory, "seen": editing.last_change(inventory)})


def _row(inventory: Inventory, county: str) -> InventoryCounty:
    for each in inventory.counties:
        if slug(each.name) == county:
            return (
                InventoryCounty(**InventoryCounty.columns(each))
                if inventory.is_example
                else inventory.rows.get(county=each.name)
            )
    raise Http404("This inventory has no such county. Someone may have removed it.")


def add_county(request: SignedInRequest, key: str) -> HttpResponse:
    return _county_page(request, permissions.get_own_inventory(request, key), "")


@public_for_the_example
def edit_county(request: SignedInRequest, key: str, county: str) -> HttpResponse:
    return _county_page(request, permissions.get_inventory(request, key), county)


@transaction.atomic
def _county_page(request: SignedInRequest, inventory: Inventory, county: str) -> HttpResponse:
    saving = request.method == "POST" and not is_htmx(request) and not inventory.is_example
    if saving:
        editing.lock(inventory)
    row = _row(inventory, county) if county else InventoryCounty()
    form = CountyForm(form_data(request), inventory=inventory, row=row, saving=saving)
    form.initial["county"] = request.GET.get("county")
    if saving and form.is_valid():
        entered = form.entered()
        editing.put_counties(request.user, inventory, [entered], f"{'Edited' if county else 'Added'} {entered.name}")
        messages.success(request, f"Saved {entered.name}.")
        return redirect(inventory)
    context = {"folder": METHOD, "inventory": inventory, "form": form, "benefits": form.benefits}
    return render(request, "figures/live.html#update" if is_htmx(request) else "inventory/county.html", context)


def remove_county(request: SignedInRequest, key: str, county: str) -> HttpResponse:
    inventory = permissions.get_own_inventory(request, key)
    name = _row(inventory, county).county
    if request.method == "POST":
        editing.remove_county(request.user, inventory, name)
        messages.success(request, f"Removed {name}. Its values are in the history.")
        return redirect(inventory)
    return render(request, "inventory/remove_county.html", {"inventory": inventory, "name": name})
