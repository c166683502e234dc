from django.urls import path

from factors import views

urlpatterns = [
    path("", views.factor_sets, name="factor-sets"),
    path("<str:reference>/", views.factor_set, name="factor-set"),
]
