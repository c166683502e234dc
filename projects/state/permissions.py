"""Who may see what. Every view reaches projects and estimates through here."""

from collections.abc import Iterable
from typing import cast

from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from projects.models import Estimate, Event, Origin, Project
from projects.state import ProjectState
from quantifier.accounts.models import User

PROJECT = "projects/<slug:reference>/"
ESTIMATE = f"{PROJECT}estimates/<int:number>/"
"""How routes name one. Their parts are the arguments of `get_project` and `get_estimate`."""
_SUBMITTED = [each for each in Project.Status if each not in (Project.Status.DRAFT, Project.Status.DISCARDED)]


def is_lead_staff(user: User, project: Project) -> bool:
    """Whether the user works for the lead district, whose staff alone see a project's drafts and change it."""
    return user.district_id == project.district_id


def is_author(user: User, estimate: Estimate) -> bool:
    """Whose draft it is or was. CAPCOA enters what a district sent on paper."""
    return user.is_capcoa if estimate.is_on_paper else is_lead_staff(user, estimate.project)


def is_visible(user: User, project: str = "") -> Q:
    """Matches the projects that the user can see or, through `project`, what belongs to them."""
    status, district, pk, origin = (f"{project}{name}" for name in ("status__in", "district_id", "pk__in", "origin"))
    submitted = Q((status, _SUBMITTED))
    draft = (status, [Project.Status.DRAFT])
    if not user.is_district_staff:
        return submitted | Q(draft, (origin, Origin.PAPER)) if user.is_capcoa else submitted
    served = Project.districts_served.through.objects.filter(district_id=user.district_id).values("project_id")
    own = Q((district, user.district_id))
    return submitted & (own | Q((pk, served))) | own & Q(draft, (origin, ""))


def visible_projects(user: User) -> QuerySet[Project]:
    return Project.objects.filter(is_visible(user)).select_related("round__factor_set", "district")


def can_see(user: User, estimate: Estimate) -> bool:
    """Whether the user can see an estimate, of a project that the user can see."""
    return estimate.revision is not None or (estimate.is_draft and is_author(user, estimate))


def get_project(user: User, reference: str) -> Project:
    """Outsiders get 404, which does not confirm that the project exists."""
    project = get_object_or_404(visible_projects(user), reference=reference.replace("\0", "?"))
    if is_lead_staff(user, project):
        user.district = project.district  # every page names it
    return project


def get_estimate(user: User, reference: str, number: int) -> Estimate:
    estimate = get_object_or_404(get_project(user, reference).estimates.select_related("factor_set"), number=number)
    if not can_see(user, estimate):
        raise Http404
    return estimate


def get_own_estimate(user: User, reference: str, number: int) -> Estimate:
    """An estimate, for its writer's forms.

    Discarded drafts are found too, so a form left open can say what happened.
    """
    estimates = Estimate.objects.select_related("factor_set", "project__round__factor_set", "project__district")
    estimate = get_object_or_404(estimates, project__reference=reference.replace("\0", "?"), number=number)
    if not (is_author(user, estimate) or (estimate.revision and is_lead_staff(user, estimate.project))):
        raise Http404
    return estimate


def _get_own(user: User, reference: str) -> Project:
    own = {} if user.is_capcoa else {"district_id": user.district_id}
    found = Project.objects.select_related("round__factor_set", "district")
    project = get_object_or_404(found, reference=reference.replace("\0", "?"), **own)
    if is_lead_staff(user, project):
        user.district = project.district  # every page names it
    return project


def get_own_ledger(user: User, reference: str) -> tuple[Project, ProjectState]:
    """The ledger is the lead district's working record. Others see the vouchers that it has reported."""
    project = _get_own(user, reference)
    standing = ProjectState.of(project)
    if standing.award is None or not standing.award.program.has_vouchers or not is_lead_staff(user, project):
        raise Http404
    return project, standing


def get_own_awarded_project(user: User, reference: str) -> tuple[Project, Estimate]:
    project, standing = get_own_ledger(user, reference)
    return project, cast(Estimate, standing.award)


def timeline(user: User, project: Project) -> QuerySet[Event]:
    events = Event.objects.filter(estimate__project=project).select_related("estimate__project").order_by("-pk")
    sent = Q(estimate__revision__isnull=False)
    if user.is_capcoa or is_lead_staff(user, project):
        return events.filter(sent | Q(estimate__origin=Origin.PAPER if user.is_capcoa else ""))
    return events.filter(sent)


def visible_state(user: User, estimates: Iterable[Estimate]) -> ProjectState:
    return ProjectState(each for each in estimates if can_see(user, each))
