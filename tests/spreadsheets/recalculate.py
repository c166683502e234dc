"""Works out a workbook's formulas from its inputs alone, as a spreadsheet program would."""

import io
import re
import zipfile
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from xml.etree import ElementTree

_CELL = re.compile(r"(?:'([^']+)'!|(\w+)!)?\$?([A-Z])\$?([0-9]+)(?::([A-Z])([0-9]+))?")
_FUNCTIONS = {
    "MAX": max,
    "MIN": min,
    "SUM": sum,
    "ROUND": lambda x, n: float(Decimal(x).quantize(Decimal(10) ** -n, ROUND_HALF_UP)),
}


def recalculated(content, sheet_name, changes=None):
    """Each formula of the sheet, by cell: (what it comes to, the value stored with it)."""
    archive, cells = zipfile.ZipFile(io.BytesIO(content)), {}
    for number, sheet in enumerate(ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"), 1):
        for cell in ElementTree.fromstring(archive.read(f"xl/worksheets/sheet{number}.xml")).iterfind(".//{*}c"):
            cells[sheet.get("name"), cell.get("r")] = (cell.findtext("{*}f"), cell.findtext("{*}v"))

    @cache
    def value(sheet, address):
        formula, stored = cells[sheet, address]
        if formula is None:
            return (changes or {}).get((sheet, address), float(stored))

        def look_up(found):
            where = found[1] or found[2] or sheet
            rows = range(int(found[4]), int(found[6] or found[4]) + 1)
            return repr(
                [value(where, f"{found[3]}{r}") for r in rows] if found[5] else value(where, found[3] + found[4])
            )

        return eval(_CELL.sub(lambda found: f"({look_up(found)})", formula).replace("^", "**"), dict(_FUNCTIONS))

    return {
        address: (value(sheet, address), float(stored))
        for (sheet, address), (formula, stored) in cells.items()
        if sheet == sheet_name and formula and not formula.startswith("IF")
    }
