"""Issuing to, denying and moving people on the waiting list."""

from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from projects.ledger.reading import list_ids
from projects.ledger.selection import row_numbers
from projects.ledger.views.saving import save_form, show_refusal
from projects.models import Project
from projects.waiting_list import editing, issuing
from projects.waiting_list.files import joined, references_in
from projects.waiting_list.forms import DenyForm, IssueForm, MoveForm
from projects.waiting_list.ordering import Place
from projects.waiting_list.selection import ListRequest
from quantifier.accounts.permissions import SignedInRequest, for_staff
from quantifier.errors import RefusedError
from quantifier.web.forms import refusal_on
from quantifier.web.kept_input import form_data

MOST_AT_ONCE = 200


def _ids(places: Sequence[Place]) -> str:
    return list_ids([str(place.file) for place in places])


def _name_them(request: SignedInRequest, asked: ListRequest, route: str, **more: str) -> HttpResponse:
    """Goes on to an address that names each person, so that "the next five" stay the same five."""
    how_many = row_numbers([asked.query.get("next", "").strip().replace("-", "?")])
    chosen = asked.places[: how_many[0]] if how_many else asked.selected
    if not chosen:
        messages.warning(request, "Enter how many to issue." if "next" in asked.query else "Select someone first.")
    elif len(chosen) > MOST_AT_ONCE:
        messages.warning(request, f"That is {len(chosen):,} people. Take at most {MOST_AT_ONCE} at once.")
    else:
        return redirect(asked.url(route, **more, who=joined(place.file for place in chosen)))
    return redirect(asked.url())


def _nobody_left(request: SignedInRequest, asked: ListRequest) -> HttpResponse:
    messages.info(request, "They are no longer waiting, so nothing was changed. Search to see where they stand.")
    return redirect(asked.url())


@for_staff
@transaction.atomic
def issue(request: SignedInRequest) -> HttpResponse:
    asked = ListRequest.locked(request)
    funds = asked.funding.chosen
    if funds is None:
        messages.warning(request, "Your district has no active award for this program, so it cannot issue vouchers.")
        return redirect(asked.url())
    project = funds.award.project
    if "who" not in asked.query:
        return _name_them(request, asked, "issue-from-list", project=project.reference)
    chosen = asked.named_in("who")
    if not chosen:
        return _nobody_left(request, asked)
    passed_over = issuing.passed_over(asked.places, chosen)
    form = IssueForm(
        form_data(request),
        project=project,
        factor_set=funds.award.factor_set.load(),
        chosen=chosen,
        new_numbers=issuing.new_numbers(chosen, project),
        passes_over=bool(passed_over),
    )
    context: dict[str, Any] = {
        "asked": asked,
        "project": project,
        "funds": funds,
        "form": form,
        "caps": asked.program.vouchers.caps_in_words(project.round),
        "who": asked.query["who"],
        "gone": len(references_in(asked.query.getlist("who"))) - len(chosen),
        "passed_over": passed_over,
        "passed_over_ids": _ids(passed_over),
    }
    if request.method == "POST" and form.is_valid():
        if asked.query.get("project") != project.reference:
            form.add_error(None, "That project can no longer issue vouchers. Choose another, and check the amounts.")
        elif form.cleaned_data["seen"] != form.initial["seen"]:
            form.add_error(None, "Someone has just changed or issued some of these. Check below, then send this again.")
        else:
            context |= _issue(request, project, form)
        if not form.errors:
            issued = project.vouchers.filter(added_in=project.ledger_changes.latest("number").number).order_by("pk")
            return redirect(asked.url("letters", who="-".join(map(str, issued.values_list("pk", flat=True)))))
    return render(request, "waiting_list/issue.html", context)


@transaction.atomic
def _issue(request: SignedInRequest, project: Project, form: IssueForm) -> dict[str, Any]:
    """All of it, or none. After a refusal, it gives what the page needs to ask for a confirmation."""
    # They were waiting a moment ago, so this is no repeated click, whatever the form has sent before.
    token = form.cleaned_data["token"] = uuid4()
    records = form.records()
    ids = [record.voucher_id for record in records.values()]
    try:
        edits = issuing.bring_into(project, form.chosen, records, request.user, token)
    except RefusedError as refusal:
        context = show_refusal(form, refusal)
    else:
        context = save_form(request, project, form, edits, f"Issued from the waiting list: {list_ids(ids)}")
    if form.errors:
        transaction.set_rollback(True)
    return context


@for_staff
@transaction.atomic
def deny(request: SignedInRequest) -> HttpResponse:
    asked = ListRequest.locked(request)
    if "who" not in asked.query:
        return _name_them(request, asked, "deny-applicants")
    chosen = asked.named_in("who")
    if not chosen:
        return _nobody_left(request, asked)
    form = DenyForm(form_data(request))
    if request.method == "POST" and form.is_valid():
        with refusal_on(form), transaction.atomic():
            editing.deny(request.user, chosen, form.cleaned_data["denial_reason"], uuid4())
            messages.success(request, f"Denied {_ids(chosen)}.")
            return redirect(asked.url("letters", who=joined(place.file for place in chosen)))
    return render(request, "waiting_list/deny.html", {"asked": asked, "chosen": chosen, "form": form})


@for_staff
@transaction.atomic
def move(request: SignedInRequest) -> HttpResponse:
    asked = ListRequest.locked(request)
    chosen = asked.named_in("who")
    if not chosen:
        return _nobody_left(request, asked)
    place = chosen[0]
    form = MoveForm(form_data(request), place=place, waiting=len(asked.places))
    if request.method == "POST" and form.is_valid():
        position = form.cleaned_data["position"]
        if position != place.position:  # or else it is a repeated click
            editing.move(request.user, asked.district, asked.places, place, position, form.cleaned_data["reason"])
        where = f"at position {position:,}" if position else "back in the order of application"
        messages.success(request, f"{place.file} is {where}.")
        return redirect(asked.url())
    return render(request, "waiting_list/move.html", {"asked": asked, "place": place, "form": form})
