"""Work that no request should wait for. Each web process has one thread for it, so a job must be safe to run twice."""

import logging
import threading
from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import connections
from django.utils import timezone

logger = logging.getLogger(__name__)

EVERY_SECONDS = 20
_FIRST_WAIT = timedelta(seconds=15)
_LONGEST_WAIT = timedelta(minutes=15)
jobs: list[Callable[[], object]] = []
_wanted = threading.Event()


def wake() -> None:
    """Runs the jobs now rather than at their next turn."""
    _wanted.set()


def next_try(failures: int) -> datetime:
    return timezone.now() + min(_FIRST_WAIT * (1 << min(failures - 1, 10)), _LONGEST_WAIT)


def start() -> None:
    threading.Thread(target=_run, name="background", daemon=True).start()


def _run() -> None:
    while True:
        _wanted.clear()
        for job in jobs:
            try:
                job()
            except Exception:
                logger.exception("%s failed, and will be tried again", job.__name__)
            finally:
                connections.close_all()
        _wanted.wait(EVERY_SECONDS)
