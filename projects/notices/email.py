"""Sends the notices that are waiting. One that the mail server does not take stays, and is tried again."""

import logging
import re
import smtplib
from dataclasses import dataclass
from datetime import datetime
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.message import sanitize_address
from django.db import transaction
from django.db.models import F
from django.template.loader import render_to_string
from django.utils import timezone

from projects.models import Notice
from projects.notices.notify import notices_for
from quantifier.hosting import background

logger = logging.getLogger(__name__)

# Status codes of RFC 3463 and RFC 7505. Where a reply has none, or one that says little, its words decide.
_NO_SUCH_MAILBOX = {"5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"}
_UNSPECIFIC = {"5.0.0", "5.1.0", "5.5.0"}
_ABOUT_A_MAILBOX = re.compile("user|mailbox|recipient|address|account")
_CAN_BE_MENDED = re.compile(
    r"relay|auth|log ?in|sign|password|tls|\bfrom\b|\bip\b|client|denied|block|spam|policy|quota|full|too many|limit"
)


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
    user = notice.user
    notice.email_due_at = None
    notice.email_error = ""
    if user.is_active and user.wants_email and notices_for(user).filter(pk=notice.pk).exists():
        notice.email_attempts = notice.email_attempts + 1
        notice.email_tried_at = timezone.now()
        try:
            _message(notice).send()
        except (OSError, ValueError) as error:
            logger.warning("Could not email notice %s: %r", notice.pk, error)
            notice.email_error = _reply(error)
            if not _refuses_recipient(error, user.email):
                notice.email_due_at = background.next_try(notice.email_attempts)
    notice.save(update_fields=["email_due_at", "email_attempts", "email_tried_at", "email_error"])
    return notice.email_due_at is None


def _reply(error: Exception) -> str:
    """The error in the mail server's own words, if it gave any."""
    reply: str | bytes
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, reply = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code = error.smtp_code
        reply = error.smtp_error
    else:
        return str(error) or type(error).__name__
    return f"{code} {reply.decode(errors='replace') if isinstance(reply, bytes) else reply}".replace("\0", "")


def _refuses_recipient(error: Exception, address: str) -> bool:
    """Servers also refuse the relay, the sign-in and the sender in reply to a recipient, and those can be mended."""
    if isinstance(error, ValueError):
        try:
            sanitize_address(address, "utf-8")
        except ValueError:
            return True
    reply = re.sub(r"\S+@\S+", "", _reply(error).lower())
    if not isinstance(error, smtplib.SMTPRecipientsRefused) or not reply.startswith("5") or "sender" in reply:
        return False
    if (status := re.search(r"\b5\.\d+\.\d+\b", reply)) and status[0] not in _UNSPECIFIC:
        return status[0] in _NO_SUCH_MAILBOX
    return bool(_ABOUT_A_MAILBOX.search(reply)) and not _CAN_BE_MENDED.search(reply)


@dataclass(frozen=True)
class Backlog:
    waiting: int
    last_error: str
    tried_at: datetime | None


def backlog() -> Backlog:
    waiting = Notice.objects.filter(email_due_at__isnull=False)
    failed = waiting.exclude(email_error="").order_by(F("email_tried_at").desc(nulls_last=True), "-email_due_at")
    return Backlog(waiting.count(), *(failed.values_list("email_error", "email_tried_at").first() or ("", None)))


def _message(notice: Notice) -> EmailMessage:
    body = render_to_string("notices/email.txt", {"notice": notice, "site_url": settings.SITE_URL})
    # The same on every try, so that a mail program can drop a repeat.
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    headers = {
        "Message-ID": f"<notice-{notice.pk}-{notice.at:%Y%m%d%H%M%S%f}@{domain}>",
        "Auto-Submitted": "auto-generated",
    }
    return EmailMessage(notice.subject, body, to=[notice.user.email], headers=headers)
