"""An import's pages: the upload, then columns, rows and confirm. Each step has an address, where each POST leads."""

from collections.abc import Collection
from typing import Any
from uuid import NAMESPACE_OID, UUID, uuid5

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from projects.importing import left_out, previews
from projects.importing.targets import Counts, Target, Vouchers
from projects.importing.uploads import STEPS, Upload
from projects.ledger.forms import ChangeForm
from projects.ledger.writing import ReasonNeededError
from quantifier.accounts.permissions import SignedInRequest
from quantifier.errors import RefusedError
from quantifier.spreadsheets.opening import limits
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.problems import FileError, refusal
from quantifier.spreadsheets.tables.voucher_sheets import counts_template
from quantifier.web.downloads import download
from quantifier.web.kept_input import form_data
from quantifier.web.navigation import is_htmx

_GONE = "An uploaded file is kept for an hour, and this one is no longer here. Choose it again."
_MOST_PICKS = 950
_LOOK_AGAIN = "With your choices, there is more to look at below. Check it, then confirm."
_REPLACED = "That page was about an earlier upload, so nothing was changed. This is the file that you chose last."


def _target(request: SignedInRequest, reference: str, number: int | None) -> Target:
    return Vouchers(request.user, reference) if number is None else Counts(request.user, reference, number)


def _upload_page(request: SignedInRequest, target: Target) -> HttpResponse:
    context: dict[str, Any] = {"target": target, "limits": limits}
    if request.method == "POST":
        try:
            if not (file := request.FILES.get("file")):
                raise refusal("Choose a file.")
            upload = previews.start(target, str(file.name), file.read(limits.MAX_BYTES + 1), request.POST)
        except FileError as error:
            context["problems"] = error.problems
        else:
            if not is_htmx(request):
                return redirect(target.url("columns"))
            # A browser follows the header. A program that posts as htmx does may confirm from the body.
            response = _page(request, target, upload, "columns")
            response["HX-Redirect"] = target.url("columns")
            return response
    context |= {"upload": Upload.find(target.slot), "carry_on": target.url("columns")}
    template = "importing/upload.html#problems" if is_htmx(request) else "importing/upload.html"
    return render(request, template, context)


@never_cache
def import_vouchers(request: SignedInRequest, reference: str) -> HttpResponse:
    return _upload_page(request, Vouchers(request.user, reference))


