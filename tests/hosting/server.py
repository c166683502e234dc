"""Runs the installed `quantifier serve` on loopback, as a person would."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

QUANTIFIER = Path(sys.executable).with_name("quantifier")


@contextmanager
def serving(folder, *options, stop=signal.SIGTERM, **environment):
    log = folder / "output.txt"
    with log.open("w") as output:
        process = subprocess.Popen(
            [QUANTIFIER, "serve", "--port", "0", *options],
            env=os.environ | {"QUANTIFIER_DATA_DIR": str(folder / "data")} | environment,
            cwd=folder,
            stdout=output,
            stderr=output,
        )
    try:
        give_up = time.monotonic() + 300
        while "Ctrl-C" not in log.read_text():
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < give_up, log.read_text()
            time.sleep(0.1)
        address, *links = re.findall(r"http://\S+", log.read_text())
        yield SimpleNamespace(address=address, links=links)
    finally:
        process.send_signal(stop)
        process.wait(timeout=60)
    assert "Traceback" not in log.read_text()
