"""Reads workbooks of every kind, in a process of their own."""

import marshal
import re
import sys
import tempfile
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE, Popen

from quantifier.spreadsheets.opening import limits, workbook_process
from quantifier.spreadsheets.opening.grid import Grid, Row
from quantifier.spreadsheets.problems import refusal

SIGNATURES = (workbook_process.ZIP_SIGNATURE, workbook_process.XLS_SIGNATURE)
MARKUP = re.compile(
    r"\s*(MIME-Version:|<(\?xml|!|(\w+:)?workbook|(html|head|body|meta|link|style|div|form|h[1-6]|p|b)\b))"
    r'|[^,;|\t"]{0,300}<table[\s>]',
    re.IGNORECASE,
)
_SECONDS = 60
_TOO_LARGE = (
    "The workbook unpacks or spreads far beyond what can be read, perhaps because of a stray cell a long way off. "
    "Copy just the table into a new workbook."
)
_REFUSALS = {
    workbook_process.TOO_LONG: limits.TOO_LONG,
    workbook_process.UNREADABLE: "This workbook is damaged, has a password, or is not a spreadsheet. "
    "Save it again as plain XLSX or CSV.",
}


_begun: dict[bytes, Future[bytes]] = {}


def _run(content: bytes) -> bytes:
    """One write and one read. `subprocess.run` makes thousands, and each waits its turn among busy threads."""
    # -P keeps the working folder off the import path.
    command = [sys.executable, "-P", "-m", workbook_process.__name__]
    with tempfile.TemporaryFile() as log, Popen(command, stdin=PIPE, stdout=PIPE, stderr=log) as process:
        assert process.stdin
        assert process.stdout
        limit = threading.Timer(_SECONDS, process.kill)
        limit.daemon = True
        limit.start()
        try:
            with suppress(OSError), process.stdin:  # its status says why it stopped reading
                process.stdin.write(content)
            written = process.stdout.read()
            status = process.wait()
        finally:
            limit.cancel()
        if status == 1 and log.tell():
            log.seek(0)
            raise RuntimeError(f"The workbook reader could not start:\n{log.read().decode(errors='replace')}")
    if status:  # it also ends by a signal when memory or time runs out
        raise refusal(_REFUSALS.get(status, _TOO_LARGE))
    return written


def read_ahead(path: str) -> None:
    """Begins to read a workbook while a command is still loading. Any fault is met again later."""
    with suppress(OSError, ValueError):
        file = Path(path)
        is_small = file.is_file() and file.stat().st_size <= limits.MAX_BYTES
        if is_small and (content := file.read_bytes()).startswith(SIGNATURES):
            _begun[content] = ThreadPoolExecutor().submit(_run, content)


def grids(content: bytes) -> list[Grid]:
    """A hidden sheet has no rows."""
    return unpacked(_begun.pop(content).result() if _begun and content in _begun else _run(content))


def packed(found: list[Grid]) -> bytes:
    """The grids in the form that the process writes."""
    size = workbook_process.ROWS_AT_ONCE

    def pieces(rows: list[Row]) -> list[bytes]:
        return [marshal.dumps(list(map(tuple, rows[start : start + size]))) for start in range(0, len(rows), size)]

    return marshal.dumps([(vars(grid) | {"rows": []}, pieces(grid.rows)) for grid in found])


def unpacked(written: bytes) -> list[Grid]:
    return [
        Grid(**fields | {"rows": [Row(*row) for piece in pieces for row in marshal.loads(piece)]})
        for fields, pieces in marshal.loads(written)
    ]
