"""gunicorn, run inside the `serve` command."""

import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.db import Error, connection
from django.template.loader import render_to_string
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter
from gunicorn.http.errors import LimitRequestLine
from gunicorn.workers.gthread import ThreadWorker

from quantifier import pdf
from quantifier.hosting import background, database, postgres
from quantifier.hosting.data_folder import StartupError


def listen(host: str, port: int) -> socket.socket:
    """Bound before the slow part of starting, so that a busy port is reported at once."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise StartupError(
            f"Cannot serve on {host} port {port}: {error}\nChoose another port with --port, or PORT=… after make."
        ) from error


def _start_helpers() -> None:
    # A quick request gives up its turn at each query. Beside a large import, it must not wait 5 ms to get it back.
    sys.setswitchinterval(0.0005)
    pdf.print_in_another_process()
    background.start()
    postgres.keep_running()


def _leave() -> None:
    with suppress(Error):  # the note then runs out by itself
        database.note_stopped()
    connection.close()
    connection.close_pool()  # type: ignore[attr-defined]


class _Worker(ThreadWorker):
    """Answers an address that is too long for gunicorn with a page of the site's own."""

    def handle_error(self, req: Any, client: socket.socket, addr: Any, exc: Exception) -> None:
        if not isinstance(exc, LimitRequestLine):
            super().handle_error(req, client, addr, exc)
            return
        page = render_to_string("414.html").encode()
        head = (
            "HTTP/1.1 414 URI Too Long\r\n"
            "Connection: close\r\n"
            "Content-Type: text/html; charset=utf-8\r\n"
            f"Content-Length: {len(page)}\r\n\r\n"
        )
        with suppress(OSError):
            client.sendall(head.encode() + page)


class WebServer(BaseApplication):
    def __init__(self, listener: socket.socket, when_ready: Callable[[], None]) -> None:
        self.options: dict[str, Any] = {
            "bind": f"fd://{listener.detach()}",
            "workers": min(4, max(2, os.cpu_count() or 1)),
            "worker_class": _Worker,
            "threads": settings.WEB_THREADS,
            "preload_app": True,
            "timeout": 120,
            "graceful_timeout": 10,
            "keepalive": 75,  # longer than a load balancer's usual 60 s, so that it is the one to close
            "limit_request_line": 8190,
            "control_socket_disable": True,
            "loglevel": "warning",
            "post_worker_init": lambda worker: _start_helpers(),
            "when_ready": lambda arbiter: when_ready(),
            "on_exit": lambda arbiter: _leave(),
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> WSGIHandler:
        return WSGIHandler()

    def run(self) -> None:
        arbiter = Arbiter(self)
        # gunicorn reloads on a hang-up. Closing the terminal should stop the site instead, except under nohup.
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            arbiter.handle_hup = arbiter.handle_term
        arbiter.run()
