from django.contrib import messages
from django.db import connection, transaction
from django.db.models import Count, OuterRef, Q, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from projects.models import FundsEntry, Project, Round
from projects.programs import DEFAULT, PROGRAMS
from projects.rounds.forms import RoundForm
from quantifier.accounts import audit
from quantifier.accounts.access import SignedInRequest, for_admins, for_capcoa
from quantifier.web.kept_input import form_data


@for_capcoa
def round_list(request: SignedInRequest) -> HttpResponse:
    submitted = ~Q(projects__status__in=[Project.Status.DRAFT, Project.Status.DISCARDED])
    rounds = Round.objects.select_related("factor_set").annotate(submitted=Count("projects", filter=submitted))
    budgets = FundsEntry.objects.filter(round=OuterRef("pk"), kind=FundsEntry.Kind.BUDGET).order_by("-pk")
    listed = rounds.annotate(budget=Subquery(budgets.values("amount")[:1])).order_by("-closes_on", "name")
    return render(request, "rounds/list.html", {"rounds": listed})


@for_admins
@transaction.atomic
def edit_round(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    if request.method == "POST":
        # One admin at a time, so that the checks for a repeated name and for another's changes both hold.
        with connection.cursor() as cursor:
            cursor.execute("LOCK TABLE projects_round IN SHARE ROW EXCLUSIVE MODE")
    funding_round = None if pk is None else get_object_or_404(Round, pk=pk)
    heading = f"Edit {funding_round}" if funding_round else "Create a round"
    form = RoundForm(
        form_data(request), instance=funding_round, program=PROGRAMS.get(request.GET.get("method", ""), DEFAULT)
    )
    if request.method == "POST" and form.is_valid():
        if edits := audit.edits(form):
            audit.record(request.user, form.instance, "Edited the round" if pk else "Created the round", edits)
        messages.success(request, f"Saved {form.save()}.")
        return redirect("rounds")
    return render(request, "rounds/form.html", {"form": form, "heading": heading, "programs": PROGRAMS.values()})
