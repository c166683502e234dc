"""When a project's next report is due, and whether its work is keeping pace."""

import calendar
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils import timezone

from projects.models import Estimate, Event, Project, Round, Stage
from projects.state import ProjectState
from projects.state.approved import ApprovedProject, project_as_of

BEHIND_BY_POINTS = 25


@dataclass(frozen=True)
class Pace:
    project: ApprovedProject
    round: Round
    today: date
    has_report_in_review: bool

    @property
    def due_on(self) -> date | None:
        if self.project.is_over or self.has_report_in_review:
            return None
        report = self.project.report
        months = self.round.report_every_months
        last = (report and report.as_of) or self.project.awards[0].approved_on
        return min(
            filter(None, (_months_after(last, months) if months else None, self.round.final_report_due_on)),
            default=None,
        )

    @property
    def report_due(self) -> str:
        return "final report" if self.due_on == self.round.final_report_due_on else "progress report"

    @property
    def is_overdue(self) -> bool:
        return self.due_on is not None and self.due_on < self.today

    @property
    def percent_done(self) -> Decimal:
        done = self.project.report.change_outs if self.project.report else 0
        return Decimal(100 * done) / (self.project.award.change_outs or 1)

    @property
    def percent_of_time(self) -> Decimal | None:
        """How much has gone of the time from the award to the round's last day for work.

        A report is held to its own date until that day passes.
        """
        start = self.project.awards[0].approved_on
        end = self.round.work_ends_on or self.round.final_report_due_on
        if end is None or end <= start:
            return None
        report = self.project.report
        reached = report.as_of if report and report.as_of and self.today <= end else self.today
        return Decimal(100 * max(0, (min(reached, end) - start).days)) / (end - start).days

    @property
    def is_behind(self) -> bool:
        gone = self.percent_of_time
        return not self.project.is_over and gone is not None and gone - self.percent_done > BEHIND_BY_POINTS


def paces(projects: Iterable[ApprovedProject]) -> list[Pace]:
    rounds = Round.objects.select_related("factor_set").in_bulk()
    today = timezone.localdate()
    waiting = Estimate.objects.filter(stage=Stage.IMPLEMENTED, status=Estimate.Status.SUBMITTED)
    in_review = set(waiting.values_list("project_id", flat=True).order_by())
    return [Pace(project, rounds[project.round_id], today, project.pk in in_review) for project in projects]


def pace_of(project: Project, standing: ProjectState, events: Iterable[Event]) -> Pace | None:
    """A project's pace, from what a project's page has already read."""
    approved = project_as_of(project, events)
    in_review = standing.find(Stage.IMPLEMENTED, Estimate.Status.SUBMITTED) is not None
    return Pace(approved, project.round, timezone.localdate(), in_review) if approved else None


def _months_after(day: date, months: int) -> date:
    """The same day of a later month. The last day of a month leads to the last day of the later one."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    _, days_now = calendar.monthrange(day.year, day.month)
    _, days_then = calendar.monthrange(year, month + 1)
    return date(year, month + 1, days_then if day.day == days_now else min(day.day, days_then))
