from django.urls import path

from projects.rounds import views

urlpatterns = [
    path("rounds/", views.round_list, name="rounds"),
    path("rounds/new/", views.edit_round, name="new-round"),
    path("rounds/<int:pk>/", views.edit_round, name="edit-round"),
]
