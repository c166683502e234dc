"""Work that no request should wait for. Every web process does it, so a job must be safe to run twice."""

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
"""These share one thread."""
slow_jobs: list[Callable[[], object]] = []
"""Each of these has a thread to itself."""
_alarms: list[threading.Event] = []


def wake() -> None:
    """Runs the jobs now rather than at their next turn."""
    for alarm in _alarms:
        alarm.set()


def next_try(failures: int) -> datetime:
    return timezone.now() + min(_FIRST_WAIT * (1 << min(failures - 1, 10)), _LONGEST_WAIT)


def start() -> None:
    _start_thread(jobs)
    for job in slow_jobs:
        _start_thread([job])


def _start_thread(own_jobs: list[Callable[[], object]]) -> None:
    alarm = threading.Event()
    _alarms.append(alarm)
    threading.Thread(target=_run, args=(own_jobs, alarm), name="background", daemon=True).start()


def _run(own_jobs: list[Callable[[], object]], alarm: threading.Event) -> None:
    while True:
        alarm.clear()
        for job in own_jobs:
            try:
                job()
            except Exception:
                logger.exception("%s failed, and will be tried again", job.__name__)
            finally:
                connections.close_all()
        alarm.wait(EVERY_SECONDS)
