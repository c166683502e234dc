"""kill -9 in the middle of an approval and an import. A lock on a table that each writes late holds them there."""

import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest

from quantifier.hosting import backup
from quantifier.hosting.postgres import embedded_postgres
from tests.hosting.server import Visitor, quantifier, serving, wait_for
from tests.ledger.support import IMPORT
from tests.support import HTMX, PASSWORD, apply_for, fields, send, submit, text

_STATE = """
    SELECT (SELECT count(*) FROM projects_voucher), (SELECT count(*) FROM projects_ledgerchange),
        (SELECT count(*) FROM projects_estimate WHERE status = 'approved'),
        (SELECT count(*) FROM projects_event WHERE action = 'approve'), (SELECT count(*) FROM projects_storedreport)
"""


def state(url):
    """Vouchers and their imports, then approvals with their events and PDFs."""
    with psycopg.connect(url) as connection:
        return connection.execute(_STATE).fetchone()


def preview(visitor, numbers):
    rows = "".join(f"V-{number},2024-03-01,uncertified,pellet,Nevada,2500\n" for number in numbers)
    file = {"file": f"voucher_id,installed_on,old_device,new_device,county,amount\n{rows}"}
    return fields(visitor.post(IMPORT, fields(visitor.get(IMPORT)), files=file, headers=HTMX))


_stopped_site = []


@pytest.fixture
def two_in_review(request, tmp_path, tmp_path_factory):
    """Puts a site in the data folder, and gives its two applications' addresses. It is restored once, then copied."""
    if not _stopped_site:
        _, owner, first = map(request.getfixturevalue, ("site", "owner", "submitted"))
        second, folder = submit(owner, apply_for(owner, first.project.round)), tmp_path_factory.mktemp("stopped")
        backup.write(folder / "site.zip")
        assert quantifier(folder, "restore", folder / "site.zip").returncode == 0
        _stopped_site.extend((folder, first.get_absolute_url(), second.get_absolute_url()))
    subprocess.run(["cp", "-a", _stopped_site[0] / "data", tmp_path], check=True)  # with its owners
    return _stopped_site[1:]


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("victims", ["server", "postgres", "server and postgres"])
def test_what_was_confirmed_is_there_and_nothing_is_half_done(tmp_path, two_in_review, victims):
    """The server alone is killed as it stores the PDF of an approval. The others, within the approval itself."""
    late_table = "projects_storedreport" if victims == "server" else "projects_unprintedreport"
    first, second = two_in_review

    with ExitStack() as running:
        server = running.enter_context(serving(tmp_path, may_fail=True))
        url = running.enter_context(embedded_postgres(tmp_path / "data"))
        staff, deciding = Visitor(server), Visitor(server)
        for visitor, name in ((staff, "owner"), (deciding, "reviewer")):
            send(visitor, "/accounts/login/", login=f"{name}@example.org", password=PASSWORD)
        send(deciding, first, decision="approve")
        staff.post(f"{IMPORT}confirm/", preview(staff, range(100)))
        confirmed = state(url)
        assert confirmed == (100, 1, 1, 1, 1)

        held = preview(staff, range(100, 300))
        with ThreadPoolExecutor(2) as pool:
            locking, watching = psycopg.connect(url), psycopg.connect(url, autocommit=True)
            locking.execute(f"LOCK TABLE {late_table}, cache IN EXCLUSIVE MODE")
            pool.submit(staff.post, f"{IMPORT}confirm/", held)
            pool.submit(send, deciding, second, decision="approve")
            midway = "SELECT FROM pg_stat_activity WHERE wait_event = 'relation' AND backend_xid IS NOT NULL"
            wait_for(lambda: watching.execute(midway).rowcount == 2)
            if "server" in victims:
                os.killpg(server.pid, signal.SIGKILL)
            if "postgres" in victims:
                postmaster = int(Path(tmp_path, "data/postgres/postmaster.pid").read_text().split()[0])
                backends = [pid for (pid,) in watching.execute("SELECT pid FROM pg_stat_activity")]
                for pid in (postmaster, *backends):
                    os.kill(pid, signal.SIGKILL)
            locking.close()
            watching.close()

        if "server" in victims:  # as a service manager would
            staff.servers = deciding.servers = [running.enter_context(serving(tmp_path))]
            url = running.enter_context(embedded_postgres(tmp_path / "data"))
        wait_for(staff.is_served)
        wait_for(lambda: state(url) == ((100, 1, 2, 2, 2) if victims == "server" else confirmed), 60)

        assert "200 new" in text(staff.post(f"{IMPORT}confirm/", held))
        if victims != "server":
            assert "is approved" in text(send(deciding, second, decision="approve"))
        assert state(url) == (300, 2, 2, 2, 2)
