from django.urls import path

from projects.statewide import views

_OTHER_TABS = list(views.TABS.items())[1:]

urlpatterns = [
    path("statewide/", views.dashboard, name="statewide"),
    *(path(f"statewide/{name}/", views.dashboard, {"tab": name}, name=tab.route) for name, tab in _OTHER_TABS),
    path("statewide/brief.pdf", views.report, {"kind": "brief"}, name="statewide-brief-pdf"),
    path("statewide/projects/", views.counted_projects, name="statewide-projects"),
    path("statewide/report.pdf", views.report, {"kind": "pdf"}, name="statewide-pdf"),
    path("statewide/report.xlsx", views.report, {"kind": "xlsx"}, name="statewide-xlsx"),
]
