"""Prints a template as a tagged PDF (PDF/UA)."""

import hashlib
import time
from collections.abc import Mapping
from typing import Any, cast

from django.conf import settings
from django.core.cache import cache
from django.template.loader import render_to_string
from django.utils import timezone

from quantifier import printer
from quantifier.hosting.cache import key_lock
from quantifier.printer import load_engine as load_engine

_process: printer.PrinterProcess | None = None


def static_folders() -> printer.Folders:
    folders = (each if isinstance(each, tuple) else ("", each) for each in settings.STATICFILES_DIRS)
    return tuple((prefix and f"{prefix}/", str(folder)) for prefix, folder in folders)


def print_in_another_process() -> None:
    """Sends this process's PDFs to a printer process from now on."""
    global _process
    _process = printer.PrinterProcess(static_folders(), settings.PDF_SECONDS)


def render_html(template: str, context: Mapping[str, Any]) -> str:
    return render_to_string(template, {"printed_at": timezone.now(), **context})


def render_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    return print_html(render_html(template, context))


def render_shared_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    return print_shared(render_html(template, context))


def render_pdf_once(template: str, context: Mapping[str, Any]) -> bytes:
    """Prints a PDF that is the same for everyone, and keeps it in the database under all that it says but its date."""
    key = _key("pdf", render_html(template, {**context, "printed_at": None}))
    with key_lock(key):
        return cast(bytes, cache.get_or_set(key, lambda: render_pdf(template, context), timeout=None))


def print_shared(html: str) -> bytes:
    """Prints a PDF once for all who ask while it is being printed. Whoever asks later gets a new one.

    It passes through the database, so it is not for a PDF that names a household.
    """
    key = _key("shared-pdf", html)
    asked_at = time.time()
    with key_lock(key):
        finished_at, content = cache.get(key, (0, b""))
        if finished_at < asked_at:
            content = print_html(html)
            cache.set(key, (time.time(), content), settings.PDF_SECONDS)
    return cast(bytes, content)


def _key(kind: str, html: str) -> str:
    return f"{kind}:{hashlib.sha256(html.encode()).hexdigest()}"


def print_html(html: str) -> bytes:
    return _process.print(html) if _process else printer.print_here(html, static_folders())
