import hashlib
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet

from projects import state
from projects.models import Attachment, Comment, Project
from projects.notices.notify import notify_of_comment
from quantifier.accounts import audit
from quantifier.accounts.models import User, actor_stamp
from quantifier.errors import RefusedError


def comments_for(user: User, project: Project) -> QuerySet[Comment]:
    """The comments that this user may read, on a project that the user can see."""
    comments = project.comments.select_related("attachment").defer("attachment__content")
    return comments if user.is_capcoa else comments.filter(is_internal=False)


@transaction.atomic
def add_comment(
    user: User,
    project: Project,
    text: str,
    token: UUID,
    *,
    is_internal: bool = False,
    file: tuple[str, bytes] | None = None,
) -> Comment:
    if user.is_auditor or (is_internal and not user.is_capcoa):
        raise PermissionDenied
    state.lock(project)
    name, content = file or ("", b"")
    digest = hashlib.sha256(content).hexdigest()
    if made := project.comments.filter(token=token).first():
        attached = Attachment.objects.filter(comment=made).values_list("name", "sha256").first()
        sent = (name, digest) if file else None
        if (made.actor, made.text, made.is_internal, attached) == (user, text, is_internal, sent):
            return made  # a repeated click
        raise RefusedError("This form has already been sent with another comment. Send it again to add this one.")
    who = actor_stamp(user) | {"actor_affiliation": user.affiliation}
    comment = project.comments.create(token=token, **who, text=text, is_internal=is_internal)
    if file:
        Attachment.objects.create(comment=comment, name=name, size=len(content), sha256=digest, content=content)
    notify_of_comment(comment, name)
    return comment


def may_remove(user: User, comment: Comment) -> bool:
    return user.is_admin or (comment.actor_id == user.pk and not user.is_auditor)


@transaction.atomic
def remove_attachment(user: User, comment: Comment) -> None:
    if not may_remove(user, comment):
        raise PermissionDenied("Only the person who attached a file, or an admin, can remove it.")
    if Attachment.objects.filter(comment=comment, removed_by="").update(content=None, removed_by=user.name):
        audit.record(user, comment.project.reference, Attachment.REMOVAL_SUMMARY.format(comment.attachment))
