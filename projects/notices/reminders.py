"""Reminders for reports: two weeks before one is due, the day after, and then every 30 days."""

from django.core.cache import cache
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from projects.models import Project
from projects.notices.notify import notify
from projects.state.approved import approved_projects
from projects.state.schedule import paces
from quantifier.accounts.models import User
from quantifier.formats import day

DAYS_BEFORE = 14
DAYS_BETWEEN = 30


@transaction.atomic
def remind() -> None:
    """Safe to run at any time: each reminder has a key, and nobody gets one twice."""
    today = timezone.localdate()
    for pace in paces(approved_projects(status__in=[Project.Status.AWARDED, Project.Status.IN_PROGRESS])):
        if (due_on := pace.due_on) is None or (due_on - today).days > DAYS_BEFORE:
            continue
        project = pace.project
        turn = ((today - due_on).days - 1) // DAYS_BETWEEN + 1 if pace.is_overdue else 0
        notify(
            User.objects.filter(district_id=project.district_id, is_active=True),
            f"reminder {project.pk} {due_on} {turn}",
            f"{project.reference}: a {pace.report_due} {'was' if pace.is_overdue else 'is'} due on {day(due_on)}",
            body=project.award.title,
            project_id=project.pk,
            path=reverse("project", args=[project.reference]),
        )


def remind_hourly() -> None:
    if cache.add("reminded", True, timeout=60 * 60):
        remind()
