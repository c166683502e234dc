from django.urls import path

from projects.reports import views
from projects.state.permissions import ESTIMATE, PROJECT

urlpatterns = [
    path(f"{ESTIMATE}summary.pdf", views.estimate_pdf, name="estimate-pdf"),
    path(f"{ESTIMATE}summary.xlsx", views.estimate_xlsx, name="estimate-xlsx"),
    path(f"{PROJECT}summary.pdf", views.project_pdf, name="project-pdf"),
    path(f"{PROJECT}brief.pdf", views.project_brief, name="project-brief-pdf"),
    path(f"{PROJECT}summary.xlsx", views.project_xlsx, name="project-xlsx"),
]
