"""One voucher at a time."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from projects.ledger import writing
from projects.ledger.forms import ChangeForm, VoucherForm
from projects.ledger.history import voucher_changes
from projects.ledger.views.listing import own_awarded_project
from projects.ledger.writing import Entry, Reported, Saved
from projects.models import Project, TractList, Voucher
from projects.models.ledger import STILL_CURRENT
from projects.standing import Standing
from quantifier.accounts.access import SignedInRequest
from quantifier.california import PRIORITIES
from quantifier.errors import RefusedError
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.cells.places import parse_tract
from quantifier.spreadsheets.tables.vouchers import ACTIVE, VOID
from quantifier.web.kept_input import form_data


def _current(project: Project, pk: int) -> Voucher:
    """A link to any version of a voucher leads to the one in force."""
    return project.vouchers.get(key=get_object_or_404(project.vouchers, pk=pk).key, replaced_in=STILL_CURRENT)


def _written(request: SignedInRequest, project: Project, entry: Entry, form: ChangeForm, summary: str) -> bool:
    try:
        token, reason = form.cleaned_data["token"], form.cleaned_data["reason"]
        writing.write(request.user, project, writing.Batch.of([entry]), token=token, summary=summary, reason=reason)
    except writing.ReasonNeededError as refusal:
        form.add_error("reason", str(refusal))
    except RefusedError as refusal:
        form.add_error(None if entry.replaces else "voucher_id", str(refusal))
    else:
        messages.success(request, f"{summary}.")
    return not form.errors


def add(request: SignedInRequest, reference: str) -> HttpResponse:
    project, award = own_awarded_project(request, reference)
    counties = project.district.counties
    only_county = counties[0] if len(counties) == 1 and not project.districts_served.exists() else ""
    form = VoucherForm(form_data(request), factor_set=award.factor_set.load(), voucher=None, county=only_county)
    if request.method == "POST" and form.is_valid():
        record = form.record()
        (key,) = writing.stored_keys(project, [record.voucher_id])
        if _written(request, project, Entry(key, record, None), form, f"Added {record.voucher_id}"):
            return redirect("add-voucher" if "another" in request.POST else "ledger", reference)
    return render(request, "ledger/voucher.html", {"project": project, "form": form, **_suggestion(form)})


def edit(request: SignedInRequest, reference: str, pk: int) -> HttpResponse:
    project, award = own_awarded_project(request, reference)
    voucher, factor_set = _current(project, pk), award.factor_set.load()
    form = VoucherForm(form_data(request), factor_set=factor_set, voucher=voucher)
    if request.method == "POST" and form.is_valid():
        entry = Entry(voucher.key, form.record(), form.cleaned_data["version"] or -1)
        if entry.record == voucher.record or _written(request, project, entry, form, f"Edited {voucher}"):
            return redirect("ledger", reference)
        if entry.replaces != voucher.pk:
            form.add_error(
                None, "Their change is in the history below. Save again to replace it with what you have here."
            )
            form.data = {**request.POST.dict(), "version": voucher.pk}
    context = {
        "project": project,
        "form": form,
        "voucher": voucher,
        "reported": Reported.among([Saved(voucher.pk, voucher.added_in, voucher.record)], Standing.of(project)),
        "history": _history(voucher, factor_set),
    }
    return render(request, "ledger/voucher.html", context | _suggestion(form))


def set_status(request: SignedInRequest, reference: str, pk: int, status: str) -> HttpResponse:
    """Voids a voucher, or restores it."""
    project, _ = own_awarded_project(request, reference)
    voucher = _current(project, pk)
    form = ChangeForm(form_data(request))
    form.fields["reason"].required = status == VOID
    form.fields["reason"].error_messages["required"] = "Say why it is void."
    if request.method == "POST" and form.is_valid():
        entry = Entry(voucher.key, voucher.record._replace(status=status), voucher.pk)
        summary = f"{'Restored' if status == ACTIVE else 'Voided'} {voucher}"
        if voucher.status == status or _written(request, project, entry, form, summary):
            return redirect("ledger", reference)
    return render(
        request, "ledger/status.html", {"project": project, "form": form, "voucher": voucher, "status": status}
    )


def suggest_priority(request: SignedInRequest, reference: str) -> HttpResponse:
    own_awarded_project(request, reference)
    return render(request, "ledger/voucher.html#suggestion", _suggested_for(request.GET.get("census_tract", "")))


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


def _history(voucher: Voucher, factor_set: FactorSet) -> list[dict[str, Any]]:
    versions = list(voucher.project.vouchers.filter(key=voucher.key).order_by("added_in"))
    changes = voucher.project.ledger_changes.filter(number__in=[version.added_in for version in versions])
    by_number = {change.number: change for change in changes}
    return [
        {"change": by_number[after.added_in], "edits": voucher_changes(before.record, after.record, factor_set)}
        for before, after in zip([versions[0], *versions], versions, strict=False)
    ][::-1]
