"""What admins see of the outbox: the email that has not arrived."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render

from quantifier.accounts import audit
from quantifier.accounts.permissions import SignedInRequest, for_admins
from quantifier.mail import outbox
from quantifier.mail.models import Email


def _posted_id(request: SignedInRequest, name: str) -> UUID:
    """An email's message id, or one that no email has."""
    try:
        return UUID(request.POST.get(name, ""))
    except ValueError:
        return UUID(int=0)


def send_again(request: SignedInRequest) -> None:
    """Acts on a Send again button."""
    if email := outbox.send_again(_posted_id(request, "send_again")):
        audit.record(request.user, email.to, f"Sent the {email.kind} email again")
        messages.success(request, f"We are sending it to {email.to} again.")
    else:
        messages.info(request, "That email has already been sent again, or is no longer needed.")


@for_admins
def undelivered(request: SignedInRequest) -> HttpResponse:
    visible = Email.objects.for_admins()
    if request.method == "POST":
        if "dismiss" in request.POST:
            visible.undelivered().filter(message_id=_posted_id(request, "dismiss")).update(is_dismissed=True)
        else:
            send_again(request)
        return redirect("undelivered-email")
    emails = (visible.undelivered() | visible.delayed()).order_by("-queued_at", "-pk")
    return render(
        request, "accounts/undelivered.html", {"page": Paginator(emails, 50).get_page(request.GET.get("page"))}
    )
