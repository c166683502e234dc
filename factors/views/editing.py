"""The ways to change a draft's values: in a grid, from a spreadsheet, and from the method's model."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from factors import drafts, snapshots, uploads
from factors.differences import TableChanges, differences
from factors.forms.grid import GridForm, TableImportForm
from factors.models import FactorSetVersion
from quantifier.accounts.permissions import SignedInRequest, for_admins
from quantifier.errors import RefusedError
from quantifier.methods.factors import Basis, Factor, FactorSet
from quantifier.methods.layout import TableLayout
from quantifier.spreadsheets.tables.factor_grid import read_grid, write_grid
from quantifier.web.downloads import download
from quantifier.web.kept_input import form_data
from quantifier.web.navigation import is_htmx
from quantifier.web.uploads import UploadForm

_ORIGINS = {"upload": "Uploaded a spreadsheet", "model": "Filled from the model"}


def _say_saved(request: SignedInRequest, made: list[TableChanges]) -> None:
    messages.success(request, f"Saved: {drafts.describe(made)}." if made else "There was nothing new to save.")


def _table(draft: FactorSetVersion, key: str, *, takes_rows: bool = False) -> TableLayout:
    for table in draft.layout.tables:
        if table.key == key and (table.key_parts or not takes_rows):
            return table
    raise Http404


@for_admins
def edit_table(request: SignedInRequest, pk: int, table: str) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion, pk=pk)
    layout = _table(draft, table)
    data = form_data(request)
    if data is None and not draft.is_draft:
        return redirect(draft)
    saving = request.method == "POST" and not is_htmx(request)
    form = GridForm(data, draft=draft, table=layout, saving=saving, page=request.GET.get("page"))
    conflict = False
    if saving and form.is_valid():
        try:
            made = drafts.save(request.user, draft, form.seen_set, form.wanted, layout.title)
        except RefusedError as refusal:
            conflict = isinstance(refusal, drafts.ConflictError)
            form = form.rebased(draft) if conflict else form
            form.add_error(None, f"Nothing was saved. {refusal}")
        else:
            _say_saved(request, made)
            return redirect(request.get_full_path())
    changes = form.changes()
    unsaved = f"Not saved yet: {drafts.describe(changes)}" if changes else "No unsaved changes"
    context = {
        "draft": draft,
        "table": layout,
        "form": form,
        "changes": changes,
        "unsaved": unsaved,
        "conflict": conflict,
    }
    return render(request, "factors/table.html#live" if is_htmx(request) else "factors/table.html", context)


@for_admins
def draft_workbook(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion, pk=pk)
    return download(uploads.workbook(draft), f"{draft.reference}-draft.xlsx")


@for_admins
def upload(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion, pk=pk)
    form = UploadForm(request)
    current = draft.load()
    notes: list[str] = []
    if wanted := form.read(lambda content: uploads.read_upload(request.user, draft, current, content, notes)):
        for note in notes:
            messages.warning(request, note)
        return _preview(request, draft, current, wanted, "upload")
    return render(request, "factors/upload.html", {"draft": draft, "form": form})


@for_admins
def table_workbook(request: SignedInRequest, pk: int, table: str) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion, pk=pk)
    content = write_grid(draft.load(), _table(draft, table, takes_rows=True))
    return download(content, f"{draft.reference}-{table}.xlsx")


@for_admins
def import_table(request: SignedInRequest, pk: int, table: str) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion, pk=pk)
    layout = _table(draft, table, takes_rows=True)
    form = TableImportForm(request)
    current = draft.load()
    if read := form.read(lambda content: read_grid(content, layout)):
        for note in read.notes[:20]:
            messages.warning(request, note)
        source = form.cleaned_data["source"]
        basis = Basis(form.cleaned_data["basis"])
        given = {
            at: Factor(values[at.column], quantity.unit, source, basis)
            for row, values in read.entries
            for at, quantity in layout.cells(row)
            if not (saved := current.get(at)) or saved.value != values[at.column]
        }
        return _preview(request, draft, current, current.with_factors(given), "upload")
    return render(request, "factors/import_table.html", {"draft": draft, "table": layout, "form": form})


@for_admins
def fill_from_model(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion, pk=pk)
    if draft.layout.derive is None:
        raise Http404
    current = draft.load()
    return _preview(request, draft, current, current.with_factors(draft.layout.derive(current)), "model")


def _preview(
    request: SignedInRequest, draft: FactorSetVersion, current: FactorSet, wanted: FactorSet, origin: str
) -> HttpResponse:
    changes = differences(current, wanted, draft.layout)
    tables = [each.table.key for each in changes]
    context = {
        "draft": draft,
        "changes": changes,
        "origin": origin,
        "seen": snapshots.pack(current, tables),
        "wanted": snapshots.pack(wanted, tables),
    }
    return render(request, "factors/confirm.html", context)


@for_admins
@require_POST
def apply_previewed(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(FactorSetVersion, pk=pk)
    current = draft.load()
    seen, wanted = (snapshots.unpack(request.POST.get(name, ""), current) for name in ("seen", "wanted"))
    try:
        _say_saved(
            request,
            drafts.save(request.user, draft, seen, wanted, _ORIGINS.get(request.POST.get("origin", ""), "Edited")),
        )
    except RefusedError as refusal:
        messages.error(request, f"Nothing was saved. {refusal}")
    return redirect(draft)
