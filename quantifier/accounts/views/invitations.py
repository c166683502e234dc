from allauth.account.utils import perform_login
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from quantifier.accounts import audit, invitations
from quantifier.accounts.forms import AcceptInvitationForm, InviteForm
from quantifier.accounts.models import Invitation
from quantifier.accounts.permissions import SignedInRequest, for_admins
from quantifier.web.kept_input import form_data


@for_admins
def invite(request: SignedInRequest) -> HttpResponse:
    form = InviteForm(form_data(request))
    if request.method == "POST" and form.is_valid():
        invitation, is_new = invitations.invite(**form.cleaned_data, invited_by=request.user)
        if not is_new:
            messages.info(request, f"{invitation.email} already has this invitation.")
        elif invitations.email_invitation(invitation, request.build_absolute_uri(invitation.path)):
            messages.success(request, f"We emailed the link to {invitation.email}.")
        elif settings.EMAIL_CONFIGURED:
            messages.warning(request, "The mail server did not take the email. Send the link yourself.")
        return redirect("invitation", invitation.pk)
    return render(request, "accounts/invite.html", {"form": form})


@for_admins
def invitation_link(request: SignedInRequest, pk: int) -> HttpResponse:
    invitation = get_object_or_404(Invitation.objects.exclude(email=""), pk=pk)
    link = request.build_absolute_uri(invitation.path)
    return render(request, "accounts/invitation.html", {"invitation": invitation, "link": link})


@for_admins
@require_POST
def revoke(request: SignedInRequest, pk: int) -> HttpResponse:
    if invitation := Invitation.objects.filter(pk=pk).first():
        audit.record(request.user, invitation, "Revoked the invitation")
        invitation.delete()
    messages.success(request, "The invitation is revoked, and its link no longer works.")
    return redirect("users")


@login_not_required
def accept(request: HttpRequest, token: str) -> HttpResponse:
    with transaction.atomic():
        invitation = invitations.lock_usable_invitation(token)
        if invitation is None:
            return render(request, "accounts/invitation_unusable.html", status=410)
        form = AcceptInvitationForm(request.POST if request.method == "POST" else None, invitation=invitation)
        if not form.is_valid():
            return render(request, "accounts/accept.html", {"form": form, "invitation": invitation})
        answers = form.cleaned_data
        user = invitations.accept(
            invitation, name=answers["name"], email=answers["email"], password=answers["password"]
        )
    logout(request)
    messages.success(request, "Your account is ready.")
    response: HttpResponse = perform_login(request, user)
    return response
