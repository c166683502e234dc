from django.urls import path

from projects.overview.views import home, projects
from projects.state.permissions import PROJECT

urlpatterns = [
    path(PROJECT, projects.project_page, name="project"),
    *(
        path(f"{PROJECT}{tab}/", projects.project_page, {"tab": tab}, name=projects.route_of(tab))
        for tab in list(projects.TABS)[1:]
    ),
    path("", home.home, name="home"),
    path("projects/", projects.project_list, name="projects"),
]
