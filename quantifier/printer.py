"""WeasyPrint, in this process or in one of its own. It knows no Django, and fetches only from given folders."""

import base64
import gc
import logging
import signal
import struct
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType
from typing import IO, Any
from urllib.parse import unquote

from quantifier.fonts import advise, at_weight
from quantifier.hosting.data_folder import StartupError

Folders = tuple[tuple[str, str], ...]
"""Pairs of an address's prefix and the folder that it stands for."""

# No such host exists. Its addresses are looked up among our static files, and all others are refused.
_STATIC = "https://static.invalid/"
_INLINE_PNG = "data:image/png;base64,"
_LENGTH = struct.Struct("!Q")
_SECONDS_TO_SETTLE = 30
MOST_SECONDS = 45
# Pango's font maps are not safe to share between threads.
_one_at_a_time = threading.Lock()


class PrintError(RuntimeError):
    """The printer gave no PDF. Trying again may work."""


@cache
def load_engine() -> ModuleType:
    """WeasyPrint takes a second to import, which commands that print no PDF should not pay."""
    try:
        import weasyprint
    except OSError as error:
        raise StartupError(
            "PDFs need the Pango library. Run `make install`, or install it: docs/running.md names the package."
        ) from error
    logging.getLogger("weasyprint").addFilter(advise)
    engine: ModuleType = weasyprint
    return engine


def get_ready(folders: Folders) -> None:
    print_here("<html lang=en><title>Ready</title><p>The first PDF loads <b>fonts</b>, which takes a while.", folders)


def print_here(html: str, folders: Folders) -> bytes:
    with _one_at_a_time:
        stylesheet, fonts = _stylesheet(folders)
        document = load_engine().HTML(string=html, base_url=_STATIC, url_fetcher=_fetcher(folders))
        content: bytes = document.write_pdf(stylesheets=[stylesheet], font_config=fonts, pdf_variant="pdf/ua-1")
    return content


@cache
def _stylesheet(folders: Folders) -> tuple[Any, Any]:
    engine = load_engine()
    fonts = engine.text.fonts.FontConfiguration()
    return engine.CSS(url=f"{_STATIC}css/print.css", font_config=fonts, url_fetcher=_fetcher(folders)), fonts


def static_file(url: str, folders: Folders) -> Path:
    for prefix, folder in folders:
        if url.startswith(_STATIC + prefix):
            path = Path(folder, unquote(url.removeprefix(_STATIC + prefix))).resolve()
            if path.is_relative_to(Path(folder).resolve()) and path.is_file():
                return path
    raise ValueError(f"Not one of Quantifier's static files: {url}")


def _fetcher(folders: Folders) -> Any:
    urls = load_engine().urls

    class StaticFiles(urls.URLFetcher):  # type: ignore[name-defined]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith(_INLINE_PNG):  # a district's logo, which reaches no network or file
                content = base64.b64decode(url.removeprefix(_INLINE_PNG))
                return urls.URLFetcherResponse(url, content, {"Content-Type": "image/png"})
            address, _, weight = url.partition("?weight=")
            path = static_file(address, folders)
            content = at_weight(path.read_bytes(), int(weight)) if weight else path.read_bytes()
            kind = "text/css" if path.suffix == ".css" else "application/octet-stream"
            return urls.URLFetcherResponse(url, content, {"Content-Type": kind})

    return StaticFiles()


class PrinterProcess:
    """A printer outside the web process, so that a PDF does not hold up other people's pages."""

    def __init__(self, folders: Folders, seconds: float = MOST_SECONDS) -> None:
        """A PDF may wait that many `seconds` for its turn, and take as many again."""
        self._command = [sys.executable, "-P", "-m", __name__, *(part for pair in folders for part in pair)]
        self._seconds = seconds
        self._turn = threading.Lock()
        # Unless a PDF needs it sooner, it waits until the site has started.
        later = threading.Timer(_SECONDS_TO_SETTLE, lambda: self._process)
        later.daemon = True
        later.start()

    def _start(self) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    _process = cached_property(_start)

    def print(self, html: str) -> bytes:
        if not self._turn.acquire(timeout=self._seconds):
            raise PrintError(f"The PDF printer was busy for {self._seconds} seconds.")
        try:
            give_up = time.monotonic() + self._seconds
            for _ in range(2):  # the first printer may have died of something else than this PDF
                if (content := self._ask(html, give_up - time.monotonic())) is not None:
                    return content
                status = self._replace()
                if time.monotonic() >= give_up:
                    raise PrintError(f"The PDF printer gave nothing in {self._seconds} seconds, and was replaced.")
            raise PrintError(f"The PDF printer ended with status {status}, and was replaced.")
        finally:
            self._turn.release()

    def _ask(self, html: str, seconds: float) -> bytes | None:
        assert self._process.stdin
        assert self._process.stdout
        limit = threading.Timer(seconds, self._process.kill)  # which also ends a read or a write that waits on it
        limit.daemon = True
        limit.start()
        try:
            _send(self._process.stdin, html.encode())
            return _receive(self._process.stdout)
        except BrokenPipeError:
            return None
        finally:
            limit.cancel()

    def _replace(self) -> int:
        """Gives the status that the old one ended with."""
        old = self._process
        self._process = self._start()
        with suppress(BrokenPipeError), old:
            old.kill()
        return old.wait()


def _send(pipe: IO[bytes], content: bytes) -> None:
    pipe.write(_LENGTH.pack(len(content)) + content)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes | None:
    """The next message from the pipe. None once the other end has gone."""
    if len(header := pipe.read(_LENGTH.size)) < _LENGTH.size:
        return None
    (length,) = _LENGTH.unpack(header)
    return content if len(content := pipe.read(length)) == length else None


def _serve(arguments: Sequence[str]) -> None:
    """The printer process's loop. It ends when the web process does, which closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    logging.basicConfig(format="{asctime} {levelname} {name}: {message}", style="{")
    folders = tuple(zip(arguments[::2], arguments[1::2], strict=True))
    gc.disable()  # collecting during layout takes a fifth of its time, so it is done between PDFs
    get_ready(folders)
    gc.freeze()
    while (html := _receive(sys.stdin.buffer)) is not None:
        _send(sys.stdout.buffer, print_here(html.decode(), folders))
        gc.collect()


if __name__ == "__main__":
    _serve(sys.argv[1:])
