from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.urls import path, re_path
from django.views.decorators.csrf import csrf_exempt

from projects.api import docs, projects, public, vouchers
from projects.api.base import api, refusal

for _router in (public.router, projects.router, vouchers.router):
    api.add_router("", _router)

_patterns, _app, _namespace = api.urls
_calls = [pattern for pattern in _patterns if getattr(pattern, "name", "") != "api-root"]
for _pattern in _calls:
    login_not_required(_pattern.callback)  # type: ignore[type-var]  # the API has tokens of its own


@csrf_exempt
@login_not_required
def _unknown(request: HttpRequest) -> HttpResponse:
    return refusal(request, 404, "There is no such call. /api/v1/docs lists them.")


urlpatterns = [
    path("docs", docs.reference, name="api-docs"),
    path("", ([*_calls, path("", docs.reference, name="api-root")], _app, _namespace)),
    re_path(r"", _unknown, name="api-unknown"),
]
