from django.urls import path

from projects.statewide import views

urlpatterns = [
    path("statewide/", views.dashboard, name="statewide"),
    path("statewide/projects/", views.counted_projects, name="statewide-projects"),
    path("statewide/report.pdf", views.report, {"kind": "pdf"}, name="statewide-pdf"),
    path("statewide/report.xlsx", views.report, {"kind": "xlsx"}, name="statewide-xlsx"),
]
