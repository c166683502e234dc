"""Limits on what is costly and open to anyone."""

import ipaddress
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from math import ceil
from typing import Any, TypeVar, cast

from allauth.account.adapter import get_adapter
from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from quantifier.accounts.models import RateCount, User

View = TypeVar("View", bound=Callable[..., HttpResponse])

_COUNT = """
    INSERT INTO accounts_ratecount AS seen (key, since, count) VALUES (%(key)s, now(), 1)
    ON CONFLICT (key) DO UPDATE SET
        count = CASE WHEN seen.since > now() - interval '1 minute' THEN seen.count + 1 ELSE 1 END,
        since = CASE WHEN seen.since > now() - interval '1 minute' THEN seen.since ELSE now() END
    RETURNING count, since + interval '1 minute' - now()
"""


def seconds_to_wait(kind: str, request: HttpRequest, user: object) -> int:
    """Counts this request against its user, or else its address. 0 if it is within the limit."""
    who = f"user {user.pk}" if isinstance(user, User) else _address(request)
    with connection.cursor() as cursor:
        cursor.execute(_COUNT, {"key": f"{kind} {who}"})
        count, left = cursor.fetchone()
    return max(1, ceil(left.total_seconds())) if count > settings.RATE_LIMITS[kind] else 0


def _address(request: HttpRequest) -> str:
    address = ipaddress.ip_address(get_adapter().get_client_ip(request))
    if isinstance(address, ipaddress.IPv6Address):  # one customer has a whole /64
        return str(address.ipv4_mapped or ipaddress.ip_network((address, 64), strict=False))
    return str(address)


def limited_documents(*, methods: tuple[str, ...] = ("GET", "HEAD", "POST")) -> Callable[[View], View]:
    """Limits how often one may call a view that prints, or opens a workbook."""

    def decorate(view: View) -> View:
        @wraps(view)
        def limited(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            if request.method in methods and (wait := seconds_to_wait("documents", request, request.user)):
                response = render(request, "429.html", {"wait": wait}, status=429)
                response["Retry-After"] = wait
                return response
            return view(request, *args, **kwargs)

        return cast(View, limited)

    return decorate


def forget_old_counts() -> None:
    RateCount.objects.filter(since__lt=timezone.now() - timedelta(minutes=2)).delete()
