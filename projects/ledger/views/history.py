"""A ledger's history, and undoing an import in it."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from projects.ledger import undoing
from projects.ledger.forms import UndoForm
from projects.ledger.reading import list_ids
from projects.ledger.views.listing import own_awarded_project
from projects.ledger.views.saving import show_refusal
from projects.models import LedgerChange
from quantifier.accounts.permissions import SignedInRequest
from quantifier.errors import RefusedError
from quantifier.web.kept_input import form_data

_NAMED = 20
_IMPORTS_CHECKED = 10


def history(request: SignedInRequest, reference: str) -> HttpResponse:
    project, _ = own_awarded_project(request, reference)
    page = Paginator(project.ledger_changes.all(), 50).get_page(request.GET.get("page"))
    undone = undoing.undone_changes(project)
    imports = [change for change in page if change.is_import and change.number not in undone]
    # Asking takes several queries. For an older import, its own page says whether it can still be undone.
    barred = [change for change in imports[:_IMPORTS_CHECKED] if undoing.undo_blocker(change)]
    undoable = [change for change in imports if change not in barred]
    context = {"project": project, "page": page, "undone": undone, "undoable": undoable}
    return render(request, "ledger/history.html", context)


def undo_import(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    project, _ = own_awarded_project(request, reference)
    change = get_object_or_404(project.ledger_changes, number=number, source=LedgerChange.Source.IMPORT)
    form = UndoForm(form_data(request))
    context: dict[str, Any] = {"project": project, "change": change, "form": form}
    if request.method == "POST" and form.is_valid():
        answers = form.cleaned_data
        try:
            done = undoing.undo(request.user, change, answers["token"], answers["reason"], form.agreed)
        except RefusedError as refusal:
            context |= show_refusal(form, refusal)
        else:
            messages.success(request, f"{done}.")
            return redirect("ledger", reference)
    obstacle = undoing.undo_blocker(change)
    context |= {"obstacle": obstacle} if obstacle else _outcome(change)
    return render(request, "ledger/undo.html", context)


def _outcome(change: LedgerChange) -> dict[str, Any]:
    edits = undoing.edits_to_undo(change)
    keys = [*edits.removes, *edits.replaces, *edits.details]
    vouchers = change.project.vouchers.current().with_keys(keys).order_by("key")
    ids = dict(vouchers.values_list("key", "voucher_id"))
    removed = [voucher_id for key, voucher_id in ids.items() if key in edits.removes]
    restored = [voucher_id for key, voucher_id in ids.items() if key not in edits.removes]
    return {
        "removed": len(removed),
        "removed_ids": list_ids(removed, most=_NAMED),
        "restored": len(restored),
        "restored_ids": list_ids(restored, most=_NAMED),
    }
