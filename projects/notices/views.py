from functools import lru_cache
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.functional import SimpleLazyObject

from projects.notices.notify import notices_for
from quantifier.accounts.models import User
from quantifier.accounts.permissions import SignedInRequest
from quantifier.web.forms import posted_number


@lru_cache(maxsize=500)
def _unread(user: User, role: str, district: str | None) -> QuerySet[Any]:
    """The query for a user's unread notices.

    Only the query is kept, never its rows: building it took a tenth of every page's time.
    """
    return notices_for(user).filter(is_read=False).order_by().values_list("pk")[:100]


def unread(request: HttpRequest) -> dict[str, object]:
    """The count of unread notices, for every template. It is counted only where it is shown, and only that far."""

    def count() -> int:
        user = getattr(request, "user", None)
        return len(_unread(user, user.role, user.district_id).all()) if isinstance(user, User) else 0

    return {"unread_notices": SimpleLazyObject(count)}


def notice_list(request: SignedInRequest) -> HttpResponse:
    notices = notices_for(request.user)
    if request.method == "POST":
        if "email" in request.POST:
            wanted = request.POST["email"] == "on"
            User.objects.filter(pk=request.user.pk).update(wants_email=wanted)
            messages.success(request, f"You will {'also' if wanted else 'no longer'} get notices by email.")
        else:
            notices.filter(is_read=False, pk__lte=posted_number(request, "through")).update(is_read=True)
        return redirect("notices")
    return render(request, "notices/list.html", {"page": Paginator(notices, 30).get_page(request.GET.get("page"))})


def open_notice(request: SignedInRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(notices_for(request.user), pk=pk)
    request.user.notices.filter(pk=pk, is_read=False).update(is_read=True)
    return redirect(notice.path)
