"""A project as it stood at the end of an earlier day, to agree with the statewide figures of that day."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date

from django.core.exceptions import ValidationError

from projects.models import Estimate, Event, Project
from projects.state import ProjectState, permissions
from projects.state.approved import counting_events
from quantifier.accounts.permissions import SignedInRequest
from quantifier.web.forms import DayField


@dataclass(frozen=True)
class ProjectView:
    """What one person may see of a project."""

    project: Project
    standing: ProjectState
    timeline: Sequence[Event]
    as_of: date | None = None

    @property
    def query(self) -> str:
        return f"?as_of={self.as_of}" if self.as_of else ""

    @property
    def last_approved(self) -> Estimate:
        return counting_events(self.timeline, self.as_of or date.max)[0].estimate


def project_view(request: SignedInRequest, reference: str) -> ProjectView:
    """A project as it is now, unless the address has an `as_of` on which something counted."""
    project = permissions.get_project(request.user, reference)
    estimates = project.estimates.select_related("factor_set").in_bulk()
    standing = permissions.visible_state(request.user, estimates.values())
    # One that was started meanwhile is left out.
    events = [
        each
        for each in permissions.timeline(request.user, project).select_related(None)
        if each.estimate_id in estimates
    ]
    for event in events:
        event.estimate = estimates[event.estimate_id]
    now = ProjectView(project, standing, events)
    try:
        as_of = DayField().clean(request.GET.get("as_of"))
    except ValidationError:
        return now
    approvals = [event.estimate for event in counting_events(now.timeline, as_of)]
    then = ProjectState(copy(each) for each in standing.estimates if each in approvals)
    for each in then.estimates:
        each.status = Estimate.Status.APPROVED  # even if that was rescinded later
    if then.award is None:
        return now
    project.status = then.status
    project.title = then.award.title
    return ProjectView(project, then, [event for event in now.timeline if event.day <= as_of], as_of)
