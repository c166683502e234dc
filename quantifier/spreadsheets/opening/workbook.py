"""Reads workbooks of every kind, in a process of their own."""

import marshal
import re
import subprocess
import sys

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


def grids(content: bytes) -> list[Grid]:
    """A hidden sheet has no rows."""
    # -P keeps the working folder off the import path.
    command = [sys.executable, "-P", "-m", workbook_process.__name__]
    try:
        finished = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise refusal(_TOO_LARGE) from None
    if finished.returncode == 1:
        raise RuntimeError(f"The workbook reader could not start:\n{finished.stderr.decode(errors='replace')}")
    if finished.returncode:  # it also ends by a signal when memory runs out
        raise refusal(_REFUSALS.get(finished.returncode, _TOO_LARGE))
    return unpacked(finished.stdout)


def packed(found: list[Grid]) -> bytes:
    """In the form that the process writes."""
    size = workbook_process.ROWS_AT_ONCE

    def pieces(rows: list[Row]) -> list[bytes]:
        return [marshal.dumps(list(map(tuple, rows[start : start + size]))) for start in range(0, len(rows), size)]

    return marshal.dumps([(vars(grid) | {"rows": []}, pieces(grid.rows)) for grid in found])


def unpacked(written: bytes) -> list[Grid]:
    return [
        Grid(**fields | {"rows": [Row(*row) for piece in pieces for row in marshal.loads(piece)]})
        for fields, pieces in marshal.loads(written)
    ]


def visible_sheets(content: bytes) -> dict[str, list[list[str]]]:
    """Each sheet's rows, from row 1."""
    sheets = {grid.name: dict(grid.rows) for grid in grids(content) if grid.rows}
    return {
        name: [rows.get(number) or [""] * len(rows[last]) for number in range(1, last + 1)]
        for name, rows in sheets.items()
        for last in [max(rows)]
    }
