import pgtrigger
from django.db import models
from django.db.models import Q

from projects.models.project import Project
from quantifier import triggers
from quantifier.accounts.models import ActorStamped

MOST_ATTACHMENT_BYTES = 20 * 2**20


class Comment(ActorStamped):
    project = models.ForeignKey(Project, models.PROTECT, related_name="comments")
    # Comes with the form, so that sending it twice makes one comment.
    token = models.UUIDField()
    actor_affiliation = models.CharField(max_length=100)
    text = models.TextField(blank=True)
    is_internal = models.BooleanField(default=False)  # hidden from districts, with its attachment

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="comment_made_once", fields=["project", "token"])]
        triggers = triggers.append_only()

    def __str__(self) -> str:
        return self.text


class Attachment(models.Model):
    """A file attached to a comment.

    Its content can be removed, as when it holds households' names. The record that it was there stays.
    """

    REMOVAL_SUMMARY = "Removed the attachment “{}”"

    comment = models.OneToOneField(Comment, models.PROTECT, related_name="attachment")
    name = models.CharField(max_length=200)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField(null=True)
    removed_by = models.CharField(max_length=120, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(name="attachment_size", condition=Q(size__range=(1, MOST_ATTACHMENT_BYTES)))
        ]
        triggers = [
            pgtrigger.ReadOnly(name="frozen_but_for_removal", exclude=["content", "removed_by"]),
            pgtrigger.Protect(
                name="never_replaced",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition("NEW.content IS NOT NULL OR OLD.content IS NULL"),
            ),
            pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete),
            triggers.no_truncate(),
        ]

    def __str__(self) -> str:
        return self.name
