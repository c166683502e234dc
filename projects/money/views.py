from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from projects.ledger.funds import funds_under_way, under_way
from projects.models import Round
from projects.money import entries
from projects.money.budgets import DistrictBalance, RoundBudget
from projects.money.forms import AllocationForm, TransferForm
from projects.money.limits import transfer_warning
from projects.money.tables import MoneyRow, money_tables
from projects.waiting_list.costs import demand_by_district
from quantifier.accounts.models import District
from quantifier.accounts.permissions import SignedInRequest, for_admins, for_oversight, for_reviewers
from quantifier.errors import RefusedError
from quantifier.spreadsheets.problems import WarningNote
from quantifier.spreadsheets.tables.districts import in_columns, read_allocations
from quantifier.web.forms import posted_number
from quantifier.web.kept_input import form_data
from quantifier.web.navigation import is_htmx
from quantifier.web.tables import SortableTable
from quantifier.web.uploads import PasteForm

LEDGERS_A_PAGE = 40


def _by_district(funding_round: Round, books: RoundBudget) -> list[SortableTable]:
    projects = f"{reverse('statewide-projects')}?round={funding_round.pk}"
    rows = [
        MoneyRow(district.name, f"{projects}&district={district.code}", books.positions[district.code])
        for district in District.objects.all()
        if books.positions[district.code] != DistrictBalance()
    ]
    return money_tables("District", rows, MoneyRow("Total", "", books.total)) if rows else []


@for_oversight
def round_money(request: SignedInRequest, pk: int) -> HttpResponse:
    funding_round = get_object_or_404(Round.objects.select_related("factor_set"), pk=pk)
    books = RoundBudget.of(funding_round)
    history = funding_round.funds_entries.select_related("district", "from_district").order_by("-pk")
    projects = under_way(funding_round.projects.all() if request.user.is_capcoa else funding_round.projects.none())
    listed = Paginator(projects.values_list("pk", flat=True), LEDGERS_A_PAGE).get_page(request.GET.get("projects"))
    context = {
        "round": funding_round,
        "books": books,
        "money_tables": _by_district(funding_round, books),
        "ledgers": funds_under_way(projects.filter(pk__in=list(listed))),
        "listed": listed,
        "demand": demand_by_district(funding_round) if request.user.is_capcoa else [],
        "total": books.total,
        "page": Paginator(history, 25).get_page(request.GET.get("page")),
    }
    return render(request, "money/round.html", context)


@for_admins
def allocate(request: SignedInRequest, pk: int) -> HttpResponse:
    funding_round = get_object_or_404(Round, pk=pk)
    seen = entries.last_entry(funding_round)
    books = RoundBudget.of(funding_round)
    data = form_data(request)
    earlier = Round.objects.filter(factor_set__method=funding_round.factor_set.method, funds_entries__isnull=False)
    last = earlier.order_by("pk").last() if books.budget is None else None
    form = AllocationForm(data, books=books, like=RoundBudget.of(last) if last and "copy" in request.GET else None)
    context = {"round": funding_round, "form": form, "seen": seen, "last": last, "paste": PasteForm(None, None)}
    if is_htmx(request) and "fill" not in request.POST:
        return render(request, "money/allocate.html#live", context)
    if "fill" in request.POST or request.POST.get("pasted", "").strip() or request.FILES:
        context |= _filled_in(request, books) | {"seen": posted_number(request, "seen")}
        template = "money/allocate.html#allocations" if is_htmx(request) else "money/allocate.html"
        return render(request, template, context)
    if request.method == "POST" and form.is_valid():
        try:
            budget = form.cleaned_data["budget"]
            reason = form.cleaned_data["reason"]
            was_seen = posted_number(request, "seen")
            entries.allocate(
                request.user, funding_round, budget, form.allocations(), reason=reason, seen_entry=was_seen
            )
        except entries.AllocationError as refusal:
            for code, message in refusal.by_district.items():
                form.add_error(code, message)
        except RefusedError as refusal:
            form.add_error(None, f"Nothing was saved. {refusal}")
        else:
            messages.success(request, "The budget and allocations are saved.")
            return redirect("home") if "setup" in request.GET else redirect("round-money", pk)
    return render(request, "money/allocate.html", context)


def _filled_in(request: SignedInRequest, books: RoundBudget) -> dict[str, Any]:
    """A list only fills in the boxes, which are its preview. With no budget typed, its sum is the budget."""
    paste = PasteForm(request.POST, request.FILES)
    notes: list[str] = []
    if not (found := paste.read(lambda content: read_allocations(content, notes), in_columns)):
        return {"paste": paste}
    typed: dict[str, Any] = {**request.POST.dict(), **found}
    if not typed.get("budget"):
        unsummed = AllocationForm(typed, books=books)
        unsummed.is_valid()
        typed["budget"] = sum(unsummed.allocations().values())
        notes.append("The budget is set to their sum.")
    form = AllocationForm(typed, books=books)
    form.first = found
    return {
        "form": form,
        "filled": found,
        "filled_total": sum(found.values()),
        "notes": notes,
        "has_warning": any(isinstance(note, WarningNote) for note in notes),
    }


@for_reviewers
def transfer(request: SignedInRequest, pk: int) -> HttpResponse:
    funding_round = get_object_or_404(Round, pk=pk)
    wanted = {"district": request.GET.get("to")}
    form = TransferForm(form_data(request), books=RoundBudget.of(funding_round), initial=wanted)
    if is_htmx(request):
        return render(request, "money/transfer.html#warning", {"warning": form.warning(funding_round)})
    if request.method == "POST" and form.is_valid():
        try:
            entry = entries.transfer(request.user, funding_round, **form.cleaned_data)
        except entries.SentAlreadyError as refusal:
            form.add_error(None, str(refusal))
            form.data = {**request.POST.dict(), "token": uuid4()}
        except RefusedError as refusal:
            form.add_error("amount", str(refusal))
        else:
            messages.success(request, f"{entry}.")
            giver = form.cleaned_data["from_district"]
            if warning := transfer_warning(
                funding_round, giver, RoundBudget.of(funding_round).positions[giver.code].left
            ):
                messages.warning(request, warning)
            return redirect("round-money", pk)
    context = {"round": funding_round, "form": form, "warning": form.warning(funding_round)}
    return render(request, "money/transfer.html", context)
