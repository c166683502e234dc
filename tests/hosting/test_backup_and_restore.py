import json
import shutil
import stat
import zipfile

import pytest
from django.core.management import CommandError, call_command

from projects.models import Project
from quantifier.accounts.models import User
from tests.hosting.server import Visitor, quantifier, serving
from tests.ledger.support import SIX_FIGURES
from tests.releases.test_every_release_opens import RELEASES
from tests.support import PASSWORD, send, text

MANIFEST = "quantifier-backup.json"
PAGES = ["/statewide/", "/rounds/1/money/", "/projects/", "/projects/NSI-001/", "/projects/NSI-001/estimates/2/"]
FILES = [f"/projects/NSI-001/{end}" for end in ("estimates/1/summary.pdf", "summary.pdf", "discussion/1/file/")]


def rows(path):
    """All but the audit trail, where each restore adds a line."""
    with zipfile.ZipFile(path) as archive:
        names = set(archive.namelist()) - {MANIFEST, "accounts_auditentry.tsv"}
        return {name: sorted(archive.read(name).splitlines()) for name in names}


def what_a_reviewer_sees(server):
    visitor = Visitor(server)
    send(visitor, "/accounts/login/", login="reviewer@example.org", password=PASSWORD)
    answers = {path: visitor.get(path) for path in (*PAGES, *FILES)}
    assert {answer.status_code for answer in answers.values()} == {200}
    return {path: text(answer) if path in PAGES else answer.content for path, answer in answers.items()}


def test_a_site_moves_from_the_embedded_postgres_to_an_outside_one_and_back(tmp_path, outside):
    there, back, again = (tmp_path / f"{name}.zip" for name in ("there", "back", "again"))
    assert quantifier(tmp_path, "restore", RELEASES[-1]).returncode == 0
    with serving(tmp_path) as server:
        seen = what_a_reviewer_sees(server)
        assert "Backed up" in quantifier(tmp_path, "backup", there).stdout
    assert SIX_FIGURES[0] in seen["/statewide/"]
    assert stat.S_IMODE(there.stat().st_mode) == 0o600

    assert "Restored" in quantifier(tmp_path / "county", "restore", there, DATABASE_URL=outside).stdout
    with serving(tmp_path / "county", DATABASE_URL=outside) as server:
        assert what_a_reviewer_sees(server) == seen
    quantifier(tmp_path / "county", "backup", back, DATABASE_URL=outside)

    assert "Restored" in quantifier(tmp_path, "restore", back, "--replace").stdout
    quantifier(tmp_path, "backup", again)
    assert rows(again) == rows(back)


def test_restore_keeps_a_sites_data_unless_told_to_replace_it(transactional_db, draft):
    with pytest.raises(CommandError, match=r"Nothing was changed. This site already has data.*--replace"):
        call_command("restore", RELEASES[-1])
    assert Project.objects.get().title == "Stove swap"


def changed(original, path, name, change):
    with zipfile.ZipFile(original) as source, zipfile.ZipFile(path, "w") as copy:
        for each in source.namelist():
            copy.writestr(each, change(source.read(each)) if each == name else source.read(each))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("accounts_user.tsv", lambda rows: rows.partition(b"\n")[2], "is damaged"),
        ("accounts_district.tsv", lambda rows: rows.replace(b"\t", b",", 1), "Postgres refused"),
        (MANIFEST, lambda text: json.dumps(json.loads(text) | {"migrations": [["projects", "9999"]]}), "newer"),
        (MANIFEST, lambda text: "[]", "is damaged"),
        (None, None, "is damaged"),
    ],
)
def test_a_faulty_backup_changes_nothing_even_with_replace(transactional_db, draft, tmp_path, name, change, message):
    path = tmp_path / "faulty.zip"
    if name:
        changed(RELEASES[-1], path, name, change)
    else:
        path.write_bytes(RELEASES[-1].read_bytes()[:-2000])
    with pytest.raises(CommandError, match=f"Nothing was changed.*{message}"):
        call_command("restore", path, "--replace")
    assert (Project.objects.get().title, User.objects.get().name) == ("Stove swap", "Test owner")


def test_a_backup_replaces_only_another_backup(transactional_db, owner, tmp_path):
    (other := tmp_path / "budget.xlsx").write_text("Not a backup")
    with pytest.raises(CommandError, match="left alone"):
        call_command("backup", other)
    with pytest.raises(CommandError, match="Cannot write"):
        call_command("backup", tmp_path / "no folder" / "site.zip")
    call_command("backup", nightly := shutil.copy(RELEASES[0], tmp_path / "nightly.zip"))
    assert (other.read_text(), len(rows(nightly)["accounts_user.tsv"])) == ("Not a backup", 1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["budget.xlsx", "nightly.zip"]
