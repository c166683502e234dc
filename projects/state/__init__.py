"""Where a project stands, which follows from its estimates."""

from collections.abc import Iterable
from math import inf

from projects.models import Estimate, Origin, Project, Stage

Status = Estimate.Status


def _place(estimate: Estimate) -> float:
    """An estimate's place within its stage."""
    return estimate.revision or inf


class ProjectState:
    def __init__(self, estimates: Iterable[Estimate]) -> None:
        # A draft may be older than an award that a reviewer made meanwhile, and still comes after it.
        self.estimates = sorted((each for each in estimates if each.status != Status.DISCARDED), key=_place)

    @classmethod
    def of(cls, project: Project) -> "ProjectState":
        return cls(project.estimates.select_related("factor_set"))

    def submitted(self, stage: str) -> list[Estimate]:
        """Every revision that was sent in, oldest first, whatever became of it."""
        return [estimate for estimate in self.estimates if estimate.stage == stage and estimate.revision]

    def latest(self, stage: str) -> Estimate | None:
        return next(reversed(self.submitted(stage)), None)

    def find(self, stage: str, status: Status) -> Estimate | None:
        return next((e for e in reversed(self.estimates) if e.stage == stage and e.status == status), None)

    def before(self, estimate: Estimate) -> "ProjectState":
        return ProjectState(
            each
            for each in self.estimates
            if (_place(each) < _place(estimate) if each.stage == estimate.stage else each.number < estimate.number)
        )

    @property
    def award(self) -> Estimate | None:
        """The one awarded estimate that counts."""
        return self.find(Stage.AWARDED, Status.APPROVED)

    @property
    def report(self) -> Estimate | None:
        """The one implemented estimate that counts. Reports are cumulative."""
        return self.find(Stage.IMPLEMENTED, Status.APPROVED)

    @property
    def application(self) -> Estimate | None:
        """The estimate that describes the project: its award, or else what is being asked for."""
        return self.award or self.latest(Stage.AWARDED) or self.find(Stage.AWARDED, Status.DRAFT)

    @property
    def is_complete(self) -> bool:
        return bool(self.report and self.report.is_final)

    @property
    def is_ended(self) -> bool:
        """Whether a reviewer canceled or closed the project."""
        return bool(self.award and self.award.origin in (Origin.CANCELLATION, Origin.CLOSURE))

    @property
    def is_over(self) -> bool:
        return self.is_complete or self.is_ended

    @property
    def status(self) -> Project.Status:
        if self.award and self.is_ended and not self.is_complete:
            return Project.Status.CLOSED if self.award.origin == Origin.CLOSURE else Project.Status.CANCELLED
        if self.report:
            return Project.Status.COMPLETE if self.is_complete else Project.Status.IN_PROGRESS
        if self.award:
            return Project.Status.AWARDED
        return Project.Status(self.application.status) if self.application else Project.Status.DISCARDED

    @property
    def open_work(self) -> list[Estimate]:
        """The estimate at each stage that is waiting on someone."""
        newest = {estimate.stage: estimate for estimate in self.estimates}
        return [each for each in newest.values() if each.status in (Status.DRAFT, Status.SUBMITTED) or each.is_returned]

    @property
    def work_to_do(self) -> list[Estimate]:
        """The open work that can still be sent in. An award that has ended takes no amendment."""
        if self.status in (Project.Status.CANCELLED, Project.Status.STRUCK):
            return []
        return [each for each in self.open_work if each.is_report or not self.is_over]


def lock(project: Project) -> ProjectState:
    """Every change to a project holds this lock, inside a transaction, so changes happen one at a time."""
    Project.objects.select_for_update().values("pk").get(pk=project.pk)
    return ProjectState.of(project)


def refresh(project: Project) -> None:
    standing = ProjectState.of(project)
    project.status = standing.status
    if application := standing.application:
        project.title = application.title or "Untitled project"
        project.districts_served.set(application.districts_served.all())
    project.save(update_fields=["status", "title"])
