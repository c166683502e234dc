from django.urls import path

from projects.help import views

urlpatterns = [
    path("help/", views.help_page, name="help"),
    path("help/<slug:name>/", views.help_page, name="help-page"),
    path("help/images/<slug:name>.png", views.image, name="help-image"),
]
