from django.db import models
from django.db.models import Q

from projects.models.project import Project
from quantifier.accounts.models import District, User


class Notice(models.Model):
    """Written in the same transaction as what it tells of."""

    user = models.ForeignKey(User, models.PROTECT, related_name="notices", db_index=False)
    key = models.CharField(max_length=80)  # what it tells of, so that nobody is told twice
    # What its reader must be able to see, then and later.
    project = models.ForeignKey(Project, models.PROTECT, null=True, related_name="+")
    district = models.ForeignKey(District, models.PROTECT, null=True, related_name="+")
    is_internal = models.BooleanField(default=False)

    subject = models.CharField(max_length=300)
    body = models.TextField(blank=True)
    path = models.CharField(max_length=200)
    at = models.DateTimeField()
    is_read = models.BooleanField(default=False)

    # Only notices older than the outbox have these, as the record of their emails.
    email_due_at = models.DateTimeField(null=True)
    email_attempts = models.PositiveIntegerField(default=0)
    email_tried_at = models.DateTimeField(null=True)
    email_error = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(name="told_once", fields=["user", "key"])]
        indexes = [models.Index(name="unread_notices", fields=["user"], condition=Q(is_read=False))]

    def __str__(self) -> str:
        return self.subject
