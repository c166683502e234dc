from django.urls import path

from projects.verification import views

urlpatterns = [path("verification/", views.verification, name="verification")]
