"""OpenID Connect. It proves who someone is; only an invitation gives them an account and a role."""

import logging
from typing import Any, NoReturn

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialApp, SocialLogin, SocialToken
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView
from allauth.socialaccount.providers.openid_connect import views as oidc
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from requests import RequestException

from quantifier.accounts.models import User

logger = logging.getLogger(__name__)

_FAILED = "Single sign-on did not work. Try again, or sign in with your password."
_UNUSABLE_ANSWER = (RequestException, KeyError, TypeError, AttributeError, ValueError)
"""What allauth raises when the provider is down, or its JSON lacks something or has another shape."""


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


class _Provider(oidc.OpenIDConnectOAuth2Adapter):
    """Reads a person's claims from both the ID token and userinfo. allauth would read only the second."""

    def complete_login(self, request: HttpRequest, app: SocialApp, token: SocialToken, **kwargs: Any) -> SocialLogin:
        id_token = kwargs["response"].get("id_token")
        claims = self._decode_id_token(app, id_token) if id_token else {}
        if self.openid_config.get("userinfo_endpoint"):  # OpenID Connect Discovery only recommends one
            claims = _merged(claims, self._fetch_user_info(token.token))
        return self.get_provider().sociallogin_from_response(request, {"userinfo": claims})


def _merged(id_token: dict[str, Any], userinfo: dict[str, Any]) -> dict[str, Any]:
    """The claims of both. AD FS's userinfo has only `sub`."""
    if id_token and id_token["sub"] != userinfo["sub"]:  # OpenID Connect Core, 5.3.2
        raise OAuth2Error("The ID token and userinfo are of different people.")
    if userinfo.get("email") and userinfo["email"] != id_token.get("email"):
        return userinfo  # the token's `email_verified` is not about this address
    return id_token | {name: value for name, value in userinfo.items() if value is not None}


def _back_to_password(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.warning("Single sign-on failed, as the provider gave no usable answer: %r", error)
    messages.error(request, _FAILED)
    return redirect("account_login")


@login_not_required
@require_POST
def start(request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        onward = oidc.login(request, provider_id)
    except _UNUSABLE_ANSWER as error:
        return _back_to_password(request, error)
    # A redirect to another site would break the content security policy's rule on where forms may lead.
    response = render(request, "account/to_provider.html", {"address": onward["Location"]})
    response["Refresh"] = f"0; url={onward['Location']}"
    return response


@login_not_required
def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    view = OAuth2CallbackView.adapter_view(_Provider(request, provider_id))
    try:
        response: HttpResponse = view(request)
    except SocialApp.DoesNotExist:
        raise Http404 from None
    except _UNUSABLE_ANSWER as error:
        return _back_to_password(request, error)
    return response
