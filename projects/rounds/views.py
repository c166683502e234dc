from typing import Any

from django.contrib import messages
from django.db import connection, transaction
from django.db.models import Count, OuterRef, Q, Subquery
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from factors.models import FactorSetVersion
from projects.models import FundsEntry, Project, Round
from projects.programs import DEFAULT, PROGRAMS
from projects.rounds.forms import RoundForm
from quantifier.accounts import audit
from quantifier.accounts.permissions import SignedInRequest, for_admins, for_oversight
from quantifier.web.kept_input import form_data


@for_oversight
def round_list(request: SignedInRequest) -> HttpResponse:
    submitted = ~Q(projects__status__in=[Project.Status.DRAFT, Project.Status.DISCARDED, Project.Status.STRUCK])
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
    program = PROGRAMS.get(request.GET.get("method", ""), DEFAULT)
    data = form_data(request)
    last = None if pk else Round.objects.filter(factor_set__method=program.method).order_by("opens_on", "pk").last()
    initial = _copy_of(last) if last and data is None and "copy" in request.GET else None
    form = RoundForm(data, instance=funding_round, program=program, initial=initial)
    if request.method == "POST" and form.is_valid():
        if edits := audit.edits(form):
            audit.record(request.user, form.instance, "Edited the round" if pk else "Created the round", edits)
        messages.success(request, f"Saved {form.save()}.")
        if "onward" not in request.POST:
            return redirect("rounds")
        if form.instance.state == "closed":
            return redirect("import-awards", form.instance.pk)
        return redirect(f"{reverse('allocate', args=[form.instance.pk])}?setup")
    context = {"form": form, "heading": heading, "programs": PROGRAMS.values(), "last": last, "is_copy": bool(initial)}
    return render(request, "rounds/form.html", context)


def _copy_of(last: Round) -> dict[str, Any]:
    """All but what tells one round from another."""
    own = [field.name for field in Round._meta.fields if field.name.endswith("_on")]
    newest = FactorSetVersion.objects.named(last.factor_set.name)
    return model_to_dict(last, exclude=["id", "name", "fiscal_year", *own]) | {"factor_set": newest and newest.pk}
