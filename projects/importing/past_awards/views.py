"""A round's past awards: importing them, listing them, and striking them out."""

from itertools import groupby
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.cache import never_cache

from projects.estimates.forms.moves import ReasonForm
from projects.estimates.workflow import make_move
from projects.importing import views as steps
from projects.importing.past_awards.target import PastAwards
from projects.models import Action, Estimate, Event, Project, Round
from quantifier.accounts.models import Role, User
from quantifier.accounts.permissions import SignedInRequest, for_oversight, require_role
from quantifier.errors import RefusedError
from quantifier.spreadsheets.tables.voucher_sheets import voucher_template
from quantifier.web.downloads import download
from quantifier.web.forms import refusal_on
from quantifier.web.kept_input import form_data


@never_cache
def step_page(request: SignedInRequest, pk: int, step: str) -> HttpResponse:
    return steps.at_step(request, PastAwards(request.user, pk), step)


def template(request: SignedInRequest, pk: int) -> HttpResponse:
    columns = [each for each in PastAwards(request.user, pk).columns() if each.key != "is_final"]
    return download(voucher_template(columns, "Past awards"), "past-awards-template.xlsx")


class StrikeForm(ReasonForm):
    chosen = forms.MultipleChoiceField(
        required=False, error_messages={"invalid_choice": "Some of these are already removed."}
    )
    whole = forms.MultipleChoiceField(required=False, error_messages=chosen.error_messages)

    def __init__(self, data: Any, imports: list[list[list[Event]]]) -> None:
        """`imports` has each import's events, by project.

        The first event of an import, or of a project in it, stands for it.
        """
        super().__init__(data)
        live = [[its for its in each if its[0].estimate.status == Estimate.Status.APPROVED] for each in imports]
        self.options = {
            "chosen": {str(its[0].pk): its for each in live for its in each},
            "whole": {
                str(each[0][0].pk): [event for its in own for event in its]
                for each, own in zip(imports, live, strict=True)
                if own
            },
        }
        for name, options in self.options.items():
            self.fields[name].choices = [(key, key) for key in options]  # type: ignore[attr-defined]

    def events(self) -> set[Event]:
        return {event for name, its in self.options.items() for key in self.cleaned_data[name] for event in its[key]}


@for_oversight
def past_awards(request: SignedInRequest, pk: int) -> HttpResponse:
    funding_round = get_object_or_404(Round.objects.select_related("factor_set"), pk=pk)
    events = Event.objects.filter(action=Action.IMPORT, estimate__project__round=funding_round).order_by("-at", "pk")
    imports = [
        [list(its) for _, its in groupby(each, lambda event: event.estimate.project_id)]
        for _, each in groupby(events.select_related("estimate__project__district"), lambda event: event.at)
    ]
    form = StrikeForm(form_data(request), imports)
    if request.method == "POST":
        require_role(request.user, Role.ADMIN)
        if form.is_valid():
            with refusal_on(form, lead="Nothing was removed. "):
                count = _strike(request.user, form.events(), form.cleaned_data["comment"])
                messages.success(request, f"Removed what was imported for {count:,} project{pluralize(count)}.")
                return redirect("past-awards", pk)
    asked = [
        key
        for key, its in form.options["chosen"].items()
        if its[0].estimate.project.reference == request.GET.get("project")
    ]
    context = {"round": funding_round, "imports": imports, "form": form, "ticked": form["chosen"].value() or asked}
    return render(request, "importing/past_awards.html", context)


@transaction.atomic
def _strike(admin: User, events: set[Event], reason: str) -> int:
    if not events:
        raise RefusedError("Select what was imported by mistake.")
    projects = {event.estimate.project_id for event in events}
    list(Project.objects.filter(pk__in=projects).select_for_update().order_by("pk").values("pk"))
    for event in sorted(events, key=lambda each: -each.pk):
        try:
            make_move(admin, Action.STRIKE, event.estimate, comment=reason)
        except RefusedError as refusal:
            raise RefusedError(f"{event.estimate.project.reference}: {refusal}") from None
    return len(projects)
