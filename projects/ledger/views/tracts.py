"""An admin keeps the state's lists of priority tracts."""

import hashlib

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Exists, OuterRef, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from projects.models import Estimate, PriorityTract, TractList
from quantifier.accounts import audit
from quantifier.accounts.models import User
from quantifier.accounts.permissions import SignedInRequest, for_admins
from quantifier.california import DISADVANTAGED
from quantifier.spreadsheets.tables.tracts import read_priority_tracts
from quantifier.web.forms import YearField
from quantifier.web.uploads import UploadForm


class TractListForm(UploadForm):
    year = YearField(
        2000, 2022, help_text="The year of the state's designation. The list with the latest year is the one in use."
    )

    field_order = ["year"]


@transaction.atomic
def add_tract_list(admin: User, year: int, tracts: dict[str, str]) -> TractList:
    sha256 = hashlib.sha256(repr(sorted(tracts.items())).encode()).hexdigest()
    details = {"uploaded_by": admin, "uploaded_at": timezone.now()}
    tract_list, is_new = TractList.objects.get_or_create(year=year, sha256=sha256, defaults=details)
    if is_new:
        audit.record(admin, tract_list, f"Uploaded {len(tracts):,} priority tracts")
        PriorityTract.objects.bulk_create(
            PriorityTract(tract_list=tract_list, tract=tract, category=category) for tract, category in tracts.items()
        )
    return tract_list


@for_admins
def tract_lists(request: SignedInRequest) -> HttpResponse:
    form = TractListForm(request)
    notes: list[str] = []
    if tracts := form.read(lambda content: read_priority_tracts(content, notes)):
        for note in notes:
            messages.warning(request, note)
        tract_list = add_tract_list(request.user, form.cleaned_data["year"], tracts)
        messages.success(request, f"The {tract_list} has {len(tracts):,} priority tracts.")
        return redirect("tract-lists")
    lists = TractList.objects.select_related("uploaded_by").annotate(
        size=Count("tracts"),
        disadvantaged=Count("tracts", filter=Q(tracts__category=DISADVANTAGED)),
        is_reported=Exists(Estimate.objects.filter(tract_list=OuterRef("pk"), revision__isnull=False)),
    )
    return render(request, "ledger/tracts.html", {"form": form, "lists": lists.order_by("-year", "-pk")})


@for_admins
@require_POST
@transaction.atomic
def remove_tract_list(request: SignedInRequest, pk: int) -> HttpResponse:
    """Removes a tract list that was uploaded by mistake."""
    tract_list = TractList.objects.select_for_update().filter(pk=pk).first()
    if tract_list and tract_list.estimates.filter(revision__isnull=False).exists():
        messages.error(request, f"A submitted report rests on the {tract_list}, so it stays.")
    elif tract_list:
        tract_list.estimates.filter(status=Estimate.Status.DRAFT).update(tract_list=None)
        messages.success(request, f"The {tract_list} is removed.")
        audit.record(request.user, tract_list, "Removed the list")
        tract_list.delete()
    return redirect("tract-lists")
