import uuid

from django.db import models
from django.db.models import Q
from django.utils import timezone


class EmailStatus(models.TextChoices):
    WAITING = "waiting", "Waiting"
    SENDING = "sending", "Sending"
    SENT = "sent", "Sent"
    FAILED = "failed", "Not delivered"
    UNCONFIRMED = "unconfirmed", "Not confirmed"


class EmailQuerySet(models.QuerySet["Email"]):
    def waiting(self) -> "EmailQuerySet":
        return self.filter(status=EmailStatus.WAITING)

    def for_admins(self) -> "EmailQuerySet":
        return self.filter(is_private=False)

    def due(self) -> "EmailQuerySet":
        return self.waiting().filter(due_at__lte=timezone.now())

    def delayed(self) -> "EmailQuerySet":
        """Those that have failed, and will be tried again."""
        return self.waiting().exclude(error="")

    def undelivered(self) -> "EmailQuerySet":
        """Those that will not be tried again unless an admin asks, and that none has dismissed."""
        return self.filter(status__in=[EmailStatus.FAILED, EmailStatus.UNCONFIRMED], is_dismissed=False)


class Email(models.Model):
    """One message to one address, and how its delivery stands.

    Its body is written as it is sent. So the database holds no link that works, and nothing outdated goes out.
    """

    kind = models.CharField(max_length=40)  # names its writer, in `outbox.writers`
    key = models.CharField(max_length=80)  # tells that writer what it is about
    to = models.EmailField()
    subject = models.CharField(max_length=300)
    site_url = models.CharField(max_length=300, blank=True)  # where its links lead, without QUANTIFIER_URL

    message_id = models.UUIDField(
        default=uuid.uuid4, unique=True
    )  # the same on every try, and new when it is sent again
    status = models.CharField(max_length=12, choices=EmailStatus, default=EmailStatus.WAITING)
    queued_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now)
    give_up_at = models.DateTimeField()
    attempts = models.PositiveIntegerField(default=0)
    tried_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)
    is_dismissed = models.BooleanField(default=False)  # an admin has seen that it failed
    is_private = models.BooleanField(default=False, db_default=False)  # to a household: no admin or log sees it

    objects = EmailQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(name="queued_once", fields=["kind", "key", "to"])]
        indexes = [models.Index(name="emails_due", fields=["due_at"], condition=Q(status="waiting"))]

    def __str__(self) -> str:
        return self.subject

    @property
    def is_delayed(self) -> bool:
        return self.status == EmailStatus.WAITING and bool(self.error)

    @property
    def is_on_its_way(self) -> bool:
        return self.status in (EmailStatus.WAITING, EmailStatus.SENDING) and not self.is_delayed
