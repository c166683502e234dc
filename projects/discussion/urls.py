from django.urls import path

from projects.discussion import views
from projects.state.permissions import PROJECT

urlpatterns = [
    path(f"{PROJECT}discussion/", views.discussion, name="discussion"),
    path(f"{PROJECT}discussion/<int:pk>/file/", views.attachment, name="attachment"),
    path(f"{PROJECT}discussion/<int:pk>/remove/", views.remove_attachment, name="remove-attachment"),
]
