"""Prints a template as a tagged PDF (PDF/UA)."""

import threading
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any
from urllib.parse import unquote

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import timezone

from quantifier.hosting.data_folder import StartupError

# No such host exists. Its addresses are looked up among our static files, and all others are refused.
_STATIC = "https://static.invalid/"
# Pango's font maps are not safe to share between threads.
_one_at_a_time = threading.Lock()


@cache
def load_engine() -> ModuleType:
    """WeasyPrint takes a second to import, which commands that print no PDF should not pay."""
    try:
        import weasyprint
    except OSError as error:
        raise StartupError(
            "PDFs need the Pango library. Run `make install`, or install it: docs/running.md names the package."
        ) from error
    engine: ModuleType = weasyprint
    return engine


def render_html(template: str, context: Mapping[str, Any]) -> str:
    return render_to_string(template, {"printed_at": timezone.now(), **context})


def render_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    return print_html(render_html(template, context))


def print_html(html: str) -> bytes:
    with _one_at_a_time:
        stylesheet, fonts = _stylesheet()
        document = load_engine().HTML(string=html, base_url=_STATIC, url_fetcher=_static_fetcher())
        content: bytes = document.write_pdf(stylesheets=[stylesheet], font_config=fonts, pdf_variant="pdf/ua-1")
    return content


@cache
def _stylesheet() -> tuple[Any, Any]:
    engine = load_engine()
    fonts = engine.text.fonts.FontConfiguration()
    return engine.CSS(url=f"{_STATIC}css/print.css", font_config=fonts, url_fetcher=_static_fetcher()), fonts


def _static_fetcher() -> Any:
    urls = load_engine().urls

    class StaticFiles(urls.URLFetcher):  # type: ignore[name-defined]
        def fetch(self, url: str, headers: Any = None) -> Any:
            found = finders.find(unquote(url.removeprefix(_STATIC))) if url.startswith(_STATIC) else None
            if not isinstance(found, str):
                raise ValueError(f"Not one of Quantifier's static files: {url}")
            kind = "text/css" if found.endswith(".css") else "application/octet-stream"
            return urls.URLFetcherResponse(url, Path(found).read_bytes(), {"Content-Type": kind})

    return StaticFiles()
