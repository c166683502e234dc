from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from quantifier.accounts import two_factor
from quantifier.accounts.models import User
from quantifier.accounts.permissions import SignedInRequest, for_admins


@for_admins
@require_POST
def set_policy(request: SignedInRequest) -> HttpResponse:
    required = request.POST.get("required") == "yes"
    if required and not two_factor.is_set_up(request.user):
        messages.warning(request, "Set up two-factor sign-in for yourself first. Then you can require it.")
        return redirect("mfa_index")
    two_factor.require(request.user, required)
    messages.success(
        request, f"Two-factor sign-in is {'required for reviewers and admins' if required else 'optional'}."
    )
    return redirect("users")


@for_admins
@require_POST
def reset(request: SignedInRequest, pk: int) -> HttpResponse:
    """Turns off someone else's second factor. An open session must not be enough to take off one's own."""
    person = get_object_or_404(User.objects.exclude(pk=request.user.pk), pk=pk)
    two_factor.reset(request.user, person)
    messages.success(request, f"{person} can sign in with a password alone, and set up two-factor sign-in again.")
    return redirect("edit-user", pk)
