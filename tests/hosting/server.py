"""Runs the installed `quantifier` on loopback, as a person would, and visits it over HTTP."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urljoin

import requests

from quantifier.hosting.postgres import embedded_postgres

ROOT = Path(__file__).parents[2]
QUANTIFIER = Path(sys.executable).with_name("quantifier")


def wait_for(condition, seconds=120):
    give_up = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < give_up, "it never happened"
        time.sleep(0.05)
    return found


def _environment(folder, more):
    return os.environ | {"QUANTIFIER_DATA_DIR": str(folder / "data")} | more


def quantifier(folder, *arguments, **environment):
    folder.mkdir(exist_ok=True)
    command, environment = [QUANTIFIER, *arguments], _environment(folder, environment)
    finished = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300, check=False)
    assert "Traceback" not in finished.stderr, finished.stderr
    return finished


def _usual_signals():
    """A child inherits what `nohup` or a background shell told the tests to ignore."""
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)


def _end(process, stop, folder, seconds=60):
    """One that does not stop fails the test, but only after it and its Postgres have been ended."""
    process.send_signal(stop)
    try:
        process.wait(timeout=seconds)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        if process.wait() < 0:
            for started in folder.glob("data/**/postmaster.pid"):
                with embedded_postgres(started.parents[1]):
                    pass  # its last user stops it


@contextmanager
def starting(folder, *options, stop=signal.SIGTERM, command=(QUANTIFIER, "serve"), may_fail=False, **environment):
    """Does not wait for the server. Unless it `may_fail`, an error in its log fails the test."""
    folder.mkdir(exist_ok=True)
    log = folder / "output.txt"
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, "--port", "0", *options],
            env=_environment(folder, environment),
            cwd=folder,
            stdout=output,
            stderr=output,
            start_new_session=True,
            preexec_fn=_usual_signals,
        )

    def ready():
        wait_for(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None, 300)
        assert process.poll() is None, log.read_text()
        address, *links = re.findall(r"https?://\S+", log.read_text())
        return SimpleNamespace(address=address, links=links, pid=process.pid, log=log)

    try:
        yield ready
    finally:
        _end(process, stop, folder)
    assert may_fail or "Traceback" not in log.read_text(), log.read_text()


@contextmanager
def serving(*arguments, **options):
    with starting(*arguments, **options) as ready:
        yield ready()


class Visitor(requests.Session):
    """Each request goes to the next of its servers, as through a load balancer that keeps nobody to one."""

    def __init__(self, *servers):
        super().__init__()
        self.trust_env, self.servers = False, list(servers)
        self.headers["Connection"] = "close"  # a server that is told to stop waits for those kept open

    def request(self, method, url, follow=True, **options):
        self.servers.append(self.servers.pop(0))
        options |= {"timeout": 120, "allow_redirects": False}
        self.headers["X-CSRFToken"] = self.cookies.get("csrftoken") or self.cookies.get("demo_csrf")
        response = super().request(method, urljoin(self.servers[-1].address, url), **options)
        return self.get(response.headers["Location"]) if follow and response.is_redirect else response

    def is_served(self):
        with suppress(requests.ConnectionError):
            return self.get("/healthz").ok
        return False
