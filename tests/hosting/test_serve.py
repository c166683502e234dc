import json
import os
import re
import shutil
import socket
import subprocess
from pathlib import Path

import psycopg
import pytest
import yaml

from tests.hosting.server import QUANTIFIER, ROOT, Visitor, serving, wait_for
from tests.support import CASE_FIELDS, PASSWORD, pdf_text, send, text


def test_the_compose_files_command_and_settings_serve_from_an_outside_postgres(tmp_path, outside):
    """Only the addresses differ: the site listens on loopback, and `db` is a socket."""
    web = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["web"]
    chosen = {"POSTGRES_PASSWORD": "made-up"}
    environment = {
        name: re.sub(r"\$\{(\w+):[-?].*\}", lambda found: chosen.get(found[1], ""), value)
        for name, value in web["environment"].items()
    }
    assert environment["DATABASE_URL"] == "postgres://quantifier@db:5432/quantifier"
    environment["DATABASE_URL"] = outside.replace(":made-up", "")
    assert json.dumps(web["command"]) in (ROOT / "Dockerfile").read_text()
    command = [QUANTIFIER, *web["command"][1:], "--host", "127.0.0.1"]
    with serving(tmp_path, command=command, **environment) as server:
        visitor, account = Visitor(server), {"name": "Admin", "email": "admin@example.org"}
        assert "is ready" in text(send(visitor, server.links[0], **account, password=PASSWORD, password_again=PASSWORD))
        assert "2,562 MTCO2e" in pdf_text(
            visitor.get("/calculators/woodsmoke/estimate.pdf", params=CASE_FIELDS).content
        )
        too_long = visitor.get("/projects/", params={"search": "x" * 9000})
        assert (too_long.status_code, "go back and shorten it" in text(too_long)) == (414, True)
    with psycopg.connect(outside) as connection:
        assert connection.execute("SELECT email FROM accounts_user").fetchall() == [("admin@example.org",)]
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["secret-key"]


def test_every_setting_is_in_the_manual_and_the_compose_file():
    names = set(re.findall(r'environment\.\w+\("(\w+)"', (ROOT / "quantifier" / "settings.py").read_text()))
    assert len(names) > 10
    assert [name for name in names if f"`{name}`" not in (ROOT / "docs" / "running.md").read_text()] == []
    assert [name for name in names if f"{name}:" not in (ROOT / "docker-compose.yml").read_text()] == [
        "QUANTIFIER_DEBUG"
    ]


@pytest.mark.parametrize("trouble", ["busy port", "no database", "not postgres", "no folder", "no scheme", "no number"])
def test_trouble_at_start_is_one_message_and_leaves_nothing_running(tmp_path, trouble):
    (tmp_path / "file").touch()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port, environment, message = {
            "busy port": (taken.getsockname()[1], {}, "Choose another port"),
            "no database": (0, {"DATABASE_URL": f"postgres:///x?host={tmp_path}"}, "Cannot connect to the database"),
            "not postgres": (0, {"DATABASE_URL": "sqlite:///x"}, "must name a Postgres database"),
            "no folder": (0, {"QUANTIFIER_DATA_DIR": str(tmp_path / "file" / "x")}, "Cannot keep data in"),
            "no scheme": (0, {"QUANTIFIER_URL": "quantifier.example.org"}, "QUANTIFIER_URL must be an address like"),
            "no number": (0, {"QUANTIFIER_PROXY_COUNT": "one"}, "QUANTIFIER_PROXY_COUNT must be a whole number"),
        }[trouble]
        finished = subprocess.run(
            [QUANTIFIER, "serve", "--port", str(port)],
            env=os.environ | {"QUANTIFIER_DATA_DIR": str(tmp_path)} | environment,
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )
    assert (finished.returncode, message in finished.stderr, "Traceback" in finished.stderr) == (1, True, False)
    assert not (tmp_path / "postgres" / "postmaster.pid").exists()


def test_it_outlives_a_cleaner_of_temporary_files_and_keeps_its_log_short_and_quiet(tmp_path):
    data = tmp_path / "data"
    with serving(tmp_path) as server:
        assert Visitor(server).get("/healthz", headers={"Host": "192.0.2.7:8000"}).text == "ok\n"
        assert "ERROR" not in (data / "postgres.log").read_text()
        sockets = (data / "postgres" / "postmaster.pid").read_text().splitlines()[4]
        shutil.rmtree(sockets)
        with (data / "postgres.log").open("a") as log:
            log.write("A made-up line.\n" * 800_000)
        wait_for(lambda: (data / "postgres.log").stat().st_size < 10_000, 30)
        assert (data / "postgres.log.1").stat().st_size == 5 * 2**20
        wait_for(Path(sockets, ".s.PGSQL.5432").exists, 30)
        psycopg.connect(
            host=sockets, dbname="postgres", user="quantifier", password=(data / "postgres-password").read_text()
        ).close()
    assert not (data / "postgres" / "postmaster.pid").exists()


def test_the_image_works_in_its_data_folder_and_keeps_it():
    lines = (ROOT / "Dockerfile").read_text().splitlines()
    assert {"ENV QUANTIFIER_DATA_DIR=/data", "WORKDIR /data", "VOLUME /data"} <= set(lines)
    manual = (ROOT / "docs" / "running.md").read_text()
    assert [job for job in ("backup", "restore") if not re.search(f"docker compose .* quantifier {job}", manual)] == []
