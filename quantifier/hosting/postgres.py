"""Embedded Postgres: started by the first command that needs it, and stopped by the last to finish."""

import fcntl
import os
import shutil
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from quantifier.hosting import postgres_programs
from quantifier.hosting.data_folder import StartupError, stored_secret

_ROLE = "quantifier"
_SOCKET = ".s.PGSQL.5432"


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
            yield f"postgres://{_ROLE}:{cluster.password}@/postgres?host={sockets}&port=5432"
        finally:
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

    def sockets(self) -> Path | None:
        """The folder of the running server's socket, or None if no server answers."""
        try:
            folder = Path((self.path / "postmaster.pid").read_text().splitlines()[4])
            with socket.socket(socket.AF_UNIX) as probe:
                probe.connect(str(folder / _SOCKET))
        except (OSError, IndexError):
            return None
        return folder

    def start(self) -> Path:
        if not self.path.exists():
            self._create()
        # A socket's path is limited to about 100 bytes, so it cannot live with the data. mkdtemp is private.
        sockets = Path(tempfile.mkdtemp(prefix="quantifier-", dir="/tmp"))
        postgres_programs.hand_over(sockets)
        options = f"-c listen_addresses= -c unix_socket_directories={sockets} -c unix_socket_permissions=0700"
        try:
            self._run(self.path, "pg_ctl", "start", "--wait", "--timeout=300", "--options", options)
        except StartupError:
            shutil.rmtree(sockets)
            raise
        return sockets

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
