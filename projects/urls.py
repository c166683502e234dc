from django.urls import include, path

# "projects/new/", in estimates, must come before a project's own address.
_AT_THE_ROOT = "estimates overview importing statewide money reports discussion ledger notices audit rounds help"
_AT_THE_ROOT += " verification waiting_list letters"

urlpatterns = [
    *(path("", include(f"projects.{folder}.urls")) for folder in _AT_THE_ROOT.split()),
    path("calculators/", include("projects.calculators.urls")),
    path("inventories/", include("projects.inventory.urls")),
    path("api/v1/", include("projects.api.urls")),
]
