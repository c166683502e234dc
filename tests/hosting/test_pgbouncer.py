"""The site behind a real PgBouncer that hands each transaction to its next connection."""

import os
import shutil
import socket
import subprocess
from contextlib import suppress

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from quantifier.hosting.postgres_programs import ACCOUNT
from tests.hosting.server import Visitor, quantifier, serving, wait_for
from tests.ledger.support import put, voucher
from tests.support import PASSWORD, send, text

_CONFIGURATION = """
[databases]
site = host={host} port={port} dbname={dbname} user={user} password={password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {listen}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 4
server_round_robin = 1
"""


@pytest.fixture
def pooled(tmp_path, site):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (tmp_path / "pgbouncer.ini").write_text(
        _CONFIGURATION.format(**conninfo_to_dict(site["DATABASE_URL"]), listen=port)
    )
    program = shutil.which("pgbouncer") or "/usr/sbin/pgbouncer"
    url = f"postgres://site@127.0.0.1:{port}/site"

    def is_up():
        with suppress(psycopg.OperationalError):
            return psycopg.connect(url)

    with subprocess.Popen(
        [program, "-q", *["-u", ACCOUNT] * (os.geteuid() == 0), tmp_path / "pgbouncer.ini"]
    ) as pooler:
        try:
            opened = [wait_for(is_up, 30) for _ in range(4)]
            for each in opened:  # so that there are several connections to take turns
                each.execute("SELECT 1")
            for each in opened:
                each.commit()
                each.close()
            yield site | {"DATABASE_URL": url}
        finally:
            pooler.terminate()


def test_serving_backing_up_and_restoring(tmp_path, site, pooled, owner, award):
    put(owner, award.project, voucher("V-1"), voucher("V-2"))
    backup = tmp_path / "site.zip"
    with serving(tmp_path, **pooled) as server:
        with psycopg.connect(site["DATABASE_URL"]) as direct:
            kept = (
                "SELECT FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE locktype = 'advisory' AND state = 'idle'"
            )
            assert direct.execute(kept).rowcount == 0
        staff = Visitor(server)
        send(staff, "/accounts/login/", login=owner.email, password=PASSWORD)
        assert "Test round" in text(staff.get("/projects/new/"))
        assert staff.get("/projects/NSI-001/vouchers.csv").text.count("V-") == 2
        assert quantifier(tmp_path, "backup", backup, **pooled).returncode == 0
        assert "Stop it first" in quantifier(tmp_path, "restore", backup, "--replace", **pooled).stderr
    assert "Restored" in quantifier(tmp_path, "restore", backup, "--replace", **pooled).stdout
