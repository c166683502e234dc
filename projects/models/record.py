"""The permanent record. Postgres lets these rows be added, and never changed or removed."""

from django.db import models

from projects.models.estimate import Estimate
from quantifier import triggers
from quantifier.accounts.models import Act, User, now_by


class Action(models.TextChoices):
    START = "start", "Started"
    SUBMIT = "submit", "Certified and submitted"
    WITHDRAW = "withdraw", "Withdrawn"
    DISCARD = "discard", "Discarded"
    APPROVE = "approve", "Approved"
    REQUEST_CHANGES = "request_changes", "Changes requested"
    REJECT = "reject", "Rejected"


class Event(Act):
    estimate = models.ForeignKey(Estimate, models.PROTECT, related_name="events")
    action = models.CharField(max_length=20, choices=Action)
    actor_affiliation = models.CharField(max_length=100)  # as it was at the time
    comment = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        triggers = triggers.append_only()

    def __str__(self) -> str:
        return f"{self.estimate}: {self.get_action_display().lower()}"

    @classmethod
    def record(cls, estimate: Estimate, action: Action, actor: User, comment: str = "") -> "Event":
        who = now_by(actor) | {"actor_affiliation": actor.affiliation}
        return cls.objects.create(estimate=estimate, action=action, comment=comment, **who)


class StoredReport(models.Model):
    """The project's PDF summary, as printed when this estimate was approved."""

    estimate = models.OneToOneField(Estimate, models.PROTECT, related_name="stored_report")
    content = models.BinaryField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        triggers = triggers.append_only()

    def __str__(self) -> str:
        return f"PDF of {self.estimate}"


class UnprintedReport(models.Model):
    """A summary as it stood on approval, kept as HTML until its PDF is stored. An approval has one or the other."""

    estimate = models.OneToOneField(Estimate, models.PROTECT, related_name="+")
    html = models.TextField()
    due_at = models.DateTimeField(null=True)  # empty after bulk loading, when it waits until someone asks for it
    attempts = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"Unprinted PDF of {self.estimate}"
