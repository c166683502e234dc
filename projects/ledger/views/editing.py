"""One voucher at a time."""

from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from projects import state
from projects.ledger import households
from projects.ledger.change_set import ChangeSet, Entry
from projects.ledger.heaters import certified_heaters, full_name
from projects.ledger.history import detail_changes, voucher_changes
from projects.ledger.keys import stored_keys
from projects.ledger.mailings import LETTER_FOR
from projects.ledger.moves import MOVES
from projects.ledger.numbering import next_id
from projects.ledger.reading import Ledger
from projects.ledger.saved import ReportedIds, SavedVoucher
from projects.ledger.summary import CheckedVouchers
from projects.ledger.timeline import voucher_timeline
from projects.ledger.views.listing import Listing, listing_of, own_awarded_project
from projects.ledger.views.saving import save_form, warn_of_faults
from projects.ledger.voucher_form import VoucherForm
from projects.models import ApplicantEvent, TractList
from projects.state import permissions
from quantifier.accounts.permissions import SignedInRequest
from quantifier.california import PRIORITIES
from quantifier.methods.woodsmoke.devices import device_label
from quantifier.spreadsheets.cells.places import parse_tract
from quantifier.vouchers.stages import FUNDED_STAGES
from quantifier.web.forms import mark_as_seen
from quantifier.web.kept_input import form_data


def current(found: Listing, pk: int) -> Any:
    """A link to any version of a voucher leads to the one in force."""
    key = get_object_or_404(found.ledger.project.vouchers, pk=pk, added_in__lte=found.ledger.change).key
    if not (vouchers := found.described(found.ledger.every().filter(key=key))):
        raise Http404  # its import was undone
    return vouchers[0]


def add(request: SignedInRequest, reference: str) -> HttpResponse:
    project, award = own_awarded_project(request, reference)
    counties = project.district.counties
    county = counties[0] if len(counties) == 1 and not project.districts_served.exists() else ""
    form = VoucherForm(
        form_data(request), factor_set=award.factor_set.load(), voucher=None, county=county, project=project
    )
    if not form.is_bound:
        form.initial["voucher_id"] = next_id(project)
    context: dict[str, Any] = {"project": project, "form": form}
    if request.method == "POST" and form.is_valid():
        record = form.record()
        details = form.changed_details()
        (key,) = stored_keys(project, [record.voucher_id])
        edits = ChangeSet([Entry(key, record, None)], {key: details} if details else {})
        context |= save_form(request, project, form, edits, f"Added {record.voucher_id}")
        if not form.errors:
            return redirect("add-voucher" if "another" in request.POST else "ledger", reference)
    return render(request, "ledger/voucher.html", context | _suggestion(form))


@transaction.atomic
def edit(request: SignedInRequest, reference: str, pk: int) -> HttpResponse:
    project, standing = permissions.get_own_ledger(request.user, reference)
    if request.method == "POST":  # before the voucher is read, so that no colleague saves in between
        standing = state.lock(project)
    assert standing.award, "only a project with an award has a ledger"
    factor_set = standing.award.factor_set.load()
    keys = project.vouchers.filter(pk=pk).values("key")
    voucher = project.vouchers.current().filter(key__in=keys).first()
    if voucher is None:
        return _to_its_new_project(request, project.departures.filter(left_key__in=keys).last())
    details = households.details_of(project, [voucher.key]).get(voucher.key)
    form = VoucherForm(form_data(request), factor_set=factor_set, voucher=voucher, project=project, details=details)
    context: dict[str, Any] = {"project": project, "form": form}
    if request.method == "POST" and form.is_valid():
        context |= _save_edits(request, form, voucher)
        if not form.errors:
            return redirect("ledger", reference)
    saved = SavedVoucher(voucher.pk, voucher.facts_from or voucher.added_in, voucher.record)
    context |= {
        "voucher": current(listing_of(request, Ledger.now(project, standing=standing), standing), pk),
        "reported": ReportedIds.among([saved], standing),
        "history": voucher_timeline(voucher, factor_set),
        "moves": {name: move.button for name, move in MOVES.items() if move.target and voucher.stage in move.sources},
        "is_printable": voucher.stage in FUNDED_STAGES,
        "has_letter": voucher.record.shown_status in LETTER_FOR,
    }
    return render(request, "ledger/voucher.html", context | _suggestion(form))


def _to_its_new_project(request: SignedInRequest, departure: ApplicantEvent | None) -> HttpResponse:
    project = departure.applicant.project if departure else None
    if departure is None or project is None:
        raise Http404
    voucher = get_object_or_404(project.vouchers.current(), key=departure.applicant.key)
    unsaved = " Your changes were not saved." if request.method == "POST" else ""
    messages.warning(request, f"{voucher} has been issued from {project.reference}, and is in its ledger now.{unsaved}")
    return redirect("voucher", project.reference, voucher.pk)


def _save_edits(request: SignedInRequest, form: VoucherForm, voucher: Any) -> dict[str, Any]:
    """A form that would change nothing has nothing to save, which is also what a repeated click finds."""
    record = form.record()
    details = form.changed_details()
    entries = [Entry(voucher.key, record, voucher.pk)] if record != voucher.record else []
    if not (entries or details):
        warn_of_faults(request, CheckedVouchers.of(voucher.project, [voucher.key]))
        return {}
    if form.is_stale:
        replaced = voucher_changes(voucher.record, record, form.factor_set)
        replaced += detail_changes(form.details, details)
        form.add_error(None, f"{voucher} was changed by someone else, or from an earlier page. Nothing was saved.")
        mark_as_seen(form, "version", "details_seen")
        return {"replaced": replaced}
    form.cleaned_data["token"] = uuid4()  # it differs from what is saved, whatever this form sent before
    edits = ChangeSet(entries, {voucher.key: details} if details else {})
    return save_form(request, voucher.project, form, edits, f"Edited {voucher}")


def suggest_priority(request: SignedInRequest, reference: str) -> HttpResponse:
    own_awarded_project(request, reference)
    return render(request, "ledger/voucher.html#suggestion", _suggested_for(request.GET.get("census_tract", "")))


def suggest_model(request: SignedInRequest, reference: str) -> HttpResponse:
    own_awarded_project(request, reference)
    heaters = certified_heaters()
    typed = request.GET.get("make_model", "")[:200].strip()
    found = (
        [(full_name(each), device_label(each.new_device), each) for each in heaters.suggest(typed)] if heaters else []
    )
    return render(
        request, "ledger/parts.html#models", {"models": found, "has_none": heaters and not found and len(typed) > 2}
    )


def _suggestion(form: VoucherForm) -> dict[str, Any]:
    return _suggested_for(form["census_tract"].value() or "")


def _suggested_for(typed: str) -> dict[str, Any]:
    tract_list = TractList.objects.first()
    try:
        tract = parse_tract(typed.strip())
    except ValueError:
        return {"tract_list": tract_list}
    found = tract_list and tract_list.tracts.filter(tract=tract).first()
    return {"tract_list": tract_list, "tract": tract, "suggested": PRIORITIES[found.category] if found else ""}
