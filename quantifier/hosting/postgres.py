"""Embedded Postgres: started by the first command that needs it, and stopped by the last to finish."""

import fcntl
import logging
import os
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from quantifier.hosting.cluster import ROLE, SECONDS_TO_CLEAR_UP, Cluster, answers, can_lock, socket_folder
from quantifier.hosting.data_folder import StartupError

logger = logging.getLogger(__name__)
_in_use: list[tuple[Cluster, Path]] = []


@contextmanager
def embedded_postgres(folder: Path) -> Iterator[str]:
    """Yields the database's URL."""
    cluster = Cluster(folder)
    owner = os.getpid()
    linked = socket_folder()
    with (folder / "postgres-users.lock").open("a") as users:
        try:
            cluster.link(linked)
            sockets = _join(cluster, users, linked)
            _in_use.append((cluster, sockets))
            yield f"postgres://{ROLE}:{cluster.password}@/postgres?host={sockets}&port=5432"
        finally:
            _in_use[:] = [each for each in _in_use if each[0] is not cluster]
            # The web server's forked workers also leave through here.
            if os.getpid() == owner:
                with _turn(folder):
                    if can_lock(users, fcntl.LOCK_EX):
                        cluster.link(linked)
                        cluster.stop(cluster.sockets() or linked)
                    fcntl.flock(users, fcntl.LOCK_UN)
                shutil.rmtree(linked, ignore_errors=True)


def _join(cluster: Cluster, users: IO[str], linked: Path) -> Path:
    """Gives the folder to connect in. A second server on the same files would destroy them, so doubt is a refusal."""
    give_up = time.monotonic() + SECONDS_TO_CLEAR_UP
    while True:
        with _turn(cluster.path.parent):
            is_alone = can_lock(users, fcntl.LOCK_EX)
            fcntl.flock(users, fcntl.LOCK_SH)
            cluster.rotate_log()
            if sockets := cluster.sockets() or (linked if answers(linked) else None):
                return sockets
            if cluster.was_killed() or (is_alone and not cluster.is_locked()):
                return cluster.start()
            fcntl.flock(users, fcntl.LOCK_UN)
        if time.monotonic() >= give_up:
            raise StartupError(
                f"Another Quantifier is using the database in {cluster.path.parent}, and cannot be reached from here. "
                "Nothing was changed. Run this command where that one runs, as with `docker exec`, or stop it first."
            )
        time.sleep(0.25)


def keep_running() -> None:
    """Starts a thread that restarts the embedded Postgres whenever it has died."""
    for cluster, sockets in _in_use:
        threading.Thread(target=_watch, args=(cluster, sockets), name="postgres", daemon=True).start()


def _watch(cluster: Cluster, sockets: Path) -> None:
    while True:
        time.sleep(1)
        try:
            with _turn(cluster.path.parent):
                cluster.rotate_log()
                if cluster.is_locked():
                    cluster.link(sockets)  # a cleaner of temporary files may have taken the socket
                elif cluster.has_stopped():
                    logger.error("The embedded Postgres has stopped, and is being started again")
                    cluster.start(sockets)
        except (StartupError, OSError):
            logger.exception("Could not start the embedded Postgres")
            time.sleep(SECONDS_TO_CLEAR_UP)


@contextmanager
def _turn(folder: Path) -> Iterator[None]:
    """One process at a time starts or stops Postgres."""
    with (folder / "postgres-start.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
