from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from allauth.mfa.models import Authenticator
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from quantifier.accounts import audit, tokens, two_factor
from quantifier.accounts.forms import UserForm
from quantifier.accounts.models import Invitation, User
from quantifier.accounts.permissions import SignedInRequest, for_admins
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
    context = {
        "page": Paginator(users, 50).get_page(request.GET.get("page")),
        "search": search,
        "requires_two_factor": two_factor.is_required(),
        "invitations": Invitation.objects.exclude(email="").select_related("district"),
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
    }
    form = UserForm(form_data(request), instance=person, editor=request.user)
    if request.method == "POST" and form.is_valid():
        if edits := audit.edits(form):
            audit.record(request.user, person.email, "Edited the account", edits)
        form.save()
        if "is_active" in form.changed_data:  # so that nothing from before works if the account comes back
            person.end_sessions()
            tokens.revoke_all(request.user, person)
        if not (person.is_admin and person.is_active):
            Invitation.objects.filter(invited_by=person).delete()
        messages.success(request, f"Saved {person.name}.")
        return redirect("users")
    return render(request, "accounts/user.html", {**context, "form": form})


@for_admins
@require_POST
def reset_link(request: SignedInRequest, pk: int) -> HttpResponse:
    """Makes a password reset link, for sites with no mail server, and mail that does not arrive."""
    person = get_object_or_404(User, pk=pk, is_active=True)
    keys = {"uidb36": user_pk_to_url_str(person), "key": default_token_generator.make_token(person)}
    link = request.build_absolute_uri(reverse("account_reset_password_from_key", kwargs=keys))
    audit.record(request.user, person.email, "Made a password reset link")
    return render(request, "accounts/reset_link.html", {"person": person, "link": link})
