"""Installs the last commit as a wheel and from git, each with all its dependencies, and prints a PDF from the demo.

It downloads too much for every test run. Run it once as root and once as an ordinary user.
"""

import getpass
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.hosting.server import ROOT, Visitor, serving


def check(requirement, folder):
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    subprocess.run([folder / "venv/bin/pip", "install", "--quiet", requirement], check=True)
    started = time.monotonic()
    with serving(folder, "--demo", command=[folder / "venv/bin/quantifier", "serve"]) as server:
        visitor = Visitor(server)
        visitor.get("/")
        visitor.post("/demo/sign-in/reviewer/")
        assert visitor.get("/static/css/site.css").ok
        content = visitor.get("/statewide/report.pdf").content
        assert content.startswith(b"%PDF"), content[:500]
    return f"a PDF of {len(content):,} bytes, {time.monotonic() - started:.0f} s after the first start"


def main():
    with tempfile.TemporaryDirectory() as name:
        source = f"git+{ROOT.as_uri()}"
        subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", name, source], check=True)
        for kind, requirement in (("wheel", next(Path(name).glob("*.whl"))), ("git", source)):
            print(f"From {kind}, as {getpass.getuser()}: {check(requirement, Path(name, kind))}")


if __name__ == "__main__":
    main()
