from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache

from quantifier.web.security import Handler


@login_not_required
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return HttpResponse("The database does not answer.\n", status=503, content_type="text/plain")
    return HttpResponse("ok\n", content_type="text/plain")


def health_check(get_response: Handler) -> Handler:
    """A load balancer asks by IP address. This answers before the Host header is held to the site's names."""
    return lambda request: health(request) if request.path_info == "/healthz" else get_response(request)
