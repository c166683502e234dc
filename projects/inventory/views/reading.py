from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from projects.inventory import permissions, reports
from projects.inventory.permissions import public_for_the_example
from projects.models import Inventory
from projects.reports.calculation import equations_pdf
from quantifier.accounts.permissions import SignedInRequest
from quantifier.methods.inventory import METHOD
from quantifier.methods.inventory.changes import net_change
from quantifier.methods.places import slug
from quantifier.pdf import render_shared_pdf
from quantifier.spreadsheets.tables.inventory_file import write_counties
from quantifier.web.downloads import download
from quantifier.web.rate_limits import limited_documents


def _filename(inventory: Inventory, ending: str) -> str:
    return f"{slug(inventory.name)[:60] or 'inventory'}-{inventory.year}{ending}"


@login_not_required
@require_safe
def inventory_list(request: HttpRequest) -> HttpResponse:
    inventories = permissions.own_inventories(request).prefetch_related("rows")
    return render(request, "inventory/list.html", {"inventories": inventories, "example": permissions.example()})


@public_for_the_example
@require_safe
def inventory_page(request: HttpRequest, key: str) -> HttpResponse:
    inventory = permissions.get_inventory(request, key)
    entered = {county.name for county in inventory.counties}
    context = {
        "inventory": inventory,
        "events": [] if inventory.is_example else list(inventory.events.all()[:50]),
        "has_counties": bool(entered),
        "to_enter": []
        if inventory.is_example
        else [name for name in inventory.district.counties if name not in entered],
    }
    if entered:
        context |= reports.figures(reports.emissions_of(inventory), inventory)
    return render(request, "inventory/page.html", context)


@public_for_the_example
@require_safe
@limited_documents()
def inventory_pdf(request: HttpRequest, key: str) -> HttpResponse:
    inventory = permissions.get_inventory(request, key)
    emissions = reports.emissions_of(inventory)
    content = equations_pdf(
        emissions,
        once=inventory.is_example,
        inventory=inventory,
        **reports.figures(emissions, base_year=inventory.year),
    )
    return download(content, _filename(inventory, ".pdf"))


@public_for_the_example
@require_safe
@limited_documents()
def inventory_xlsx(request: HttpRequest, key: str) -> HttpResponse:
    inventory = permissions.get_inventory(request, key)
    return download(reports.inventory_workbook(inventory), _filename(inventory, ".xlsx"))


@public_for_the_example
@require_safe
@limited_documents()
def inputs_xlsx(request: HttpRequest, key: str) -> HttpResponse:
    """An inventory's inputs as a workbook. With no counties yet, it is a template with the district's."""
    inventory = permissions.get_inventory(request, key)
    content = write_counties(inventory.counties, () if inventory.counties else inventory.district.counties)
    return download(content, _filename(inventory, "-inputs.xlsx"))


@require_safe
def compare(request: SignedInRequest, key: str, kind: str = "page") -> HttpResponse:
    inventory = permissions.get_own_inventory(request, key)
    others = [*permissions.own_inventories(request).exclude(pk=inventory.pk), permissions.example()]
    baseline = permissions.get_inventory(request, request.GET["baseline"]) if request.GET.get("baseline") else others[0]
    before = baseline.emissions()
    after = inventory.emissions()
    change = net_change(before, after)
    notes = list(dict.fromkeys([*reports.change_notes(inventory, baseline, change), *before.notes, *after.notes]))
    if kind == "xlsx":
        content = reports.change_workbook(inventory, baseline, (before, after), change, notes)
        return download(content, _filename(inventory, "-net-change.xlsx"))
    context = {"folder": METHOD, "inventory": inventory, "baseline": baseline, "change": change, "notes": notes}
    if kind == "pdf":
        return download(
            render_shared_pdf("inventory/compare_pdf.html", context), _filename(inventory, "-net-change.pdf")
        )
    return render(request, "inventory/compare.html", context | {"others": others})
