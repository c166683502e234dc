"""An admin takes a version through its life: copy, describe, publish or discard, retire."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from factors import drafts, publishing
from factors.forms.versions import CopyForm, DetailsForm, PublishForm, RetireForm
from factors.models import FactorSetVersion
from factors.views.reading import readable_version
from quantifier.accounts import audit
from quantifier.accounts.permissions import SignedInRequest, for_admins
from quantifier.errors import RefusedError
from quantifier.web.forms import posted_number, refusal_on
from quantifier.web.kept_input import form_data

_IMPACTS_ON_A_PAGE = 50


@for_admins
def copy(request: SignedInRequest, reference: str) -> HttpResponse:
    source = readable_version(reference)
    form = CopyForm(form_data(request), source=source)
    if request.method == "POST" and form.is_valid():
        with refusal_on(form, "name"):
            draft, is_new = drafts.copy_to_draft(request.user, source, **form.cleaned_data)
            if not is_new:
                messages.info(request, "This set already has a draft, and this is it. Discard it to start again.")
            return redirect(draft)
    return render(request, "factors/copy.html", {"form": form, "version": source})


@for_admins
def draft_page(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion, pk=pk)
    if not draft.is_draft:
        return redirect(draft)
    review = publishing.review(draft)
    changed = {changes.table.key: drafts.describe([changes]) for changes in review.changes}
    tables = [(table, changed.get(table.key, "")) for table in draft.layout.tables]
    return render(
        request,
        "factors/draft.html",
        {"draft": draft, "review": review, "tables": tables, "has_model": bool(draft.layout.derive)},
    )


@for_admins
@transaction.atomic
def details(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion.objects.select_for_update(), pk=pk)
    context = {"draft": draft, "label": str(draft)}
    form = DetailsForm(form_data(request), instance=draft)
    if request.method == "POST" and form.is_valid():
        if draft.is_draft:
            form.save()
            drafts.record(draft, request.user, "Changed the title or the source document", audit.edits(form))
            return redirect(draft)
        form.add_error(None, drafts.FROZEN)
    return render(request, "factors/details.html", context | {"form": form})


@for_admins
def publish(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion, pk=pk)
    data = form_data(request)
    if data is None and not draft.is_draft:
        return redirect(draft)
    seen = drafts.last_change(draft)  # before the review, so that a change in between is never published unseen
    review = publishing.review(draft)
    form = PublishForm(data, has_warnings=bool(review.findings.warnings))
    if request.method == "POST" and form.is_valid():
        with refusal_on(form):
            publishing.publish(
                request.user, draft, note=form.cleaned_data["note"], seen_change=posted_number(request, "seen")
            )
            messages.success(request, "Published. Choose it for a round, and that round's new projects will use it.")
            return redirect(draft)
    page = next((number for number in range(1, 1000) if request.GET.get("page") == str(number)), 1)
    impacts = publishing.impacts(draft, slice((page - 1) * _IMPACTS_ON_A_PAGE, page * _IMPACTS_ON_A_PAGE + 1))
    context = {"draft": draft, "review": review, "form": form, "seen": seen, "impacts": impacts[:_IMPACTS_ON_A_PAGE]}
    context |= {"previous": page - 1, "next": page + 1 if len(impacts) > _IMPACTS_ON_A_PAGE else None}
    context["calculator"] = publishing.when_calculator_switches(draft)
    return render(request, "factors/publish.html", context)


@for_admins
def discard(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion, pk=pk)
    if request.method != "POST":
        return render(request, "factors/discard.html", {"draft": draft, "seen": drafts.last_change(draft)})
    try:
        with transaction.atomic():
            edits = drafts.edits(drafts.origin(draft), draft.load(), draft.layout)  # its own history goes with it
            audit.record(request.user, draft, drafts.DISCARDED, edits)
            drafts.discard(draft, posted_number(request, "seen"))
    except RefusedError as refusal:
        messages.warning(request, str(refusal))
        return redirect(draft)
    messages.success(request, "The draft is discarded.")
    return redirect("factor-sets")


@for_admins
def retire(request: SignedInRequest, reference: str) -> HttpResponse:
    version = readable_version(reference)
    form = RetireForm(form_data(request))
    if request.method == "POST" and form.is_valid():
        with refusal_on(form):
            publishing.retire(request.user, version, form.cleaned_data["reason"])
            return redirect(version)
    return render(request, "factors/retire.html", {"form": form, "version": version})
