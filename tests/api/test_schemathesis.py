"""Schemathesis against a real server on loopback: no server error, and every answer as the document describes it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from quantifier.accounts import tokens
from tests.ledger.support import put, submit_report, voucher
from tests.support import approve

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
# Without these, nearly every call would end at 404.
CONFIGURATION = """
[[operations]]
include-path-regex = "/projects/"
parameters = { "path.reference" = "NSI-001", "path.number" = 2 }
"""


@pytest.mark.parametrize(("role", "paths", "tested"), [("owner", ".", 17), ("reviewer", "statewide|projects$", 2)])
def test_no_server_error(live_server, tmp_path, owner, reviewer, award, role, paths, tested):
    put(owner, award.project, voucher())
    approve(reviewer, submit_report(owner, award.project))
    (tmp_path / "schemathesis.toml").write_text(CONFIGURATION * (role == "owner"))
    token = tokens.issue({"owner": owner, "reviewer": reviewer}[role], "Schemathesis")
    options = ["--checks", CHECKS, "--max-examples", os.environ.get("API_EXAMPLES", "15"), "--seed", "1"]
    options += ["--phases", "examples,coverage,fuzzing", "--include-path-regex", paths]
    options += ["--suppress-health-check", "all", "--generation-database", "none"]
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{live_server.url}/api/v1/openapi.json",
        *options,
    ]
    finished = subprocess.run(
        [*command, "--header", f"Authorization: Bearer {token}"],
        cwd=tmp_path,
        env=os.environ | {"NO_PROXY": "*", "no_proxy": "*"},
        capture_output=True,
        text=True,
        timeout=3000,
        check=False,
    )
    assert finished.returncode == 0, finished.stdout[-6000:] + finished.stderr[-2000:]
    assert f"Tested: {tested}" in finished.stdout
