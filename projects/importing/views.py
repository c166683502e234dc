"""The import pages. The browser keeps the file and sends it again with each new choice, so the server never has to."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core import signing
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from projects.estimates import drafts
from projects.importing import choices as choosing
from projects.importing import vouchers as importing
from projects.ledger import writing
from projects.ledger.forms import ChangeForm
from projects.ledger.history import voucher_changes
from projects.ledger.views.listing import own_awarded_project
from projects.models import Estimate, Project
from projects.standing import access
from quantifier.accounts.access import SignedInRequest
from quantifier.errors import RefusedError
from quantifier.methods import woodsmoke
from quantifier.methods.comparison import compare
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.spreadsheets.cells.columns import Table
from quantifier.spreadsheets.opening import limits
from quantifier.spreadsheets.opening.sheet import Choices, is_personal
from quantifier.spreadsheets.problems import FileError, Problem
from quantifier.spreadsheets.tables.change_outs import read_counts
from quantifier.spreadsheets.tables.voucher_sheets import counts_template
from quantifier.spreadsheets.tables.vouchers import read_vouchers
from quantifier.web.downloads import download
from quantifier.web.navigation import is_htmx

_SHOWN = 50
_COUNTS = "counts"
Preview = Callable[[bytes, Choices], tuple[Table, dict[str, Any]]]


def _import_page(
    request: SignedInRequest, project: Project, kind: str, preview: Preview, **context: Any
) -> HttpResponse:
    context |= {"project": project, "kind": kind, "limits": limits}
    if request.method == "POST":
        context |= _read(request, project, kind, preview)
    return render(request, "importing/preview.html" if is_htmx(request) else "importing/upload.html", context)


def _read(request: SignedInRequest, project: Project, kind: str, preview: Preview) -> dict[str, Any]:
    file = request.FILES.get("file")
    if file is None:
        return {"problems": [Problem("Choose a file. A browser forgets it when the page is drawn again.")]}
    try:
        table, found = preview(
            file.read(limits.MAX_BYTES + 1), choosing.remembered(project.district, kind, request.POST)
        )
    except FileError as error:
        return {"file_name": file.name, "problems": error.problems}
    return found | {
        "file_name": file.name,
        "table": table,
        "problems": table.problems[:_SHOWN],
        "headings": choosing.heading_questions(table),
        "wordings": choosing.wording_questions(table),
        "ignored": [name for name in table.sheet.ignored.values() if name and not is_personal(name)],
        "personal": [name for name in table.sheet.ignored.values() if is_personal(name)],
    }


def import_vouchers(request: SignedInRequest, reference: str) -> HttpResponse:
    project, award = own_awarded_project(request, reference)
    factor_set = award.factor_set.load()

    def preview(content: bytes, choices: Choices) -> tuple[Table, dict[str, Any]]:
        table = read_vouchers(content, factor_set, timezone.localdate(), choices)
        if table.sheet.problems:
            return table, {}
        plan = importing.plan(project, table, factor_set)
        found = {
            "plan": plan,
            "totals": plan.totals,
            "new": [(e.record, ChangeOutType(e.record.old_device, e.record.new_device)) for e in plan.new[:_SHOWN]],
            "changed": [
                (e.record, voucher_changes(was.record, e.record, factor_set)) for e, was in plan.changed[:_SHOWN]
            ],
        }
        if not table.problems and not plan.reported.refusal:
            if plan.new or plan.changed:
                token = importing.hold(request.user, project, plan, choosing.used(table, choices))
                found["confirmation"] = ChangeForm(initial={"token": token})
            else:
                choosing.remember(project.district, importing.KIND, choosing.used(table, choices))
        return table, found

    return _import_page(request, project, importing.KIND, preview, factor_set=factor_set)


def confirm_vouchers(request: SignedInRequest, reference: str) -> HttpResponse:
    project, _ = own_awarded_project(request, reference)
    form = ChangeForm(request.POST)
    if request.method != "POST" or "token" in form.errors:
        return redirect("import-vouchers", reference)
    if form.is_valid():
        try:
            change = importing.confirm(request.user, project, form.cleaned_data["token"], form.cleaned_data["reason"])
        except writing.ReasonNeededError as refusal:
            form.add_error("reason", str(refusal))
        except RefusedError as refusal:
            messages.error(request, f"Nothing was imported. {refusal}")
            return redirect("import-vouchers", reference)
        else:
            messages.success(request, f"{change}.")
            return redirect("ledger", reference)
    return render(request, "importing/reason.html", {"project": project, "form": form})


def _draft_of_counts(request: SignedInRequest, reference: str, number: int) -> Estimate:
    draft = access.get_own_estimate(request.user, reference, number)
    if not draft.program.has_vouchers or (draft.revision is None and not draft.is_draft):
        raise Http404
    return draft


def import_counts(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    draft = _draft_of_counts(request, reference, number)
    factor_set = draft.factor_set.load()

    def preview(content: bytes, choices: Choices) -> tuple[Table, dict[str, Any]]:
        table, counts = read_counts(content, factor_set, choices)
        if table.problems:
            return table, {}
        used = choosing.used(table, choices)
        wordings = [[*key, meaning] for key, meaning in used.wordings.items()]
        held = [{kind.key: count for kind, count in counts.items()}, draft.save_count, dict(used.columns), wordings]
        comparison = compare(draft.benefits(), woodsmoke.estimate(counts, draft.funds, factor_set))
        return table, {
            "totals": [*comparison.change_outs.rows, *comparison.results],
            "held": signing.dumps(held, salt=f"counts {draft.pk}"),
        }

    return _import_page(request, draft.project, _COUNTS, preview, estimate=draft, factor_set=factor_set)


@require_POST
def confirm_counts(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    draft = _draft_of_counts(request, reference, number)
    try:
        counts, seen, columns, wordings = signing.loads(request.POST.get("held", ""), salt=f"counts {draft.pk}")
        with transaction.atomic():
            drafts.replace_counts(request.user, draft, {ChangeOutType.from_key(k): n for k, n in counts.items()}, seen)
            chosen = Choices("", columns, {(column, text): meaning for column, text, meaning in wordings})
            choosing.remember(draft.project.district, _COUNTS, chosen)
    except signing.BadSignature:
        return redirect(draft.url("import-counts"))
    except RefusedError as refusal:
        messages.error(request, f"Nothing was imported. {refusal}")
        return redirect(draft.url("import-counts"))
    messages.success(request, "The counts are imported.")
    return redirect(draft.url("edit"))


def blank_counts(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    return download(
        counts_template(_draft_of_counts(request, reference, number).factor_set.load()), "counts-template.xlsx"
    )
