import os
import socket
import subprocess
from urllib.request import ProxyHandler, build_opener

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from quantifier.hosting.postgres import embedded_postgres
from tests.hosting.server import QUANTIFIER, serving


def test_database_url_selects_an_outside_postgres(tmp_path):
    (tmp_path / "outside").mkdir()
    with embedded_postgres(tmp_path / "outside") as url:
        # As in docker-compose.yml, the password travels apart from the URL.
        password = conninfo_to_dict(url)["password"]
        with serving(tmp_path, DATABASE_URL=url.replace(f":{password}", ""), PGPASSWORD=password) as server:
            assert build_opener(ProxyHandler({})).open(f"{server.address}healthz").read() == b"ok\n"
        with psycopg.connect(url) as connection:
            assert connection.execute("SELECT count(*) FROM accounts_district").fetchone() == (35,)
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["secret-key"]


@pytest.mark.parametrize("trouble", ["busy port", "no database", "not postgres", "no folder"])
def test_trouble_at_start_is_one_message_and_leaves_nothing_running(tmp_path, trouble):
    (tmp_path / "file").touch()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port, environment, message = {
            "busy port": (taken.getsockname()[1], {}, "Choose another port"),
            "no database": (0, {"DATABASE_URL": f"postgres:///x?host={tmp_path}"}, "Cannot connect to the database"),
            "not postgres": (0, {"DATABASE_URL": "sqlite:///x"}, "must name a Postgres database"),
            "no folder": (0, {"QUANTIFIER_DATA_DIR": str(tmp_path / "file" / "x")}, "Cannot keep data in"),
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
