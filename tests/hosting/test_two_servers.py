from concurrent.futures import ThreadPoolExecutor

import psycopg

from projects.models import StoredReport
from tests.hosting.server import Visitor, quantifier, serving, starting, wait_for
from tests.ledger.support import CLEAN, IMPORT, ledger
from tests.mail.server import MailServer
from tests.support import CASE_FIELDS, HTMX, PASSWORD, fields, pdf_text, send, text

LOGIN = "/accounts/login/"


def test_two_start_at_the_same_moment_on_an_empty_database(tmp_path, outside):
    with starting(tmp_path / "a", DATABASE_URL=outside) as a, starting(tmp_path / "b", DATABASE_URL=outside) as b:
        servers = a(), b()
        assert all(Visitor(server).is_served() for server in servers)
    with psycopg.connect(outside) as connection:
        assert connection.execute("SELECT count(*) FROM accounts_district").fetchone() == (35,)
        assert connection.execute("SELECT count(*) FROM factors_factorsetversion").fetchone() == (5,)
    # Each made a secret key of its own, and the second to start says what that will do.
    assert sum("the same QUANTIFIER_SECRET_KEY" in server.log.read_text() for server in servers) == 1


def test_a_visit_may_go_to_either_at_every_step_and_limits_count_both(tmp_path, site, owner, reviewer, submitted):
    mail = MailServer()
    mail.up()
    site |= {"QUANTIFIER_DOCUMENTS_A_MINUTE": "3", "EMAIL_URL": f"smtp://127.0.0.1:{mail.port}"}
    try:
        with starting(tmp_path / "a", **site) as a, starting(tmp_path / "b", **site) as b:
            servers = a(), b()
            deciding, importing, stranger = (Visitor(*servers) for _ in range(3))
            send(deciding, LOGIN, login=reviewer.email, password=PASSWORD)
            assert "is approved" in text(send(deciding, submitted.get_absolute_url(), decision="approve"))
            assert "2,562 MTCO2e" in pdf_text(StoredReport.objects.get().content)

            send(importing, LOGIN, login=owner.email, password=PASSWORD)
            preview = importing.post(IMPORT, fields(importing.get(IMPORT)), files={"file": CLEAN}, headers=HTMX)
            importing.post(f"{IMPORT}confirm/", fields(preview))
            assert len(ledger(submitted.project)) == 6

            def download(number):
                return Visitor(servers[number % 2]).get("/calculators/woodsmoke/estimate.pdf", params=CASE_FIELDS)

            with ThreadPoolExecutor(6) as pool:
                assert sorted(each.status_code for each in pool.map(download, range(6))) == [200] * 3 + [429] * 3
            for _ in range(5):
                send(stranger, LOGIN, login=owner.email, password="wrong")
                stranger.get("/healthz")  # so that the next attempt goes to the other server
            assert "Too many failed" in text(send(stranger, LOGIN, login=owner.email, password=PASSWORD))
            wait_for(lambda: len(mail.received) >= 2)
    finally:
        mail.down()
    assert sorted(each["To"] for each in mail.received) == [owner.email, reviewer.email]


def test_a_restore_waits_until_no_server_uses_the_database(tmp_path, site):
    assert quantifier(tmp_path, "backup", tmp_path / "site.zip", **site).returncode == 0
    with serving(tmp_path, **site) as server:
        assert Visitor(server).is_served()
        refused = quantifier(tmp_path, "restore", tmp_path / "site.zip", "--replace", **site)
    assert (refused.returncode, "Stop it first" in refused.stderr) == (1, True)
