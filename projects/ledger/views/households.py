"""Turning household details on and off, and erasing them."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from projects.ledger import households
from projects.ledger.views.editing import current
from projects.ledger.views.listing import listing, own_awarded_project
from quantifier.accounts.permissions import SignedInRequest

_DONE = {
    "on": "Household details are on, for all of your district's projects.",
    "off": "Household details are off, and erased in all of your district's projects.",
    "erase": "The household details and notes of this project are erased.",
}


def household_details(request: SignedInRequest, reference: str) -> HttpResponse:
    project, _ = own_awarded_project(request, reference)
    step = request.POST.get("step", "")
    if step == "not-now":  # unlike "off", it erases nothing that a colleague has entered meanwhile
        households.note_answered(project.district)
        messages.success(request, "You can turn on household details later, under Export and more.")
        return redirect("ledger", reference)
    if step == "on" or (step in _DONE and request.POST.get("sure") == step):
        if step == "erase":
            households.erase(request.user, project)
        else:
            households.set_keeps_households(request.user, project.district, step == "on")
        messages.success(request, _DONE[step])
        return redirect("ledger", reference)
    context = {"project": project, "kept": project.households.count(), "unconfirmed": step}
    return render(request, "ledger/households.html", context)


def erase_household(request: SignedInRequest, reference: str, pk: int) -> HttpResponse:
    found = listing(request, reference)
    project = found.ledger.project
    voucher = current(found, pk)
    if request.method == "POST":
        households.erase(request.user, project, voucher)
        messages.success(request, f"The household details and note of {voucher} are erased.")
        return redirect("voucher", reference, voucher.pk)
    return render(request, "ledger/erase.html", {"project": project, "voucher": voucher})
