"""Tags that other folders' pages use to lead back into the overview."""

from typing import Any

from django import template
from django.urls import reverse

from projects.discussion.comments import comments_for
from projects.estimates.workflow import may
from projects.models import Action, Estimate, Project
from projects.state import ProjectState, permissions

register = template.Library()

_LOOKED_AT = 20


@register.inclusion_tag("overview/tabs.html", takes_context=True)
def project_tabs(context: template.Context, project: Project, current: str) -> dict[str, Any]:
    """A project's row of tabs. A page that is of an earlier day gives its `seen`, whose date the links keep."""
    user = context["user"]
    standing = context.get("standing") or ProjectState.of(project)
    query = context["seen"].query if "seen" in context else ""

    def address(route: str) -> str:
        return reverse(route, args=[project.reference])

    tabs = [("overview", "Overview", address("project") + query)]
    if standing.award and project.program.has_vouchers and permissions.is_lead_staff(user, project) and not query:
        tabs.append(("vouchers", "Vouchers", address("ledger")))
    if project.status != Project.Status.CANCELLED:
        tabs.append(("results", "Results", address("project-results") + query))
    tabs.append(("history", "Details and history", address("project-history") + query))
    comments = comments_for(user, project).count()
    tabs.append(
        ("comments", f"Comments and files ({comments})" if comments else "Comments and files", address("discussion"))
    )
    return {"tabs": tabs, "current": current}


@register.simple_tag(takes_context=True)
def next_to_review(context: template.Context) -> Estimate | None:
    """The submission that has waited longest, of those that this reviewer may decide."""
    waiting = Estimate.objects.filter(status=Estimate.Status.SUBMITTED).select_related("project")
    oldest_first = waiting.order_by("submitted_at", "pk")[:_LOOKED_AT]
    return next((each for each in oldest_first if may(context["user"], Action.APPROVE, each)), None)
