from django.urls import URLPattern, URLResolver, include, path

from projects.ledger import urls as ledger
from projects.models import Action, Stage
from projects.views import downloads, editing, factor_choice, home, moves, projects, rounds, starting

_estimate = [
    path("", moves.estimate_page, name="estimate"),
    path("edit/", editing.edit, name="edit"),
    path("factors/", factor_choice.choose_factors, name="choose-factors"),
    path("check/", moves.check, name="check"),
    path("withdraw/", moves.give_up, {"action": Action.WITHDRAW}, name="withdraw"),
    path("discard/", moves.give_up, {"action": Action.DISCARD}, name="discard"),
    path("summary.pdf", downloads.estimate_pdf, name="estimate-pdf"),
    path("summary.xlsx", downloads.estimate_xlsx, name="estimate-xlsx"),
    *ledger.of_estimate,
]

_project: list[URLPattern | URLResolver] = [
    path("", projects.project_page, name="project"),
    path("summary.pdf", downloads.project_pdf, name="project-pdf"),
    path("summary.xlsx", downloads.project_xlsx, name="project-xlsx"),
    *ledger.of_project,
    path("amend/", starting.start_revision, {"stage": Stage.AWARDED}, name="start-amendment"),
    path("report/", starting.start_revision, {"stage": Stage.IMPLEMENTED}, name="start-report"),
    path("estimates/<int:number>/", include(_estimate)),
]

urlpatterns = [
    path("", home.home, name="home"),
    path("calculators/", include("projects.calculators.urls")),
    path("inventories/", include("projects.inventory.urls")),
    path("projects/", projects.project_list, name="projects"),
    path("projects/new/", starting.start_application, name="start-application"),
    path("projects/<slug:reference>/", include(_project)),
    path("review/", moves.queue, name="queue"),
    path("rounds/", rounds.round_list, name="rounds"),
    path("rounds/new/", rounds.edit_round, name="new-round"),
    path("rounds/<int:pk>/", rounds.edit_round, name="edit-round"),
    *ledger.of_site,
]
