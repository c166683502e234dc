from django.urls import URLPattern, URLResolver, include, path

from projects.audit import views as audit
from projects.discussion import views as discussion
from projects.ledger import urls as ledger
from projects.models import Action, Stage
from projects.money import views as money
from projects.notices import views as notices
from projects.statewide import views as statewide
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
    path("discussion/", discussion.discussion, name="discussion"),
    path("discussion/<int:pk>/file/", discussion.attachment, name="attachment"),
    path("discussion/<int:pk>/remove/", discussion.remove_attachment, name="remove-attachment"),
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
    path("rounds/<int:pk>/money/", money.round_money, name="round-money"),
    path("rounds/<int:pk>/money/allocate/", money.allocate, name="allocate"),
    path("rounds/<int:pk>/money/transfer/", money.transfer, name="transfer"),
    path("statewide/", statewide.dashboard, name="statewide"),
    path("statewide/projects/", statewide.counted_projects, name="statewide-projects"),
    path("statewide/report.pdf", statewide.report, {"kind": "pdf"}, name="statewide-pdf"),
    path("statewide/report.xlsx", statewide.report, {"kind": "xlsx"}, name="statewide-xlsx"),
    path("audit/", audit.audit_trail, name="audit"),
    path("audit/trail.csv", audit.export, name="audit-csv"),
    path("notices/", notices.notice_list, name="notices"),
    path("notices/<int:pk>/", notices.open_notice, name="notice"),
    path("api/v1/", include("projects.api.urls")),
    *ledger.of_site,
]
