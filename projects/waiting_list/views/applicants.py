"""One applicant who is in no project yet."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from projects.ledger import households
from projects.ledger.history import detail_changes, voucher_changes
from projects.ledger.numbering import next_in_district
from projects.ledger.timeline import applicant_timeline
from projects.models import Applicant
from projects.waiting_list import editing, search
from projects.waiting_list.files import ApplicantFile, files_named
from projects.waiting_list.forms import ApplicantForm
from projects.waiting_list.selection import ListRequest, factor_set_for
from quantifier.accounts.models import District
from quantifier.accounts.permissions import SignedInRequest, district_of, for_staff
from quantifier.vouchers.stages import VoucherStage
from quantifier.web.forms import mark_as_seen, refusal_on
from quantifier.web.kept_input import form_data

_STEPS = {
    "cancel": (VoucherStage.WAITING, VoucherStage.CANCELLED, "Canceled"),
    "restore": (VoucherStage.CANCELLED, VoucherStage.WAITING, "Returned to the waiting list"),
}
"""The stage before and after each, and what the history says."""


@for_staff
@transaction.atomic
def add(request: SignedInRequest) -> HttpResponse:
    asked = ListRequest.locked(request)
    district = asked.district
    method = asked.program.method
    form = ApplicantForm(
        form_data(request), district=district, factor_set=factor_set_for(district, method), applicant=None
    )
    if request.method == "POST" and form.is_valid():
        application = form.record(), form.household()
        token = editing.token_for(form.cleaned_data["token"], application)
        with refusal_on(form, "voucher_id"):
            if repeat := editing.find_repeat(district, token):
                applicant = repeat.applicant
            else:
                (applicant,) = editing.add(request.user, district, method, [application], token)
            _say_added(request, district, _file_of(applicant))
            return redirect(asked.url("add-applicant" if "another" in request.POST else "waiting-list"))
    form.fields["voucher_id"].help_text = f"Leave blank for the next one, {next_in_district(district.code, method)}."
    return render(request, "waiting_list/applicant.html", {"form": form, "back": asked.url()})


def _file_of(applicant: Applicant) -> ApplicantFile:
    return files_named(applicant.district, [f"a{applicant.pk}"])[0]


def _say_added(request: SignedInRequest, district: District, file: ApplicantFile) -> None:
    (found,) = search.with_positions(district, [file])
    messages.success(request, f"Added {file}, at position {found.position}." if found.position else f"Added {file}.")
    if other := search.at_same_address(district, file):
        messages.warning(request, f"{file} has the same address as {other}.")


@for_staff
@transaction.atomic
def edit(request: SignedInRequest, pk: int) -> HttpResponse:
    district = district_of(request)
    if request.method == "POST":
        households.lock_district(district)
    applicant = get_object_or_404(district.applicants, pk=pk)
    file = _file_of(applicant)
    if file.project:
        unsaved = " Your changes were not saved." if request.method == "POST" else ""
        messages.warning(request, f"{file} is in the ledger of {file.project.reference} now.{unsaved}")
        return redirect(file.url)
    if "step" in request.POST:
        _take_step(request, applicant, request.POST["step"])
        return redirect(file.url)

    factor_set = factor_set_for(district, applicant.method)
    form = ApplicantForm(form_data(request), district=district, factor_set=factor_set, applicant=applicant)
    back = f"{reverse('waiting-list')}?program={applicant.method}"
    context: dict[str, Any] = {"form": form, "back": back}
    if request.method == "POST" and form.is_valid():
        context |= _save(request, applicant, form)
        if not form.errors:
            return redirect(back)
    (context["found"],) = search.with_positions(district, [file])
    context["history"] = applicant_timeline(applicant)
    return render(request, "waiting_list/applicant.html", context)


def _take_step(request: SignedInRequest, applicant: Applicant, step: str) -> None:
    if step == "erase" and "sure" in request.POST:
        editing.erase(request.user, applicant)
        messages.success(request, f"The household details and note of {applicant} are erased.")
    elif step == "erase":
        messages.error(request, "Nothing was erased. Check the box to say that you are sure.")
    elif step in _STEPS:
        before, after, summary = _STEPS[step]
        if applicant.stage == before:
            editing.update(request.user, applicant, applicant.record.replace(stage=after), {}, summary)
            messages.success(request, f"{applicant}: {summary.lower()}.")


def _save(request: SignedInRequest, applicant: Applicant, form: ApplicantForm) -> dict[str, Any]:
    """After a refusal, it gives what the page shows of the changes that saving again would make."""
    record = form.record()
    details = {name: text for name, text in form.household()._asdict().items() if text != getattr(form.details, name)}
    record_changes = voucher_changes(form.before, record, form.factor_set)
    changes = record_changes + detail_changes(form.details, details)
    if not changes:
        return {}
    if form.cleaned_data["seen"] != form.initial["seen"]:
        form.add_error(None, f"{applicant} was changed by someone else, or from an earlier page. Nothing was saved.")
        mark_as_seen(form, "seen")
        return {"replaced": changes}
    # A household's details stay out of the history, which outlasts their erasure.
    said = [f"{each.label}: {each.before} to {each.after}" for each in record_changes]
    with refusal_on(form):
        editing.update(request.user, applicant, record, details, "; ".join(said) or "Edited the household or note")
        messages.success(request, f"Edited {applicant}.")
    return {}
