"""Prints a template as a tagged PDF (PDF/UA)."""

import hashlib
from collections.abc import Mapping
from typing import Any, cast

from django.conf import settings
from django.core.cache import cache
from django.template.loader import render_to_string
from django.utils import timezone

from quantifier import printer
from quantifier.printer import load_engine as load_engine

_process: printer.PrinterProcess | None = None


def static_folders() -> printer.Folders:
    folders = (each if isinstance(each, tuple) else ("", each) for each in settings.STATICFILES_DIRS)
    return tuple((prefix and f"{prefix}/", str(folder)) for prefix, folder in folders)


def print_in_another_process() -> None:
    """From now on, in this process."""
    global _process
    _process = printer.PrinterProcess(static_folders(), settings.PDF_SECONDS)


def render_html(template: str, context: Mapping[str, Any]) -> str:
    return render_to_string(template, {"printed_at": timezone.now(), **context})


def render_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    return print_html(render_html(template, context))


def render_pdf_once(template: str, context: Mapping[str, Any]) -> bytes:
    """For what is the same for everyone. The database keeps it, under all that it says but the day of printing."""
    said = render_html(template, {**context, "printed_at": None})
    key = f"pdf:{hashlib.sha256(said.encode()).hexdigest()}"
    return cast(bytes, cache.get_or_set(key, lambda: render_pdf(template, context), timeout=None))


def print_html(html: str) -> bytes:
    return _process.print(html) if _process else printer.print_here(html, static_folders())