@never_cache
def import_counts(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    return _upload_page(request, Counts(request.user, reference, number))


def _typed(posted: QueryDict) -> dict[str, Any]:
    return {**posted.dict(), "sheets": posted.getlist("sheet"), "picks": posted.getlist("take")}


def _page(request: SignedInRequest, target: Target, upload: Upload, step: str) -> HttpResponse:
    kept = form_data(request) if request.method == "GET" else None
    typed = _typed(kept) if kept and kept.get("upload") == upload.id else upload.typed(step)
    context = {"target": target, "upload": upload, "step": step, "typed": typed, **upload.preview}
    context["taken"] = typed.get("picks", _as_picks(upload))
    context["turn"] = upload.turn(step)
    context["steps"] = {each: target.url(each) for each in STEPS}
    context["download"] = not target.is_whole and reverse(f"left-out-{target.kind}-xlsx", args=target.arguments)
    name = "done" if upload.is_imported else step
    return render(request, [f"importing/{name}_{target.kind}.html", f"importing/{name}.html"], context)


def _as_picks(upload: Upload) -> Collection[str]:
    """Django takes a thousand fields at most, so that many choices are shown as the one box for all."""
    taken = upload.choices.taken
    return ["all"] if len(taken) > _MOST_PICKS else taken


def _read_again(target: Target, upload: Upload, choices: Choices) -> Upload:
    """The upload, read again if the answers or its target have changed. Raises FileError."""
    if upload.is_imported or (choices == upload.choices and upload.preview["stamp"] == target.stamp()):
        return upload
    if not (opened := upload.file()):
        upload.forget()
        raise refusal(_GONE)
    return previews.read(target, upload, opened, choices).save()


@never_cache
def step_page(request: SignedInRequest, reference: str, step: str, number: int | None = None) -> HttpResponse:
    return _step(request, _target(request, reference, number), step)


def at_step(request: SignedInRequest, target: Target, step: str) -> HttpResponse:
    if step == "import":
        return _upload_page(request, target)
    return _confirm(request, target) if step == "confirm" else _step(request, target, step)


def _step(request: SignedInRequest, target: Target, step: str) -> HttpResponse:
    upload = Upload.find(target.slot)
    is_current = upload and request.POST.get("upload", upload.id) == upload.id
    if "typing" in request.POST:
        if upload and is_current:
            upload.keep_typed(step, _typed(request.POST))
        return HttpResponse()
    if upload is None:
        messages.info(request, _GONE)
        return redirect(target.url())
    if not is_current:
        messages.warning(request, _REPLACED)
    if not is_current or (step != "columns" and upload.preview["obstacles"]):
        return redirect(target.url("columns"))
    try:
        if request.method != "POST" or upload.is_imported:
            return _page(request, target, _read_again(target, upload, upload.choices), step)
        return redirect(target.url(_take(target, upload, step, request.POST)))
    except FileError as error:
        messages.error(request, str(error))
        return redirect(target.url(step if request.method == "POST" else "import"))


def _take(target: Target, before: Upload, step: str, posted: QueryDict) -> str:
    """Takes in a step's answers, and names the step to go to. Raises FileError."""
    with_answers = {
        "columns": previews.with_columns,
        "rows": previews.with_corrections,
        "confirm": previews.with_picks,
    }[step]
    choices = with_answers(before, posted)
    preview = _read_again(target, before, choices).save(sent=(*before.sent, step)).preview
    if step == "confirm":
        return step
    if step == "rows":
        return "rows" if preview.get("faulty") and "onward" not in posted else "confirm"
    was_asked = {question.name for question in before.preview["headings"]}
    has_more_to_ask = any(question.name not in was_asked for question in preview["headings"])
    return "columns" if preview["obstacles"] or has_more_to_ask else "rows"


def _confirm(request: SignedInRequest, target: Target) -> HttpResponse:
    """The token alone says what is imported, so a repeated click finds that done."""
    if request.method != "POST" or "typing" in request.POST or "update" in request.POST:
        return _step(request, target, "confirm")
    form = ChangeForm(request.POST)
    token = request.POST.get(target.token_name, "")
    upload = Upload.find(target.slot)
    own = upload if upload and upload.preview.get("token") == token else None
    if picks := sorted(request.POST.getlist("take")):  # the same preview with other choices is another import
        token = str(uuid5(NAMESPACE_OID, f"{token} {picks}"))
    try:
        if own and own.preview.get("marks") and (picks or own.choices.taken):
            upload = own = _with_picks(target, own, token, request.POST)
        if own and own.preview["left_out"] and "leave_out" not in request.POST:
            raise RefusedError("Fix the rows below, or choose to leave them out.")
        if "reason" in form.errors:
            raise ReasonNeededError(form.errors["reason"][0])
        done = target.confirm(token, form.cleaned_data["reason"])
    except RefusedError as error:
        messages.error(request, f"Nothing was imported. {error}")
        if upload:
            about_reason = str(error) if isinstance(error, ReasonNeededError) else ""
            upload.keep_typed(
                "confirm", _typed(request.POST) | {"turn": str(upload.turn("confirm")), "error": about_reason}
            )
        return redirect(target.url("confirm" if upload else "import"))
    if own and own.preview["left_out"] and not target.is_whole:  # they can still be downloaded
        own.save(is_imported=True)
        return redirect(target.url("confirm"))
    if own:
        own.forget()
    messages.success(request, done)
    address, _label = target.back
    return redirect(address)


def _with_picks(target: Target, seen: Upload, token: str, posted: QueryDict) -> Upload:
    """Plans it again with these choices, to be confirmed at once unless that brings up something new."""
    if not (opened := seen.file()):
        raise RefusedError(_GONE)
    target.next_token = UUID(token)
    upload = previews.read(target, seen, opened, previews.with_picks(seen, posted)).save()
    before = seen.preview
    after = upload.preview
    if not after.get("token") or after["short"] > before["short"] or after["marks"] - before["marks"]:
        raise RefusedError(_LOOK_AGAIN)
    return upload


def confirm_vouchers(request: SignedInRequest, reference: str) -> HttpResponse:
    return _confirm(request, Vouchers(request.user, reference))


def confirm_counts(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    return _confirm(request, Counts(request.user, reference, number))


def rows_left_out(request: SignedInRequest, reference: str, number: int | None = None) -> HttpResponse:
    target = _target(request, reference, number)
    upload = Upload.find(target.slot)
    if not (upload and upload.preview.get("left_out") and (opened := upload.file())):
        messages.info(request, "No rows are waiting to be fixed. An uploaded file is kept for an hour.")
        return redirect(target.url())
    return download(left_out.workbook(target.read(opened, upload.choices), upload.choices), "rows-left-out.xlsx")


def blank_counts(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    return download(counts_template(Counts(request.user, reference, number).factor_set), "counts-template.xlsx")
