"""Making a move with one voucher, or with many at once."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from projects import state
from projects.ledger import moves, selection, writing
from projects.ledger.funds import funds_of
from projects.ledger.move_form import VoucherMoveForm
from projects.ledger.moves import MOVES, VoucherMove
from projects.ledger.reading import BY_ID, list_ids
from projects.ledger.views.listing import Listing, listing
from projects.ledger.views.saving import save_form
from projects.models import LedgerChange, Project, Voucher
from quantifier.accounts.permissions import SignedInRequest
from quantifier.vouchers.stages import VoucherStage, VoucherStatus
from quantifier.web.kept_input import form_data

_SHOWN = 50


def _in_force(project: Project, versions: list[int]) -> Any:
    """A link to any version of a voucher leads to the one in force."""
    keys = list(project.vouchers.filter(pk__any=versions).values_list("key", flat=True))
    return project.vouchers.current().with_keys(keys)


def _to_ledger(reference: str, query: QueryDict, *, without: Sequence[str]) -> str:
    """The ledger's address, with its filters if that is where the person came from."""
    kept = QueryDict(mutable=True) if "back" in query else query.copy()
    for name in without:
        kept.pop(name, None)
    return f"{reverse('ledger', args=[reference])}?{kept.urlencode()}".removesuffix("?")


def act(request: SignedInRequest, reference: str) -> HttpResponse:
    """Makes a move with the selected vouchers."""
    found = listing(request, reference)
    move = MOVES.get(request.GET.get("move", ""))
    selected = selection.VoucherSelection.of(found.ledger.project, request.GET)
    return _act(request, found, move, selected.among(found.ledger.every(), found.vouchers))


def set_status(request: SignedInRequest, reference: str, pk: int, status: str) -> HttpResponse:
    """Cancels a voucher, or restores it."""
    found = listing(request, reference)
    vouchers = _in_force(found.ledger.project, [pk])
    if not (voucher := vouchers.first()):
        raise Http404
    if request.method == "POST" and (voucher.status == VoucherStatus.VOID) == (status == VoucherStatus.VOID):
        return redirect("ledger", reference)
    return _act(request, found, MOVES["restore" if status == VoucherStatus.ACTIVE else "cancel"], vouchers)


def _act(request: SignedInRequest, found: Listing, move: VoucherMove | None, asked_for: Any) -> HttpResponse:
    project = found.ledger.project
    data = form_data(request)
    # Once its page is shown, a move is of the vouchers that were on it.
    seen = set(selection.row_numbers(data.get("chosen", "").split(",") if data else ()))
    vouchers = list(found.filters.in_order(_in_force(project, list(seen)) if seen else asked_for, "voucher"))
    back = _to_ledger(project.reference, request.GET, without=("move",))
    if not (move and vouchers):
        messages.warning(request, "Select at least one voucher first.")
        return redirect(back)
    is_on_its_page = len(vouchers) == 1 and request.GET.get("back") == "voucher"
    own_page = reverse("voucher", args=[project.reference, vouchers[0].pk])
    form = VoucherMoveForm(
        data, move=move, project=project, factor_set=found.award.factor_set.load(), vouchers=vouchers
    )
    context: dict[str, Any] = {"plan": moves.MovePlan()}
    if request.method == "POST" and form.is_valid() and _make_move(request, project, form, vouchers, seen, context):
        is_to_print = len(vouchers) == 1 and move.target == VoucherStage.ISSUED
        onward = _to_ledger(project.reference, request.GET, without=("move", *selection.PARAMETERS))
        return redirect(own_page if is_on_its_page or is_to_print else onward)
    if not context["plan"].refused:
        for each in (each for each in vouchers if moves.blocker(move, each)):
            context["plan"].refused[moves.blocker(move, each)].append(each.voucher_id)
    context |= {
        "project": project,
        "move": move,
        "form": form,
        "heading": move.label.format(vouchers[0] if len(vouchers) == 1 else f"{len(vouchers):,} vouchers"),
        "count": len(vouchers),
        "refused": {why: list_ids(ids, most=_SHOWN) for why, ids in context["plan"].refused.items()},
        "others": len(vouchers) - context["plan"].left_out,
        "vouchers": found.described(
            found.filters.in_order(found.ledger.every().filter(pk__any=[v.pk for v in vouchers[:_SHOWN]]), "voucher")
        ),
        "funds": funds_of([found.standing])[0] if move.target == VoucherStage.ISSUED else None,
        "back": own_page if is_on_its_page else back,
    }
    return render(request, "ledger/move.html", context)


@transaction.atomic
def _make_move(
    request: SignedInRequest,
    project: Project,
    form: VoucherMoveForm,
    vouchers: list[Voucher],
    seen: set[int],
    context: dict[str, Any],
) -> bool:
    """Makes the move, and says whether it did. If not, the form and the context say why."""
    state.lock(project)
    vouchers = list(_in_force(project, [each.pk for each in vouchers]).order_by(*BY_ID))
    if made := _find_repeat(project, form, vouchers, seen):
        messages.success(request, f"{made}.")
        return True
    if len(vouchers) < len(seen):
        form.add_error(None, "Some of these have just left this ledger. Check below, then send this again.")
        return False
    if changed := [each.voucher_id for each in vouchers if seen and each.pk not in seen]:
        form.add_error(None, f"Someone has just changed {list_ids(changed)}. Check below, then send this again.")
        return False
    plan = context["plan"] = _plan(project, form, vouchers)
    if len(vouchers) == 1 and plan.refused:
        form.add_error(plan.column if plan.column in form.fields else None, plan.refused.popitem()[0])
    elif plan.refused and (form.cleaned_data["leave_out"] != plan.left_out or plan.left_out == len(vouchers)):
        form.add_error(None, "Nothing was saved, since some of these vouchers cannot take this step.")
    elif not plan.entries:
        form.add_error(None, "This would change nothing. Fill in what you want to set.")
    else:
        ids = [entry.record.voucher_id for entry in plan.entries]
        summary = form.move.done.format(ids[0] if len(ids) == 1 else f"{len(ids):,} vouchers")
        if len(ids) > 1:
            summary += f": {list_ids(ids)}"
        edits = form.edits(plan.entries)
        context |= save_form(request, project, form, edits, summary)
    return not form.errors


def _plan(project: Project, form: VoucherMoveForm, vouchers: Sequence[Voucher]) -> moves.MovePlan:
    return moves.plan(form.move, project, vouchers, form.given(), form.columns, form.factor_set)


def _find_repeat(
    project: Project, form: VoucherMoveForm, vouchers: list[Voucher], seen: set[int]
) -> LedgerChange | None:
    """The change that this form already made, to these vouchers as it saw them, if that still stands."""
    token = form.cleaned_data["token"]
    reason = form.cleaned_data["reason"]
    sent = project.ledger_changes.filter(token=token).first()
    if sent is None or project.vouchers.superseded().filter(added_in=sent.number).exists():
        return None
    then = project.vouchers.as_of_change(sent.number - 1)
    as_seen = list(then.with_keys(each.key for each in vouchers).order_by(*BY_ID))
    if seen and seen != {each.pk for each in as_seen}:
        return None
    return writing.find_repeat(project, token, form.edits(_plan(project, form, as_seen).entries), reason)
