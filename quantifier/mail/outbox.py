"""Putting email in the outbox, and seeing what is in it. `sending` empties it, outside any request."""

import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from quantifier.hosting import background
from quantifier.mail.models import Email, EmailStatus

TRIED_FOR = timedelta(days=5)  # RFC 5321, 4.5.4.1
_KEPT_FOR = timedelta(days=60)


@dataclass(frozen=True, repr=False)
class Content:
    """A body that comes with more."""

    body: str
    pdfs: Mapping[str, bytes]
    """Its attachments, by file name."""
    reply_to: str = ""


writers: dict[str, Callable[[Email], str | Content | None]] = {}
"""For each kind of email, the function that gives its body, or None if it should no longer go."""


def queue(
    kind: str,
    key: object,
    addresses: Sequence[str],
    subject: str,
    *,
    site_url: str = "",
    tried_for: timedelta = TRIED_FOR,
) -> None:
    """Queues an email for each address that does not have this one yet. It goes once the transaction commits."""
    if not (settings.EMAIL_CONFIGURED and addresses):
        return
    give_up_at = timezone.now() + tried_for
    emails = [
        Email(kind=kind, key=str(key), to=address, subject=subject, site_url=site_url, give_up_at=give_up_at)
        for address in addresses
    ]
    Email.objects.bulk_create(emails, ignore_conflicts=True)
    transaction.on_commit(background.wake)


def queue_private(kind: str, key: object, address: str, subject: str) -> Email:
    """Queues an email to a household. It is kept until the household is erased."""
    give_up_at = timezone.now() + TRIED_FOR
    transaction.on_commit(background.wake)
    return Email.objects.create(
        kind=kind, key=str(key), to=address, subject=subject, give_up_at=give_up_at, is_private=True
    )


def link_to(path: str, email: Email) -> str:
    return (settings.SITE_URL or email.site_url) + path


def send_again(message_id: uuid.UUID) -> Email | None:
    """Starts an email afresh. None if it is being sent now, or was sent again already, as by a second click."""
    now = timezone.now()
    new_id = uuid.uuid4()
    Email.objects.for_admins().filter(message_id=message_id).exclude(status=EmailStatus.SENDING).update(
        message_id=new_id,
        status=EmailStatus.WAITING,
        queued_at=now,
        due_at=now,
        give_up_at=now + TRIED_FOR,
        attempts=0,
        error="",
        is_dismissed=False,
    )
    email = Email.objects.filter(message_id=new_id).first()
    transaction.on_commit(background.wake)
    return email


@dataclass(frozen=True)
class Backlog:
    """How many emails wait, with the latest error among them, and how many were given up on."""

    waiting: int
    last_error: str
    tried_at: datetime | None
    undelivered: int = 0


def backlog() -> Backlog:
    emails = Email.objects.for_admins()
    last_failed = emails.delayed().order_by(F("tried_at").desc(nulls_last=True), "-pk").first()
    return Backlog(
        waiting=emails.waiting().count(),
        last_error=last_failed.error if last_failed else "",
        tried_at=last_failed.tried_at if last_failed else None,
        undelivered=emails.undelivered().count(),
    )


def forget_old() -> None:
    old = Email.objects.filter(is_private=False, queued_at__lt=timezone.now() - _KEPT_FOR)
    old.exclude(status=EmailStatus.WAITING).delete()
