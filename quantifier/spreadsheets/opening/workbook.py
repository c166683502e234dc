"""Reads XLSX, XLS and ODS workbooks, in a process of their own."""

import marshal
import subprocess
import sys

from quantifier.spreadsheets.opening import limits, workbook_process
from quantifier.spreadsheets.problems import refusal

SIGNATURES = (workbook_process.ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")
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


def visible_sheets(content: bytes) -> dict[str, list[list[str]]]:
    """Each sheet's rows, from row 1."""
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
    sheets: dict[str, list[list[str]]] = {}
    for name, rows in marshal.loads(finished.stdout):
        sheets.setdefault(name, []).extend(marshal.loads(rows))
    return sheets
