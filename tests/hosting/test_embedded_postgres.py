import fcntl
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from quantifier.hosting.data_folder import StartupError
from quantifier.hosting.postgres import embedded_postgres


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_it_is_private_even_in_a_long_path_and_loosens_no_permissions(tmp_path):
    folder = tmp_path / ("a long name with spaces " * 6).strip() / "data"
    folder.mkdir(parents=True)
    folder.parent.chmod(0o700)
    watched = [folder, *folder.parents, *Path(psycopg.__file__).parents]
    before = [mode(path) for path in watched]
    with embedded_postgres(folder) as url:
        with psycopg.connect(url) as connection:
            assert connection.execute("SHOW listen_addresses").fetchone() == ("",)
        sockets = Path(conninfo_to_dict(url)["host"])
        assert (mode(sockets), mode(folder / "postgres-password")) == (0o700, 0o600)
        with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
            psycopg.connect(url, password="wrong")
    assert [mode(path) for path in watched] == before
    assert not sockets.exists()


def test_it_runs_until_its_last_user_is_done(tmp_path):
    first, second = embedded_postgres(tmp_path), embedded_postgres(tmp_path)
    url = first.__enter__()
    with second as same:
        first.__exit__(None, None, None)
        assert same == url
        psycopg.connect(url).close()
    assert not (tmp_path / "postgres" / "postmaster.pid").exists()


def server_of(folder):
    return (folder / "postgres" / "postmaster.pid").read_text().splitlines()[:5]


def sockets_of(folder):
    return Path(server_of(folder)[4])


_ASK = """
import pathlib, psycopg, sys
from quantifier.hosting.postgres import embedded_postgres
with embedded_postgres(pathlib.Path(sys.argv[1])) as url:
    print(psycopg.connect(url).execute("SELECT pg_postmaster_start_time()").fetchone())
"""


def from_another_container(folder):
    """With process ids and shared memory of its own where this machine allows that, and no sight of the socket."""
    apart = ["unshare", "--pid", "--ipc", "--mount", "--fork", "--mount-proc"]
    if not shutil.which("unshare") or subprocess.run([*apart, "true"], check=False).returncode:
        apart = []
    shutil.rmtree(sockets_of(folder), ignore_errors=True)
    command = [*apart, sys.executable, "-c", _ASK, folder]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout.strip()


def test_a_command_in_another_container_joins_the_running_server(tmp_path):
    with embedded_postgres(tmp_path) as url, psycopg.connect(url) as site:
        server = server_of(tmp_path)
        assert from_another_container(tmp_path) == str(site.execute("SELECT pg_postmaster_start_time()").fetchone())
        assert server_of(tmp_path) == server
    assert not (tmp_path / "postgres" / "postmaster.pid").exists()


def test_so_it_does_when_the_site_was_killed_and_left_its_postgres_running(tmp_path):
    killed = f"{_ASK}    sys.stdout.flush(), __import__('os')._exit(0)"
    started = subprocess.run([sys.executable, "-c", killed, tmp_path], capture_output=True, text=True, check=True)
    try:
        assert from_another_container(tmp_path) == started.stdout.strip()
    finally:
        with embedded_postgres(tmp_path):
            pass


def test_a_server_that_cannot_be_reached_at_all_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("quantifier.hosting.postgres.SECONDS_TO_CLEAR_UP", 0)
    with embedded_postgres(tmp_path):
        server, sockets = (
            server_of(tmp_path),
            [each / ".s.PGSQL.5432" for each in (sockets_of(tmp_path), tmp_path / "postgres")],
        )
        for each in sockets:
            each.rename(each.with_name("hidden"))
        try:
            with pytest.raises(StartupError, match="Run this command where that one runs"), embedded_postgres(tmp_path):
                pass
        finally:
            for each in sockets:
                each.with_name("hidden").rename(each)
        assert server_of(tmp_path) == server


def test_none_is_started_while_an_older_release_holds_the_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("quantifier.hosting.postgres.SECONDS_TO_CLEAR_UP", 0)
    with (tmp_path / "postgres-users.lock").open("a") as held:
        fcntl.flock(held, fcntl.LOCK_SH)
        with pytest.raises(StartupError, match="Another Quantifier is using"), embedded_postgres(tmp_path):
            pass
    assert not (tmp_path / "postgres").exists()
