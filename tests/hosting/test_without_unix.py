"""What Windows lacks is hidden from the command and from the processes that it starts."""

import json

import pytest

from tests.hosting.server import quantifier
from tests.support import CASES

_HIDE = """
import os, signal, socket, sys, time
sys.modules.update(dict.fromkeys(("fcntl", "pwd", "grp", "resource", "termios", "syslog")))
for module, names in (
    (signal, "SIGHUP SIGPIPE SIGKILL SIGALRM SIGVTALRM SIGUSR1 SIGCHLD setitimer alarm"),
    (os, "fork nice geteuid getuid chown killpg setsid"),
    (socket, "AF_UNIX"),
    (time, "tzset"),
):
    for name in names.split():
        delattr(module, name)
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(_HIDE)
    return lambda *arguments: quantifier(tmp_path, *arguments, PYTHONPATH=str(tmp_path), PYTHONIOENCODING="cp1252")


@pytest.mark.parametrize("arguments", [["--help"], ["help"], ["serve", "--help"], ["backup", "--help"]])
def test_help(run, arguments):
    finished = run(*arguments)
    assert (finished.returncode, "quantifier" in finished.stdout) == (0, True)


@pytest.mark.parametrize("kind", ["xls", "xlsx"])
def test_estimate_reads_workbooks(run, kind):
    finished = run("estimate", "woodsmoke", CASES / f"vouchers-as-typed.{kind}", "--format", "json")
    assert json.loads(finished.stdout)["totals"]["ghg_mtco2e"] == 303


def test_estimate_writes_letters_that_the_code_page_lacks(run, tmp_path):
    (tmp_path / "counts.csv").write_text("old_device,new_device,count,비고\nfireplace,pellet,1,x\n", "utf-8")
    assert "비고" in run("estimate", "woodsmoke", tmp_path / "counts.csv").stdout


def test_serve_says_what_to_use(run, tmp_path):
    finished = run("serve")
    assert (finished.returncode, "WSL or Docker" in finished.stderr) == (1, True)
    assert not (tmp_path / "data").exists()
