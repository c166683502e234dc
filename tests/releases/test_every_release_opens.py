import hashlib
import io
import json
import zipfile
from pathlib import Path

import pytest
from django.conf import global_settings
from django.core.management import call_command
from django.db import DatabaseError, connection, transaction
from django.db.migrations.loader import MigrationLoader
from pypdf import PdfReader

from projects.models import Estimate, LedgerChange, Project, StoredReport, Voucher
from quantifier.accounts.models import User
from quantifier.hosting import backup
from quantifier.mail.sending import send_waiting
from tests.accounts.support import with_password
from tests.ledger.support import LEDGER, SIX_FIGURES, last_step
from tests.support import CASE_FIGURES, apply_for, approve, send, signed_in, submit, text, with_tabs

RELEASES = sorted(Path(__file__).parent.glob("*.zip"))


def test_todays_migrations_have_a_backup():
    with zipfile.ZipFile(RELEASES[-1]) as archive:
        stored = json.loads(archive.read("quantifier-backup.json"))["migrations"]
    assert [each for each in MigrationLoader(None).graph.leaf_nodes() if list(each) not in stored] == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_it_opens_whole_and_work_goes_on(db, settings, release):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS
    backup.restore(release)
    with zipfile.ZipFile(release) as archive, connection.cursor() as cursor:
        for table, described in json.loads(archive.read("quantifier-backup.json"))["tables"].items():
            columns = ", ".join(f'"{name}"' for name in described["columns"])
            with cursor.copy(f"COPY {table} ({columns}) TO STDOUT") as copy:
                assert set(archive.read(f"{table}.tsv").splitlines()) <= set(b"".join(copy).splitlines()), table
    call_command("load_factors", verbosity=0)

    staff, reviewer = (User.objects.get(role=role) for role in ("staff", "reviewer"))
    client, project = with_password(staff), Project.objects.get(reference="NSI-001")
    page = with_tabs(client, project.get_absolute_url())
    assert [figure for figure in (*CASE_FIGURES[:5], *SIX_FIGURES) if figure not in page] == []
    statewide = with_tabs(signed_in(reviewer), "/statewide/", {"round": project.round_id})
    assert [figure for figure in (CASE_FIGURES[0], SIX_FIGURES[0]) if figure not in statewide] == []
    assert [str(each) for each in project.estimates.all()] == ["Application", "Report 1", "Report 2", "Draft amendment"]
    for stored, figure in zip(
        StoredReport.objects.filter(estimate__project=project).order_by("pk"),
        (CASE_FIGURES[0], SIX_FIGURES[0]),
        strict=True,
    ):
        content = client.get(stored.estimate.url("estimate-pdf")).getvalue()
        first_page = " ".join(PdfReader(io.BytesIO(content)).pages[0].extract_text().split())
        assert (hashlib.sha256(content).hexdigest(), figure in first_page) == (stored.sha256, True)
    for each in Estimate.objects.all():
        assert (client if each.is_draft else signed_in(reviewer)).get(
            each.get_absolute_url(), follow=True
        ).status_code == 200

    assert approve(reviewer, submit(staff, apply_for(staff, project.round, funds=1000))).project.pk > project.pk
    with pytest.raises(DatabaseError), transaction.atomic():
        Estimate.objects.filter(status="approved").update(program_funds=1)


def test_active_vouchers_become_installed_and_void_ones_cancelled(db, tmp_path):
    with zipfile.ZipFile(RELEASES[0].with_name("projects-0006.zip")) as released:
        files = {name: released.read(name) for name in released.namelist()}
    files["projects_voucher.tsv"] = files["projects_voucher.tsv"].replace(b"\tactive", b"\tvoid", 1)
    with zipfile.ZipFile(tmp_path / "with-void.zip", "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    backup.restore(tmp_path / "with-void.zip")
    assert set(Voucher.objects.values_list("status", "stage")) == {("active", "installed"), ("void", "cancelled")}


def test_earlier_imports_are_known_as_such_and_earlier_households_are_guarded(db, tmp_path):
    with zipfile.ZipFile(RELEASES[0].with_name("projects-0010.zip")) as released:
        files = {name: released.read(name) for name in released.namelist()}
    with_address = b"Made-up household\t12 First St"
    files["projects_household.tsv"] = files["projects_household.tsv"].replace(b"Made-up household\t", with_address)
    with zipfile.ZipFile(tmp_path / "with-address.zip", "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    backup.restore(tmp_path / "with-address.zip")
    staff = signed_in(User.objects.get(role="staff"))
    assert list(LedgerChange.objects.order_by("number").values_list("source", flat=True)) == ["import", "", ""]
    assert "Note: A made-up note. on the site, Another in" in text(
        last_step(staff, "id,stage,note\nWaits,waiting,Another")
    )
    added = send(staff, f"{LEDGER}new/", voucher_id="Second", household_address="12 1st Street")
    assert "Same address as voucher Waits" in text(added)


def test_a_notice_that_was_waiting_for_its_email_still_gets_it(db, tmp_path, mailoutbox):
    with zipfile.ZipFile(RELEASES[0].with_name("projects-0012.zip")) as released:
        files = {name: released.read(name) for name in released.namelist()}
    columns = json.loads(files["quantifier-backup.json"])["tables"]["projects_notice"]["columns"]
    first, rest = files["projects_notice.tsv"].split(b"\n", 1)
    notice = dict(zip(columns, first.split(b"\t"), strict=True))
    notice["email_due_at"] = notice["at"]
    files["projects_notice.tsv"] = b"\t".join(notice.values()) + b"\n" + rest
    with zipfile.ZipFile(tmp_path / "waiting.zip", "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    backup.restore(tmp_path / "waiting.zip")
    send_waiting()
    assert [message.subject for message in mailoutbox] == [notice["subject"].decode()]
