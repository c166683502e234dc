from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from projects.help import pages
from projects.help.topics import GUIDES

_FIRST = ["using", *dict.fromkeys(GUIDES.values())]
_FOR_DEVELOPERS = ("architecture", "speed")


@login_not_required
@require_safe
def help_page(request: HttpRequest, name: str = _FIRST[0]) -> HttpResponse:
    if name not in pages.files("*.md"):
        raise Http404
    rest = [each for each in pages.files("*.md") if each not in (*_FIRST, *_FOR_DEVELOPERS)]
    contents = {"Guides": _FIRST, "Topics": rest}
    listed = {label: [(each, pages.page(each).title) for each in names] for label, names in contents.items()}
    return render(request, "help/page.html", {"name": name, "doc": pages.page(name), "contents": listed})


@login_not_required
@require_safe
@cache_control(max_age=60 * 60)
def image(request: HttpRequest, name: str) -> HttpResponse:
    if not (path := pages.files("images/*.png").get(name)):
        raise Http404
    return HttpResponse(path.read_bytes(), content_type="image/png")
