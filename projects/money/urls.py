from django.urls import path

from projects.money import views

urlpatterns = [
    path("rounds/<int:pk>/money/", views.round_money, name="round-money"),
    path("rounds/<int:pk>/money/allocate/", views.allocate, name="allocate"),
    path("rounds/<int:pk>/money/transfer/", views.transfer, name="transfer"),
]
