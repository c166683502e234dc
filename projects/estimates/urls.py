from django.urls import path

from projects.estimates.views import after_award, editing, factor_choice, moves, starting
from projects.models import Action, Stage
from projects.state.permissions import ESTIMATE, PROJECT

urlpatterns = [
    path(ESTIMATE, moves.estimate_page, name="estimate"),
    path(f"{ESTIMATE}edit/", editing.edit, name="edit"),
    path(f"{ESTIMATE}factors/", factor_choice.choose_factors, name="choose-factors"),
    path(f"{ESTIMATE}check/", moves.check, name="check"),
    path(f"{ESTIMATE}withdraw/", moves.withdraw_or_discard, {"action": Action.WITHDRAW}, name="withdraw"),
    path(f"{ESTIMATE}discard/", moves.withdraw_or_discard, {"action": Action.DISCARD}, name="discard"),
    path(f"{PROJECT}amend/", starting.start_revision, {"stage": Stage.AWARDED}, name="start-amendment"),
    path(f"{PROJECT}report/", starting.start_revision, {"stage": Stage.IMPLEMENTED}, name="start-report"),
    path("projects/new/", starting.start_application, name="start-application"),
    path("projects/enter/", starting.enter_application, name="enter-application"),
    path(
        f"{PROJECT}enter/amendment/",
        starting.start_revision,
        {"stage": Stage.AWARDED, "on_paper": True},
        name="enter-amendment",
    ),
    path(
        f"{PROJECT}enter/report/",
        starting.start_revision,
        {"stage": Stage.IMPLEMENTED, "on_paper": True},
        name="enter-report",
    ),
    path(f"{ESTIMATE}take-back/", after_award.take_back, name="take-back"),
    *(
        path(f"{ESTIMATE}{action}/", after_award.adjust, {"action": action}, name=action.value)
        for action in (Action.REDUCE, Action.CANCEL, Action.CLOSE)
    ),
    path("review/", moves.queue, name="queue"),
]
