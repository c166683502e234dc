"""An export's last column, by which an import tells what was edited in the file from what was changed since."""

import re
from dataclasses import replace

from projects.ledger.reading import Ledger
from projects.models import Project
from quantifier.spreadsheets.tables.vouchers.columns import text_column

VERSION = replace(text_column("ledger_version", "Ledger version", ()), marks_a_record=True)


def version_of(ledger: Ledger) -> str:
    return f"{ledger.project.reference} v{ledger.change}"


def change_in(version: str, project: Project) -> int:
    """0 if it is empty, or another project's."""
    found = re.fullmatch(r"(\S+) v([0-9]{1,9})", version)
    return int(found[2]) if found and found[1] == project.reference else 0
