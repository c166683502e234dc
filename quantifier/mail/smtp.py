"""Talking to the mail server, and telling from its reply what a failure means."""

import re
import smtplib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.message import sanitize_address

DATA_SECONDS = 10 * 60  # RFC 5321, 4.5.3.2.6: giving up sooner delivers a copy on every try

# Status codes of RFC 3463 and RFC 7505. Where a reply has none, or one that says little, its words decide.
_STATUS = re.compile(r"\d{3} #?(5\.\d{1,3}\.\d{1,3})(?!\.?\d)")  # RFC 2034 puts it first
_NO_SUCH_MAILBOX = {"5.1.1", "5.1.2", "5.1.3", "5.1.4", "5.1.6", "5.1.10", "5.2.1"}
_UNSPECIFIC = {"5.0.0", "5.1.0", "5.5.0"}
_MICROSOFT_REFUSAL = "5.4.1"  # Microsoft 365 gives it for an unknown mailbox, and for a relay that it denies
_ABOUT_A_MAILBOX = re.compile("user|mailbox|recipient|address|account")
_IP_ADDRESS = re.compile(r"\d+\.\d+\.\d+\.\d+")
_CAN_BE_FIXED = re.compile(
    r"relay|auth|log ?in|sign|password|tls|\bfrom\b|\bip\b|client|denied|block|spam|policy|quota|full|too many|limit"
)


class DeliveryError(Exception):
    """This message did not go, and another try may work. The text is the server's reply, if it gave one."""


class ServerError(DeliveryError):
    """The server, the sign-in or the sender is at fault, so no other message would go either."""


class BadAddressError(DeliveryError):
    """The recipient is refused permanently."""


class NoAnswerError(DeliveryError):
    """The server was given the message and did not answer. It may well have delivered it."""


@contextmanager
def addressed(message: EmailMessage) -> Iterator[Callable[[], object]]:
    """Takes a message as far as its recipient being accepted, and gives the function that hands it over."""
    backend = get_connection()
    if not isinstance(backend, EmailBackend):  # such as Django's console backend
        yield message.send
        return
    try:
        server = _connect(backend, message.from_email)
        _name_recipient(server, message.to[0])
        yield partial(_hand_over, server, message)
    finally:
        with suppress(OSError):  # a message that was taken stays taken, whatever the answer to QUIT
            backend.close()


def _connect(backend: EmailBackend, sender: str) -> smtplib.SMTP:
    try:
        backend.open()
        server = backend.connection
        assert server is not None
        server.ehlo_or_helo_if_needed()
        code, reply = server.mail(sanitize_address(sender, "utf-8"))
    except (OSError, ValueError) as error:  # the second is for a malformed EMAIL_FROM
        raise ServerError(_error_in_words(error)) from error
    if code != 250:
        raise ServerError(_in_words(code, reply))
    return server


def _name_recipient(server: smtplib.SMTP, address: str) -> None:
    try:
        code, reply = server.rcpt(sanitize_address(address, "utf-8"))
    except OSError as error:
        raise DeliveryError(_error_in_words(error)) from error
    except ValueError as error:
        raise BadAddressError(_error_in_words(error)) from error
    if code in (250, 251):
        return
    said = _in_words(code, reply)
    if _refuses_mailbox(said):
        raise BadAddressError(said)
    raise DeliveryError(said)


def _hand_over(server: smtplib.SMTP, message: EmailMessage) -> None:
    assert server.sock is not None
    server.sock.settimeout(DATA_SECONDS)
    try:
        code, reply = server.data(message.message().as_bytes(linesep="\r\n"))  # type: ignore[call-arg]
    except (smtplib.SMTPDataError, ValueError) as error:  # before any of it was sent
        raise DeliveryError(_error_in_words(error)) from error
    except OSError as error:
        raise NoAnswerError(_error_in_words(error)) from error
    if code != 250:
        raise DeliveryError(_in_words(code, reply))


def _in_words(code: int, reply: str | bytes) -> str:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return f"{code} {text}".replace("\0", "")


def _error_in_words(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        return _in_words(error.smtp_code, error.smtp_error)
    return str(error) or type(error).__name__


def _refuses_mailbox(reply: str) -> bool:
    """Servers also refuse the relay, the sign-in and the sender in reply to a recipient, and those can be fixed."""
    words = re.sub(r"\S+@\S+", "", reply.lower())
    if not words.startswith("5") or "sender" in words:
        return False
    status = found[1] if (found := _STATUS.match(words)) else None
    if status == _MICROSOFT_REFUSAL:
        return "relay" not in words
    if status and status not in _UNSPECIFIC:
        return status in _NO_SUCH_MAILBOX
    if _IP_ADDRESS.search(words) or _CAN_BE_FIXED.search(words):
        return False
    return bool(_ABOUT_A_MAILBOX.search(words))
