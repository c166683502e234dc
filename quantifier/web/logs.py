import logging
import secrets

from django.http import HttpRequest


def reference_of(request: HttpRequest) -> str:
    """Shown on the error page and written to the log, so that one can be found from the other."""
    return str(request.META.setdefault("quantifier.reference", secrets.token_hex(4)))


class RequestFormatter(logging.Formatter):
    """Says whose request failed. It never asks the database, which may be the cause, and never prints what was sent."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        line = super().formatMessage(record)
        request = getattr(record, "request", None)
        if not isinstance(request, HttpRequest):
            return line
        user = getattr(request, "auth", None) or getattr(request, "_cached_user", None)
        facts = [request.method, f"user {getattr(user, 'pk', None) or 'unknown'}"]
        if record.levelno >= logging.ERROR:
            facts.append(f"reference {reference_of(request)}")
        return f"{line} [{', '.join(map(str, facts))}]"
