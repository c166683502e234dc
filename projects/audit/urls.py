from django.urls import path

from projects.audit import views

urlpatterns = [
    path("audit/", views.audit_trail, name="audit"),
    path("audit/trail.csv", views.export, name="audit-csv"),
]
