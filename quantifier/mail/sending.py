"""Sends what is due. Any number of threads and servers may do so at once, and none holds a lock while it waits."""

import logging
from datetime import timedelta
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.utils import timezone

from quantifier.hosting import background
from quantifier.mail import outbox, smtp
from quantifier.mail.models import Email, EmailQuerySet, EmailStatus

logger = logging.getLogger(__name__)

_CLAIMED_FOR = timedelta(minutes=2)  # after which another thread tries, in case this one has died
_ANSWERED_WITHIN = timedelta(seconds=smtp.DATA_SECONDS * 2)


def send_waiting() -> int:
    """Tries each email that is due. Gives how many of them need no further try."""
    _note_interrupted()
    done = 0
    server_error = None
    while settings.EMAIL_CONFIGURED and (email := _claim_next()):
        try:
            _send(email, server_error)
        except smtp.DeliveryError as error:
            # A server's answer may repeat the address.
            logger.warning("Could not send email %s: %r", email.pk, type(error) if email.is_private else error)
            _note_failure(email, error)
            if isinstance(error, smtp.ServerError):
                server_error = error
        if email.status != EmailStatus.WAITING or email.pk is None:
            done += 1
    return done


def _note_interrupted() -> None:
    interrupted = Email.objects.filter(status=EmailStatus.SENDING, tried_at__lt=timezone.now() - _ANSWERED_WITHIN)
    interrupted.update(status=EmailStatus.UNCONFIRMED, error="The site stopped before the mail server answered.")


@transaction.atomic
def _claim_next() -> Email | None:
    """New emails go first, so that those which keep failing hold none of them up."""
    email = Email.objects.due().order_by("attempts", "due_at", "pk").select_for_update(skip_locked=True).first()
    if email:
        email.attempts += 1
        email.tried_at = timezone.now()
        email.due_at = email.tried_at + _CLAIMED_FOR
        email.save(update_fields=["attempts", "tried_at", "due_at"])
    return email


def _send(email: Email, server_error: smtp.ServerError | None) -> None:
    body = _body(email)
    if body is None:
        email.delete()
        return
    if server_error:  # asking again would cost a time-out for each email
        raise server_error
    with smtp.addressed(_message(email, body)) as hand_over:
        if _set_status(email, EmailStatus.SENDING):
            hand_over()
            _set_status(email, EmailStatus.SENT)


def _body(email: Email) -> str | outbox.Content | None:
    try:
        return outbox.writers[email.kind](email)
    except Exception as error:
        logger.exception("Could not write email %s", email.pk)
        raise smtp.DeliveryError("The email could not be written. The server's log has the cause.") from error


def _message(email: Email, body: str | outbox.Content) -> EmailMessage:
    _, sender = parseaddr(settings.DEFAULT_FROM_EMAIL)
    _, _, domain = sender.rpartition("@")
    headers = {"Message-ID": f"<{email.message_id}@{domain}>", "Auto-Submitted": "auto-generated"}
    content = outbox.Content(body, {}) if isinstance(body, str) else body
    reply_to = [content.reply_to] if content.reply_to else []
    message = EmailMessage(email.subject, content.body, to=[email.to], reply_to=reply_to, headers=headers)
    for name, pdf in content.pdfs.items():
        message.attach(name, pdf, "application/pdf")
    return message


def _as_claimed(email: Email) -> EmailQuerySet:
    """The email's row, unless another thread or an admin has since moved it on."""
    return Email.objects.filter(message_id=email.message_id, status=email.status)


def _set_status(email: Email, status: EmailStatus, error: str = "") -> bool:
    """Says whether the email was still this thread's to change."""
    is_changed = _as_claimed(email).update(status=status, error=error, tried_at=timezone.now()) > 0
    if is_changed:
        email.status = status
    return is_changed


def _note_failure(email: Email, error: smtp.DeliveryError) -> None:
    if isinstance(error, smtp.NoAnswerError):
        status = EmailStatus.UNCONFIRMED
    elif isinstance(error, smtp.BadAddressError) or timezone.now() >= email.give_up_at:
        status = EmailStatus.FAILED
    else:
        status = EmailStatus.WAITING
    _as_claimed(email).update(due_at=background.next_try(email.attempts))
    _set_status(email, status, str(error))
