from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse

from quantifier.accounts.models import District, Role, User

View = TypeVar("View", bound=Callable[..., HttpResponse])


class SignedInRequest(HttpRequest):
    """A request with a user, for type checking. The middleware lets no other reach a view that is not public."""

    user: User


def require_role(user: User, *roles: Role) -> None:
    held = (Role.ADMIN, Role.REVIEWER, user.role) if user.role == Role.ADMIN_REVIEWER else (user.role,)
    if set(held).isdisjoint(roles):
        named = " or ".join(f"“{role.label}”" for role in roles)
        raise PermissionDenied(f"This page is only for people with the role {named}.")


def district_of(request: SignedInRequest) -> District:
    """The district of a user who is known to be its staff."""
    assert request.user.district, "only staff come here, and each has a district"
    return request.user.district


def role_required(role: Role, *others: Role) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: SignedInRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            require_role(request.user, role, *others)
            return view(request, *args, **kwargs)

        return cast(View, guarded)

    return decorate


for_staff = role_required(Role.STAFF)
for_reviewers = role_required(Role.REVIEWER)
for_admins = role_required(Role.ADMIN)
for_capcoa = role_required(Role.REVIEWER, Role.ADMIN)
for_oversight = role_required(Role.REVIEWER, Role.ADMIN, Role.AUDITOR)
