from allauth.mfa.models import Authenticator
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.utils import timezone
from django.views.decorators.http import require_POST

from quantifier.accounts import audit, invitations, password_resets, tokens, two_factor
from quantifier.accounts.forms import UserForm
from quantifier.accounts.models import Invitation, User
from quantifier.accounts.permissions import SignedInRequest, for_admins
from quantifier.mail.outbox import backlog
from quantifier.search import by_name, every_word
from quantifier.web.kept_input import form_data


@for_admins
def user_list(request: SignedInRequest) -> HttpResponse:
    search = request.GET.get("search", "").replace("\0", "").strip()
    matching = every_word(search, ("name", "email", "district__name"))
    users = (
        User.objects.filter(matching)
        .select_related("district")
        .annotate(has_two_factor=Exists(Authenticator.objects.filter(user=OuterRef("pk"))))
        .order_by("-is_active", by_name("name"), "pk")
    )
    invited = invitations.with_emails(Invitation.objects.exclude(email="").select_related("district"))
    context = {
        "page": Paginator(users, 50).get_page(request.GET.get("page")),
        "search": search,
        "requires_two_factor": two_factor.is_required(),
        "invitations": invited,
        "is_sending": any(email and email.is_on_its_way for _, email in invited),
        "emails": backlog(),
    }
    return render(request, "accounts/users.html", context)


@for_admins
@transaction.atomic
def edit_user(request: SignedInRequest, pk: int) -> HttpResponse:
    # Both rows are locked, so that two admins cannot deactivate each other at the same moment.
    locked = User.objects.select_for_update(no_key=True).filter(pk__in=[pk, request.user.pk]).order_by("pk")
    if not any(user == request.user and user.is_admin and user.is_active for user in locked):
        raise PermissionDenied
    person = get_object_or_404(User, pk=pk)
    context = {
        "name": person.name,
        "person": person,
        "can_reset": person.is_active,
        "has_two_factor": two_factor.is_set_up(person),
        "their_invitations": Invitation.objects.filter(invited_by=person, expires_at__gt=timezone.now()),
    }
    was_admin = person.is_admin
    form = UserForm(form_data(request), instance=person, editor=request.user)
    if request.method == "POST" and form.is_valid():
        if edits := audit.edits(form):
            audit.record(request.user, person.email, "Edited the account", edits)
        form.save()
        if "is_active" in form.changed_data:  # so that nothing from before works if the account comes back
            person.end_sessions()
            tokens.revoke_all(request.user, person)
        if "is_active" in form.changed_data or was_admin != person.is_admin:
            password_resets.end_links(person)
        messages.success(request, f"Saved {person.name}.")
        if not (person.is_admin and person.is_active):
            _revoke_invitations(request, person)
        return redirect("users")
    return render(request, "accounts/user.html", {**context, "form": form})


def _revoke_invitations(request: SignedInRequest, former_admin: User) -> None:
    theirs = list(Invitation.objects.filter(invited_by=former_admin))
    for invitation in theirs:
        invitations.revoke(request.user, invitation, [f"It was from {former_admin}, who is no longer an active admin."])
    if theirs:
        addresses = ", ".join(invitation.email for invitation in theirs)
        revoked = f"{len(theirs):,} invitation{pluralize(len(theirs))}"
        messages.warning(request, f"Revoked {revoked} from {former_admin}: {addresses}. Invite them again if need be.")


@for_admins
@require_POST
def reset_link(request: SignedInRequest, pk: int) -> HttpResponse:
    """Makes a password reset link, for sites with no mail server, and mail that does not arrive."""
    person = get_object_or_404(User, pk=pk, is_active=True)
    link = request.build_absolute_uri(password_resets.make_link(request.user, person))
    return render(request, "accounts/reset_link.html", {"person": person, "link": link})
