"""One embedded Postgres: its files, its server, and the ways to reach that.

Process ids and the temporary folder may differ from one container to the next. So what must hold between containers
rests on the data folder alone: a lock that the server keeps, and a second socket among its files.
"""

import fcntl
import os
import shutil
import socket
import struct
import tempfile
import time
from pathlib import Path
from typing import IO

from quantifier.hosting import postgres_programs
from quantifier.hosting.data_folder import StartupError, stored_secret

ROLE = "quantifier"
SECONDS_TO_CLEAR_UP = 15
MOST_LOG_BYTES = 5 * 2**20
_SOCKET = ".s.PGSQL.5432"
_PEER = struct.Struct("3i")


def can_lock(file: IO[str], kind: int) -> bool:
    try:
        fcntl.flock(file, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def socket_folder() -> Path:
    """Private, and short: a socket's path is limited to about 100 bytes."""
    return Path(tempfile.mkdtemp(prefix="quantifier-", dir="/tmp"))


def answers(folder: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return not probe.connect_ex(str(folder / _SOCKET))


class Cluster:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "postgres"
        self.log = folder / "postgres.log"
        self.server_lock = folder / "postgres-server.lock"
        self.password = stored_secret(folder / "postgres-password")

    def _last_started(self, line: int) -> str:
        """Postgres removes this file when it stops, but not when it is killed."""
        try:
            return (self.path / "postmaster.pid").read_text().splitlines()[line]
        except (OSError, IndexError):
            return ""

    def sockets(self) -> Path | None:
        """The folder of the server's first socket, if that answers."""
        folder = self._last_started(4)
        return Path(folder) if folder and answers(Path(folder)) else None

    def link(self, folder: Path) -> None:
        """Links that folder to the socket among the server's files, unless the server listens there already."""
        way = folder / _SOCKET
        if not way.is_symlink() and not (way.exists() and self._last_started(4) == str(folder)):
            folder.mkdir(mode=0o700, exist_ok=True)
            way.unlink(missing_ok=True)
            way.symlink_to(self.path.absolute() / _SOCKET)

    def is_locked(self) -> bool:
        """Every process of the server inherits this lock, so it is free only when all have ended."""
        with self.server_lock.open("a") as lock:
            return not can_lock(lock, fcntl.LOCK_SH)

    def was_killed(self) -> bool:
        """Whether the server is known to have been killed.

        A server from before the lock was kept has no second socket, and could be running unseen.
        """
        return (self.path / f"{_SOCKET}.lock").exists() and not self.is_locked()

    def has_stopped(self) -> bool:
        return self.was_killed() or not (self.is_locked() or self._last_started(0))

    def start(self, sockets: Path | None = None) -> Path:
        """Again in `sockets`, for those who are already connecting there."""
        if not self.path.exists():
            self._create()
        folder = sockets or socket_folder()
        folder.mkdir(mode=0o700, exist_ok=True)
        postgres_programs.hand_over(folder)
        options = f"-c listen_addresses= -c unix_socket_directories={folder},. -c unix_socket_permissions=0700"
        give_up = time.monotonic()
        if self._last_started(0):
            give_up += SECONDS_TO_CLEAR_UP
        with self.server_lock.open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            while True:
                try:
                    self._run(self.path, "pg_ctl", "start", "--wait", "--timeout=300", "--options", options, keeps=lock)
                    return folder
                except StartupError:
                    if time.monotonic() >= give_up:
                        if sockets is None:
                            shutil.rmtree(folder)
                        raise
                    time.sleep(0.5)  # a killed server keeps its process id until that is collected

    def stop(self, way: Path) -> None:
        """One in another container is left running: pg_ctl would signal whatever has its process id in this one."""
        with socket.socket(socket.AF_UNIX) as probe:
            if probe.connect_ex(str(way / _SOCKET)):
                return
            if hasattr(socket, "SO_PEERCRED"):
                pid, *_ = _PEER.unpack(probe.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _PEER.size))
                if str(pid) != self._last_started(0):
                    return
        sockets = self._last_started(4)
        self._run(self.path, "pg_ctl", "stop", "--wait", "--mode=fast")
        shutil.rmtree(sockets, ignore_errors=True)

    def rotate_log(self) -> None:
        """Rotates the log by copying it, since the server keeps the file open."""
        if self.log.exists() and self.log.stat().st_size > MOST_LOG_BYTES:
            older = self.log.with_suffix(".log.1")
            older.touch(0o600)
            with self.log.open("r+b") as log:
                log.seek(-MOST_LOG_BYTES, os.SEEK_END)
                older.write_bytes(log.read())
                log.truncate(0)

    def _create(self) -> None:
        # Built aside and renamed, so that an interrupted first start leaves no half-made database.
        staged = self.path.with_suffix(".new")
        shutil.rmtree(staged, ignore_errors=True)
        staged.mkdir(mode=0o700)
        postgres_programs.hand_over(staged)
        options = (f"--username={ROLE}", "--auth=trust", "--encoding=UTF8", "--no-locale")
        self._run(staged, "initdb", *options)
        # The password goes in by standard input, where no other user can see it. Then trust ends.
        set_password = f"ALTER ROLE {ROLE} PASSWORD '{self.password}'\n"
        self._run(staged, "postgres", "--single", "-c", "exit_on_error=on", "postgres", stdin=set_password.encode())
        (staged / "pg_hba.conf").write_text("local all all scram-sha-256\n")
        staged.rename(self.path)

    def _run(
        self, cluster: Path, program: str, *arguments: str, stdin: bytes = b"", keeps: IO[str] | None = None
    ) -> None:
        with os.fdopen(os.open(self.log, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600), "ab") as log:
            succeeded = postgres_programs.run(program, *arguments, cluster=cluster, log=log, stdin=stdin, keeps=keeps)
        if not succeeded:
            last_lines = "\n".join(self.log.read_text(errors="replace").splitlines()[-8:])
            raise StartupError(f"The embedded Postgres failed. {self.log} ends:\n{last_lines}")
