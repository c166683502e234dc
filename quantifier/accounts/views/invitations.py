from allauth.account.utils import perform_login
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from quantifier.accounts import invitations
from quantifier.accounts.forms import AcceptInvitationForm, InviteForm
from quantifier.accounts.models import Invitation
from quantifier.accounts.permissions import SignedInRequest, for_admins
from quantifier.accounts.views import emails
from quantifier.web.kept_input import form_data
from quantifier.web.navigation import site_url

_GONE = "That invitation has already been accepted, revoked or replaced."


@for_admins
@transaction.atomic
def invite(request: SignedInRequest) -> HttpResponse:
    form = InviteForm(form_data(request))
    if request.method == "POST" and form.is_valid():
        invitation, is_new = invitations.invite(**form.cleaned_data, invited_by=request.user)
        if is_new:
            invitations.queue_email(invitation, site_url(request))
            messages.success(request, f"Invited {invitation.email}.")
        else:
            messages.info(request, f"{invitation.email} already has this invitation.")
        return redirect("invitation", invitation.pk)
    return render(request, "accounts/invite.html", {"form": form})


@for_admins
def invitation_link(request: SignedInRequest, pk: int) -> HttpResponse:
    invitation = get_object_or_404(Invitation.objects.exclude(email=""), pk=pk)
    [(_, email)] = invitations.with_emails([invitation])
    context = {"invitation": invitation, "email": email, "link": request.build_absolute_uri(invitation.path)}
    return render(request, "accounts/invitation.html", context)


@for_admins
@require_POST
@transaction.atomic
def send_again(request: SignedInRequest, pk: int) -> HttpResponse:
    """Emails an invitation's link again. One that has expired gets a new link."""
    invitation = Invitation.objects.exclude(email="").select_for_update().filter(pk=pk).first()
    if invitation is None:
        messages.info(request, _GONE)
        return redirect("users")
    if invitation.has_expired:
        invitation, _ = invitations.invite(
            invitation.email, invitation.role, invitation.district, invited_by=request.user
        )
    [(_, email)] = invitations.with_emails([invitation])
    if email:
        emails.send_again(request)
    else:
        invitations.queue_email(invitation, site_url(request))
    return redirect("invitation", invitation.pk)


@for_admins
@require_POST
def revoke(request: SignedInRequest, pk: int) -> HttpResponse:
    if invitation := Invitation.objects.filter(pk=pk).first():
        invitations.revoke(request.user, invitation)
        messages.success(request, "The invitation is revoked, and its link no longer works.")
    else:
        messages.info(request, _GONE)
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
