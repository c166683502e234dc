"""OpenID Connect. It proves who someone is; only an invitation gives them an account and a role."""

import logging
from typing import Any, NoReturn

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialLogin
from allauth.socialaccount.providers.openid_connect import views as oidc
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from requests import RequestException

from quantifier.accounts.models import User

logger = logging.getLogger(__name__)

_FAILED = "Single sign-on did not work. Try again, or sign in with your password."


def _refuse(request: HttpRequest, message: str) -> NoReturn:
    messages.error(request, message)
    raise ImmediateHttpResponse(redirect("account_login"))


class Adapter(DefaultSocialAccountAdapter):
    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        """allauth's own matching by address would erase the password of an account that it had not verified itself."""
        verified = [each.email.lower() for each in sociallogin.email_addresses if each.verified]
        if not verified:
            _refuse(request, "The sign-on service did not vouch for your email address. Sign in with your password.")
        user = User.objects.filter(email__in=verified, is_active=True).first()
        if user is None:
            _refuse(request, f"No active account has the address {verified[0]}. Ask an admin for an invitation.")
        sociallogin.user = user
        sociallogin.state["process"] = "login"

    def on_authentication_error(self, request: HttpRequest, provider: Any, **details: Any) -> None:
        logger.warning("Single sign-on failed: %s, %r", details.get("error"), details.get("exception"))
        _refuse(request, _FAILED)


@login_not_required
@require_POST
def start(request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        onward = oidc.login(request, provider_id)
    except (RequestException, KeyError) as error:
        logger.warning("The sign-on service gave no usable configuration: %r", error)
        messages.error(request, _FAILED)
        return redirect("account_login")
    # A redirect to another site would break the content security policy's rule on where forms may lead.
    response = render(request, "account/to_provider.html", {"address": onward["Location"]})
    response["Refresh"] = f"0; url={onward['Location']}"
    return response
