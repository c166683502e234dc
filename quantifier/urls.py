from django.urls import include, path

from quantifier.web.health import health

handler400 = "quantifier.web.errors.bad_request"
handler500 = "quantifier.web.errors.server_error"

urlpatterns = [
    path("healthz", health, name="health"),
    path("", include("quantifier.accounts.urls")),
    path("factors/", include("factors.urls")),
    path("", include("projects.urls")),
]
