import logging

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin

from quantifier.printer import PrintError
from quantifier.web import kept_input
from quantifier.web.logs import reference_of
from quantifier.web.navigation import is_htmx, page_to_return_to

logger = logging.getLogger(__name__)


class PrintErrorMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, PrintError):
            return None
        logger.error("%s", error, extra={"request": request})
        detail = "The PDF could not be printed just now. Nothing is lost. Try again in a minute."
        if request.path.startswith("/api/"):
            return JsonResponse({"detail": detail, "errors": []}, status=503)
        return render(request, "503.html", {"detail": detail}, status=503)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    context = {
        "is_unknown_host": isinstance(exception, DisallowedHost),
        "is_too_long": isinstance(exception, RequestDataTooBig),
        "has_too_many_fields": isinstance(exception, TooManyFieldsSent | TooManyFilesSent),
        "most_text": settings.DATA_UPLOAD_MAX_MEMORY_SIZE,
    }
    return HttpResponse(render_to_string("400.html", context), status=400)


def server_error(request: HttpRequest) -> HttpResponse:
    if request.path.startswith("/api/"):
        detail = f"Something went wrong, and it has been logged. The reference is {reference_of(request)}."
        return JsonResponse({"detail": detail, "errors": []}, status=500)
    return HttpResponse(render_to_string("500.html", {"reference": reference_of(request)}), status=500)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """A page left open across a sign-in has a stale token. Its input goes back into a fresh form."""
    get_token(request)  # renews the cookie, so that trying again can work
    if is_htmx(request):
        return HttpResponse("This page's security token has expired.", status=403, content_type="text/plain")
    if not _from_our_own_page(request):
        return render(request, "403_csrf.html", status=403)
    kept_input.keep(request)
    again = "Choose your file again." if request.FILES else "Please try again."
    messages.warning(request, f"That page had expired, so nothing was sent. {again}")
    return redirect(page_to_return_to(request))


def _from_our_own_page(request: HttpRequest) -> bool:
    """Another site must not be able to fill in our forms."""
    return request.headers.get("Origin") == f"{request.scheme}://{request.get_host()}"
