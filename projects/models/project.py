from typing import TYPE_CHECKING

from django.db import models
from django.urls import reverse

from projects.models.round import Round
from quantifier.accounts.models import District

if TYPE_CHECKING:
    from projects.programs import Program


class Origin(models.TextChoices):
    """How a project or an estimate came in. It is empty where the district entered it."""

    PAPER = "paper", "Entered from paper"
    IMPORTED = "imported", "Imported"
    REDUCTION = "reduction"
    CANCELLATION = "cancellation"
    CLOSURE = "closure"


class Project(models.Model):
    """The work that a district funds in a round. What it asks for and reports is in its estimates."""

    class Status(models.TextChoices):
        DRAFT = "draft", "Draft"
        SUBMITTED = "submitted", "In review"
        CHANGES_REQUESTED = "changes_requested", "Changes requested"
        AWARDED = "awarded", "Awarded"
        IN_PROGRESS = "in_progress", "In progress"
        COMPLETE = "complete", "Complete"
        REJECTED = "rejected", "Rejected"
        WITHDRAWN = "withdrawn", "Withdrawn"
        DISCARDED = "discarded", "Discarded"
        OFFERED = "offered", "Reduced offer"
        TAKEN_BACK = "taken_back", "Approval rescinded"
        STRUCK = "struck", "Removed"
        CANCELLED = "cancelled", "Canceled"
        CLOSED = "closed", "Closed"

    reference = models.SlugField(max_length=20, unique=True)
    round = models.ForeignKey(Round, models.PROTECT, related_name="projects")
    district = models.ForeignKey(District, models.PROTECT, related_name="projects")
    # Comes with the form that starts the project, so that sending that form twice starts only one.
    start_key = models.UUIDField()
    origin = models.CharField(
        max_length=16, choices=Origin, blank=True, default="", db_default=""
    )  # of its first estimate

    # These three follow from the estimates. They are kept here, by state.refresh, for lists to filter on.
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    title = models.CharField(max_length=160)
    districts_served = models.ManyToManyField(District, related_name="projects_run_for_it")

    class Meta:
        constraints = [models.UniqueConstraint(name="project_started_once", fields=["district", "start_key"])]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("project", args=[self.reference])

    @property
    def program(self) -> "Program":
        return self.round.program
