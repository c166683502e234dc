"""Embedded Postgres: started by the first command that needs it, and stopped by the last to finish."""

import fcntl
import logging
import os
import shutil
import socket
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from quantifier.hosting import postgres_programs
from quantifier.hosting.data_folder import StartupError, stored_secret

_ROLE = "quantifier"
_SOCKET = ".s.PGSQL.5432"
_SECONDS_TO_CLEAR_UP = 15

logger = logging.getLogger(__name__)
_in_use: list[tuple["_Cluster", Path]] = []


@contextmanager
def embedded_postgres(folder: Path) -> Iterator[str]:
    """Yields the database's URL."""
    cluster = _Cluster(folder)
    owner = os.getpid()
    with (folder / "postgres-users.lock").open("a") as users:
        try:
            with _turn(folder):
                fcntl.flock(users, fcntl.LOCK_SH)
                sockets = cluster.sockets() or cluster.start()
            _in_use.append((cluster, sockets))
            yield f"postgres://{_ROLE}:{cluster.password}@/postgres?host={sockets}&port=5432"
        finally:
            _in_use[:] = [each for each in _in_use if each[0] is not cluster]
            # The web server's forked workers also leave through here.
            if os.getpid() == owner:
                with _turn(folder):
                    try:
                        fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    except BlockingIOError:
                        pass  # still in use
                    else:
                        cluster.stop()
                    fcntl.flock(users, fcntl.LOCK_UN)


def keep_running() -> None:
    """From a thread of this process, starts the embedded Postgres again whenever it has died."""
    for cluster, sockets in _in_use:
        threading.Thread(target=_watch, args=(cluster, sockets), name="postgres", daemon=True).start()


def _watch(cluster: "_Cluster", sockets: Path) -> None:
    while True:
        time.sleep(1)
        try:
            if not cluster.is_alive():
                with _turn(cluster.path.parent):
                    if not cluster.is_alive():
                        logger.error("The embedded Postgres has stopped, and is being started again")
                        cluster.start(sockets)
        except (StartupError, OSError):
            logger.exception("Could not start the embedded Postgres")
            time.sleep(_SECONDS_TO_CLEAR_UP)


@contextmanager
def _turn(folder: Path) -> Iterator[None]:
    """One process at a time starts or stops Postgres."""
    with (folder / "postgres-start.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


class _Cluster:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "postgres"
        self.log = folder / "postgres.log"
        self.password = stored_secret(folder / "postgres-password")

    def _last_sockets(self) -> Path | None:
        """Postgres removes this file when it stops, but not when it is killed."""
        try:
            return Path((self.path / "postmaster.pid").read_text().splitlines()[4])
        except (OSError, IndexError):
            return None

    def sockets(self) -> Path | None:
        """The folder of the running server's socket, or None if no server answers."""
        folder = self._last_sockets()
        with socket.socket(socket.AF_UNIX) as probe:
            return folder if folder and not probe.connect_ex(str(folder / _SOCKET)) else None

    def is_alive(self) -> bool:
        """By its process, since each probe of the socket would start another."""
        try:
            pid = int((self.path / "postmaster.pid").read_text().splitlines()[0])
            os.kill(pid, 0)
        except (OSError, IndexError, ValueError):
            return False
        return True

    def start(self, sockets: Path | None = None) -> Path:
        """Again in `sockets`, for those who are already connecting there."""
        if not self.path.exists():
            self._create()
        was_killed = self._last_sockets() is not None
        # A socket's path is limited to about 100 bytes, so it cannot live with the data. mkdtemp is private.
        folder = sockets or Path(tempfile.mkdtemp(prefix="quantifier-", dir="/tmp"))
        postgres_programs.hand_over(folder)
        options = f"-c listen_addresses= -c unix_socket_directories={folder} -c unix_socket_permissions=0700"
        give_up = time.monotonic() + _SECONDS_TO_CLEAR_UP * was_killed
        while True:
            try:
                self._run(self.path, "pg_ctl", "start", "--wait", "--timeout=300", "--options", options)
                return folder
            except StartupError:
                if time.monotonic() >= give_up:
                    if sockets is None:
                        shutil.rmtree(folder)
                    raise
                time.sleep(0.5)  # a killed server's other processes take a moment to notice and leave

    def stop(self) -> None:
        if sockets := self.sockets():
            self._run(self.path, "pg_ctl", "stop", "--wait", "--mode=fast")
            shutil.rmtree(sockets, ignore_errors=True)

    def _create(self) -> None:
        # Built aside and renamed, so that an interrupted first start leaves no half-made database.
        staged = self.path.with_suffix(".new")
        shutil.rmtree(staged, ignore_errors=True)
        staged.mkdir(mode=0o700)
        postgres_programs.hand_over(staged)
        options = (f"--username={_ROLE}", "--auth=trust", "--encoding=UTF8", "--no-locale")
        self._run(staged, "initdb", *options)
        # The password goes in by standard input, where no other user can see it. Then trust ends.
        set_password = f"ALTER ROLE {_ROLE} PASSWORD '{self.password}'\n"
        self._run(staged, "postgres", "--single", "-c", "exit_on_error=on", "postgres", stdin=set_password.encode())
        (staged / "pg_hba.conf").write_text("local all all scram-sha-256\n")
        staged.rename(self.path)

    def _run(self, cluster: Path, program: str, *arguments: str, stdin: bytes = b"") -> None:
        with os.fdopen(os.open(self.log, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600), "ab") as log:
            succeeded = postgres_programs.run(program, *arguments, cluster=cluster, log=log, stdin=stdin)
        if not succeeded:
            last_lines = "\n".join(self.log.read_text(errors="replace").splitlines()[-8:])
            raise StartupError(f"The embedded Postgres failed. {self.log} ends:\n{last_lines}")
