"""An admin keeps EPA's list of certified heaters."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from projects.ledger.heaters import replace_list
from projects.models import HeaterList
from quantifier.accounts.permissions import SignedInRequest, for_admins
from quantifier.spreadsheets.tables.heaters import read_heaters
from quantifier.web.uploads import UploadForm


@for_admins
def heater_list(request: SignedInRequest) -> HttpResponse:
    if "remove" in request.POST:
        replace_list(request.user, [])
        messages.success(request, "The list is removed.")
        return redirect("heater-list")
    form = UploadForm(request)
    notes: list[str] = []
    if heaters := form.read(lambda content: read_heaters(content, notes)):
        for note in notes:
            messages.warning(request, note)
        replace_list(request.user, heaters)
        messages.success(request, f"The list has {len(heaters):,} models.")
        return redirect("heater-list")
    return render(request, "ledger/heaters.html", {"form": form, "list": HeaterList.objects.defer("heaters").last()})
