from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect

from quantifier.accounts import two_factor
from quantifier.accounts.models import User
from quantifier.web import kept_input
from quantifier.web.navigation import is_htmx, page_to_return_to

_WHILE_SETTING_UP = ("mfa_", "account_", "api:", "health", "demo-sign-in", "accept-invitation")


def send_to_sign_in(request: HttpRequest) -> HttpResponse:
    if request.FILES:
        messages.info(request, "You were signed out, so your file was not read. Sign in, then choose it again.")
    elif request.method == "POST" and kept_input.keep(request):
        messages.info(request, "You were signed out. Sign in to continue: we have kept what you typed.")
    response = redirect_to_login(page_to_return_to(request))
    # htmx would follow a plain redirect and draw the sign-in page inside a panel.
    return HttpResponseClientRedirect(response.url) if is_htmx(request) else response


class SignInRequiredMiddleware(LoginRequiredMiddleware):
    """Every view needs a sign-in unless it says otherwise. Being sent to sign in loses no input."""

    def process_view(self, request: HttpRequest, view_func: Callable[..., Any], *arguments: Any) -> Any:
        if refusal := super().process_view(request, view_func, *arguments):
            return refusal
        route = request.resolver_match.view_name if request.resolver_match else ""
        if (
            not route.startswith(_WHILE_SETTING_UP)
            and isinstance(request.user, User)
            and two_factor.is_lacking(request.user)
        ):
            if request.method == "POST":
                kept_input.keep(request)
            messages.warning(request, "Two-factor sign-in is required for your role. Set it up to continue.")
            return HttpResponseClientRedirect(reverse("mfa_index")) if is_htmx(request) else redirect("mfa_index")
        return None

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        return send_to_sign_in(request)

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # The Back button must not show an outdated form, or a project after signing out.
        if "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response
