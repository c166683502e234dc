from django.urls import include, path

from projects.demo import views

handler500 = "quantifier.web.errors.server_error"

urlpatterns = [
    path("demo/sign-in/<slug:role>/", views.sign_in, name="demo-sign-in"),
    path("", include("quantifier.urls")),
]
