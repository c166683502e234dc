"""What every request and response is held to."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

Handler = Callable[[HttpRequest], HttpResponse]

# data: is for the QR code that sets up two-factor sign-in.
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# A signed-in user's is well over the largest file allowed, so that a file a little too large gets its form's message.
MOST_MEGABYTES = {True: 64, False: 5}


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if not (settings.DEBUG and response.status_code >= 400):  # Django's debug pages have inline styles
            response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        return response

    return middleware


def size_limit(get_response: Handler) -> Handler:
    """Refuses before anything is read. The API refuses in JSON, at a lower limit."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if length.isdecimal() and len(length) > 6 and not request.path.startswith("/api/"):
            most = MOST_MEGABYTES[request.user.is_authenticated]
            if int(length[:20]) > most * 2**20:
                return render(request, "413.html", {"most": most}, status=413)
        return get_response(request)

    return middleware
