"""The draft's form, which recalculates as the user types and saves a moment later."""

from dataclasses import replace

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from projects.estimates import drafts
from projects.estimates.completeness import award_changed_warning
from projects.estimates.forms.draft import AnyDraftForm, WindowForm, draft_form
from projects.estimates.views.recalculating import recalculate
from projects.estimates.workflow import last_move_message, missed_deadline
from projects.ledger.funds import unanswered_opening
from projects.ledger.opening import OpeningBalance
from projects.money.limits import available_to
from projects.state import ProjectState, permissions
from quantifier.accounts.permissions import SignedInRequest
from quantifier.errors import RefusedError
from quantifier.web.kept_input import form_data
from quantifier.web.navigation import is_htmx


def edit(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    if is_htmx(request) and "recalculate" in request.POST:
        return recalculate(request, reference, number)
    draft = permissions.get_own_estimate(request.user, reference, number)
    data = form_data(request)
    if data is None and not draft.is_draft:
        messages.info(request, last_move_message(draft))
        return redirect(draft if draft.revision else "projects")

    form = draft_form(data, draft=draft, award=ProjectState.of(draft.project).award if draft.is_report else None)
    window = WindowForm.fresh(draft) if data is None else WindowForm(data)
    refusal = None
    if request.method == "POST":
        if "overwrite" in request.POST:
            window = WindowForm({**request.POST.dict(), "save_count": request.POST["overwrite"]})
        try:
            # A button that is pressed after Back sends an old sequence number, and is meant all the same.
            drafts.save(request.user, draft, form.answers(), replace(window.as_window(), is_autosave=is_htmx(request)))
        except RefusedError as error:
            refusal = error

    context = {
        "estimate": draft,
        "project": draft.project,
        "folder": draft.program.templates,
        "form": form,
        "benefits": form.benefits,
        "co_benefits": form.co_benefits,
        "opening": OpeningBalance.from_json(draft.opening_balance),
        "window": window,
        "refusal": refusal,
        "can_overwrite": isinstance(refusal, drafts.ConflictError),
        "unsaved": bool(refusal) or (data is not None and request.method != "POST"),
    }
    status = 409 if refusal else 200
    if is_htmx(request):
        return render(request, "estimates/edit.html#saved", context, status=status)
    if request.method == "POST" and not refusal and (onward := _after_saving(request, form)):
        return onward
    if "incomplete" in request.GET and data is None:
        form.is_complete()
    page_only: dict[str, object] = {"deadline": missed_deadline(draft), "offer": unanswered_opening(draft)}
    if not draft.is_report:
        standing = ProjectState.of(draft.project)
        page_only |= {"available": available_to(draft, standing), "award_moved": award_changed_warning(draft, standing)}
    return render(request, "estimates/edit.html", context | page_only, status=status)


def _after_saving(request: SignedInRequest, form: AnyDraftForm) -> HttpResponse | None:
    if "overwrite" in request.POST:
        messages.success(request, "Saved. The draft now holds your entries.")
        return redirect(form.draft.url("edit"))
    if "choose_factors" in request.POST:
        return redirect(form.draft.url("choose-factors"))
    if "import_counts" in request.POST:
        return redirect(form.draft.url("import-counts"))
    if "later" in request.POST:
        messages.success(request, "Your draft is saved.")
        return redirect(form.draft.project)
    return redirect(form.draft.url("check")) if form.is_complete() else None
