"""Reading the waiting list, and searching all of a district's applicants."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from projects.ledger import households, searches
from projects.models.applicants import APPLICATION_FIELDS
from projects.waiting_list import editing, search
from projects.waiting_list.files import files_of_applicants, files_of_vouchers, joined, vouchers_of
from projects.waiting_list.ordering import Place
from projects.waiting_list.selection import NOT_MAILED, ListRequest, factor_set_for, positions, programs
from quantifier.accounts.permissions import SignedInRequest, district_of, for_staff
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.tables.voucher_sheets import readable_xlsx
from quantifier.spreadsheets.tables.vouchers.households import detail_columns
from quantifier.vouchers.stages import VoucherStage
from quantifier.web.downloads import download
from quantifier.web.forms import TextField

_PER_PAGE = 50
_LONGEST_SEARCH = 200


@for_staff
def waiting_list(request: SignedInRequest) -> HttpResponse:
    asked = ListRequest.of(request)
    funding = asked.funding
    page = Paginator(asked.filtered, _PER_PAGE).get_page(request.GET.get("page"))
    selected = positions(asked.selected)
    context = {
        "asked": asked,
        "programs": programs(),
        "funding": funding,
        "cost": _cost(asked, asked.places),
        "reach": funding.reach(asked.places),
        "page": page,
        "rows": [(place, funding.cost_of(place), place.position in selected) for place in page],
        "is_filtered": request.GET.get("show") == NOT_MAILED,
        "asks_about_households": households.is_undecided(asked.district),
    }
    return render(request, "waiting_list/list.html", context | _selection(asked, list(page)))


def _cost(asked: ListRequest, places: Sequence[Place]) -> Decimal:
    return sum(filter(None, map(asked.funding.cost_of, places)), Decimal(0))


def _selection(asked: ListRequest, shown: list[Place]) -> dict[str, Any]:
    """What the page needs to keep a selection, and to show its count and total."""
    is_all = "all" in asked.query
    selected = positions(asked.selected)
    on_this_page = positions(shown)
    # With "all", the ones to remember are those that were cleared.
    named = (place for place in asked.filtered if (place.position in selected) != is_all)
    elsewhere = [place for place in named if place.position not in on_this_page]
    return {
        "is_all": is_all,
        "all_amount": _cost(asked, asked.filtered),
        "selected_amount": _cost(asked, asked.selected),
        "shown": joined(place.file for place in shown),
        "elsewhere": joined(place.file for place in elsewhere),
        "elsewhere_count": len(elsewhere),
        "elsewhere_amount": _cost(asked, elsewhere),
    }


@for_staff
@require_POST
def set_order(request: SignedInRequest) -> HttpResponse:
    asked = ListRequest.of(request)
    is_on = request.POST.get("order") == "priority"
    editing.set_priority_first(request.user, asked.district, is_on)
    messages.success(request, "Priority populations come first." if is_on else "The list is in order of application.")
    return redirect(asked.url())


@for_staff
def export(request: SignedInRequest) -> HttpResponse:
    asked = ListRequest.of(request)
    factor_set = factor_set_for(asked.district, asked.program.method)
    own = asked.program.vouchers.layout.columns(factor_set, date.max)
    columns = [each for each in own if each.key in APPLICATION_FIELDS and each.key not in ("stage", "denied")]
    private = [each for each in detail_columns(asked.district.keeps_households) if each.key != "denial_reason"]
    columns = [Column("position", "Position", ()), columns[0], *private[1:], *columns[1:], private[0]]

    def row(place: Place) -> list[object]:
        values = place.file.record._asdict() | place.file.details._asdict() | {"position": place.position}
        return [values[column.key] for column in columns]

    return download(readable_xlsx(map(row, asked.places), columns), "waiting-list.xlsx")


@for_staff
def off_the_list(request: SignedInRequest) -> HttpResponse:
    """Everyone who was denied, and those who withdrew before they were in any project."""
    asked = ListRequest.of(request)
    method = asked.program.method
    denied = vouchers_of(asked.district).filter(project__round__factor_set__method=method).exclude(denied="")
    files = files_of_applicants(asked.district.applicants.filter(method=method, stage=VoucherStage.CANCELLED))
    files += files_of_vouchers(denied)
    files.sort(key=lambda file: file.record.applied_on or date.min, reverse=True)
    page = Paginator(files, _PER_PAGE).get_page(request.GET.get("page"))
    context = {"asked": asked, "page": page, "found": search.with_positions(asked.district, page)}
    return render(request, "waiting_list/off_the_list.html", context)


@for_staff
def find(request: SignedInRequest) -> HttpResponse:
    """What is typed is posted, so that a name reaches no address or log."""
    district = district_of(request)
    scope = households.whole_district(district)
    if request.method == "POST":
        query = QueryDict(mutable=True)
        query["search"] = _as_searched(request.POST)
        return redirect(f"{request.path}?{searches.without_text(request.user, scope, query).urlencode()}")
    text = _as_searched(searches.with_text(request.user, scope, request.GET))
    files = search.search(district, text) if text else []
    context = {
        "text": text,
        "found": search.with_positions(district, files[: search.MOST_FOUND]),
        "has_more": len(files) > search.MOST_FOUND,
    }
    return render(request, "waiting_list/search.html", context)


def _as_searched(query: QueryDict) -> str:
    return TextField().to_python(query.get("search", "")).replace("\0", "")[:_LONGEST_SEARCH]
