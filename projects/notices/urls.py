from django.urls import path

from projects.notices import views

urlpatterns = [
    path("notices/", views.notice_list, name="notices"),
    path("notices/<int:pk>/", views.open_notice, name="notice"),
]
