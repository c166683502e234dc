from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from projects.demo.accounts import SIGN_INS, account
from quantifier.accounts.models import Role, User


@login_not_required
@require_POST
def sign_in(request: HttpRequest, role: str) -> HttpResponse:
    if not settings.DEMO or role not in SIGN_INS:
        raise Http404
    if role == Role.AUDITOR:
        account(Role.AUDITOR)  # a demo that an earlier release loaded has none
    login(request, get_object_or_404(User, email=SIGN_INS[role], is_active=True))
    onward = request.POST.get("next", "")
    return redirect(onward if onward.startswith("/") and url_has_allowed_host_and_scheme(onward, None) else "home")
