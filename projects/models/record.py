"""The permanent record. Postgres lets these rows be added, and never changed or removed."""

from datetime import date, datetime
from typing import Any

from django.db import models

from projects.models.estimate import Estimate
from quantifier import triggers
from quantifier.accounts.models import ActorStamped, User, actor_stamp
from quantifier.formats import PACIFIC, day, money


class Action(models.TextChoices):
    START = "start", "Started"
    SUBMIT = "submit", "Certified and submitted"
    WITHDRAW = "withdraw", "Withdrawn"
    DISCARD = "discard", "Discarded"
    APPROVE = "approve", "Approved"
    REQUEST_CHANGES = "request_changes", "Changes requested"
    REJECT = "reject", "Rejected"
    EDIT = "edit", "Worked on"
    ENTER = "enter", "Entered from paper"
    OFFER = "offer", "Reduced offer"
    TAKE_BACK = "take_back", "Approval rescinded"
    REDUCE = "reduce", "Reduced"
    CANCEL = "cancel", "Canceled"
    CLOSE = "close", "Closed"
    IMPORT = "import", "Imported"
    STRIKE = "strike", "Removed"


DRAFTING = (Action.START, Action.EDIT)
COUNTING = (Action.APPROVE, Action.IMPORT, Action.REDUCE, Action.CANCEL, Action.CLOSE)
"""The actions after which an estimate counts."""
_PARTICULARS = {
    Action.ENTER: "Received on {dated}.",
    Action.IMPORT: "It counts from {dated}.",
    Action.OFFER: "The offer is {amount}.",
    **dict.fromkeys((Action.REDUCE, Action.CANCEL, Action.CLOSE), "{amount} went back to the round."),
}


def effective_day(action: str, dated: date | None, at: datetime) -> date:
    """The day from which an event holds: an import's own date, or else the day that it was recorded."""
    return dated if dated and action == Action.IMPORT else at.astimezone(PACIFIC).date()


class Event(ActorStamped):
    estimate = models.ForeignKey(Estimate, models.PROTECT, related_name="events")
    action = models.CharField(max_length=20, choices=Action)
    actor_affiliation = models.CharField(max_length=100)  # as it was at the time
    comment = models.TextField(blank=True)
    amount = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)  # offered, or returned
    dated = models.DateField(null=True, blank=True)  # when the paper came in, or what was imported took place

    class Meta:
        ordering = ["pk"]
        triggers = triggers.append_only()

    def __str__(self) -> str:
        return f"{self.estimate}: {self.get_action_display().lower()}"

    @property
    def particulars(self) -> str:
        return _PARTICULARS.get(Action(self.action), "").format(dated=day(self.dated), amount=money(self.amount))

    @property
    def day(self) -> date:
        """The day on which it took effect."""
        return effective_day(self.action, self.dated, self.at)

    @classmethod
    def record(cls, estimate: Estimate, action: Action, actor: User, comment: str = "", **more: Any) -> "Event":
        who = actor_stamp(actor) | {"actor_affiliation": actor.affiliation}
        return cls.objects.create(estimate=estimate, action=action, comment=comment, **who | more)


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
