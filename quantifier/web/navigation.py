from urllib.parse import urlsplit, urlunsplit

from django.http import HttpRequest
from django.utils.http import url_has_allowed_host_and_scheme


def is_htmx(request: HttpRequest) -> bool:
    return bool(getattr(request, "htmx", False))


def page_to_return_to(request: HttpRequest) -> str:
    """The page a request was sent from, since the address of a POST or a fragment may not be a page."""
    sender = request.headers.get("HX-Current-URL")
    if request.method == "POST":
        sender = sender or request.headers.get("Referer")
    if sender and url_has_allowed_host_and_scheme(sender, request.get_host()):
        local = urlunsplit(("", "", *urlsplit(sender)[2:]))
        if url_has_allowed_host_and_scheme(local, None):
            return local
    return request.get_full_path()


def site_url(request: HttpRequest) -> str:
    """The address at which the visitor has the site, with no slash at its end."""
    return request.build_absolute_uri("/").removesuffix("/")
