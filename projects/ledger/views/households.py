"""Turning household details on and off, and erasing them."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from projects.ledger import households
from projects.ledger.views.editing import current
from projects.ledger.views.listing import listing, own_awarded_project
from projects.models import Project
from quantifier.accounts.permissions import SignedInRequest, district_of, for_staff

_DONE = {
    "not-now": "You can turn on household details later, under Export and more.",
    "on": "Household details are on, for all of your district's projects.",
    "off": "Household details are off, and erased in all of your district's projects.",
    "erase": "The household details and notes of this project are erased.",
}


def household_details(request: SignedInRequest, reference: str) -> HttpResponse:
    project, _ = own_awarded_project(request, reference)
    return _settings_page(request, project, reverse("ledger", args=[reference]))


@for_staff
def of_the_district(request: SignedInRequest) -> HttpResponse:
    """The same settings, for a district that may have no project yet."""
    return _settings_page(request, None, reverse("waiting-list"))


def _settings_page(request: SignedInRequest, project: Project | None, back: str) -> HttpResponse:
    district = district_of(request)
    step = request.POST.get("step", "")
    is_sure = request.POST.get("sure") == step
    if step == "not-now":  # unlike "off", it erases nothing that a colleague has entered meanwhile
        households.note_answered(district)
    elif step == "on" or (step == "off" and is_sure):
        households.set_keeps_households(request.user, district, step == "on")
    elif step == "erase" and is_sure and project:
        households.erase(request.user, project)
    else:
        kept = project.households.count() if project else 0
        context = {"project": project, "district": district, "back": back, "kept": kept, "unconfirmed": step}
        return render(request, "ledger/households.html", context)
    messages.success(request, _DONE[step])
    return redirect(back)


def erase_household(request: SignedInRequest, reference: str, pk: int) -> HttpResponse:
    found = listing(request, reference)
    project = found.ledger.project
    voucher = current(found, pk)
    if request.method == "POST":
        households.erase(request.user, project, voucher)
        messages.success(request, f"The household details and note of {voucher} are erased.")
        return redirect("voucher", reference, voucher.pk)
    return render(request, "ledger/erase.html", {"project": project, "voucher": voucher})
