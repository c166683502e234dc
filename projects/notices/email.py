"""Sends the notices that are waiting. One that the mail server does not take stays, and is tried again."""

import logging
import smtplib
from datetime import timedelta
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone

from projects.models import Notice
from projects.notices.telling import notices_for

logger = logging.getLogger(__name__)

_FIRST_WAIT, _LONGEST_WAIT = timedelta(seconds=15), timedelta(minutes=15)


def send_waiting() -> int:
    """Gives how many were dealt with. It stops at the first failure, so a server that is down costs one time-out."""
    done = 0
    while settings.EMAIL_CONFIGURED and _send_next():
        done += 1
    return done


@transaction.atomic
def _send_next() -> bool:
    # The lock keeps other processes off this one. If ours dies, it is released and they send it.
    due = Notice.objects.filter(email_due_at__lte=timezone.now()).order_by("email_due_at", "pk")
    notice = due.select_related("user").select_for_update(skip_locked=True, of=["self"]).first()
    if notice is None:
        return False
    user, notice.email_due_at, notice.email_error = notice.user, None, ""
    if user.is_active and user.wants_email and notices_for(user).filter(pk=notice.pk).exists():
        notice.email_attempts += 1
        try:
            _message(notice).send()
        except (OSError, ValueError) as error:
            logger.warning("Could not email notice %s: %r", notice.pk, error)
            notice.email_error = str(error) or type(error).__name__
            if not _is_final(error):
                notice.email_due_at = timezone.now() + min(
                    _FIRST_WAIT * 2 ** min(notice.email_attempts - 1, 10), _LONGEST_WAIT
                )
    notice.save(update_fields=["email_due_at", "email_attempts", "email_error"])
    return notice.email_due_at is None


def _is_final(error: Exception) -> bool:
    """Only an address that cannot be right is given up on. A refused password, say, can be mended."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(code >= 500 for code, _ in error.recipients.values())
    return isinstance(error, ValueError)


def _message(notice: Notice) -> EmailMessage:
    body = render_to_string("notices/email.txt", {"notice": notice, "site_url": settings.SITE_URL})
    # The same on every try, so that a mail program can drop a repeat.
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    headers = {
        "Message-ID": f"<notice-{notice.pk}-{notice.at:%Y%m%d%H%M%S%f}@{domain}>",
        "Auto-Submitted": "auto-generated",
    }
    return EmailMessage(notice.subject, body, to=[notice.user.email], headers=headers)
