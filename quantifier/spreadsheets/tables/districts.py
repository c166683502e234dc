"""Air districts as people write them, and a list of their allocations."""

import re
from dataclasses import replace
from decimal import Decimal
from operator import itemgetter

from quantifier.california import DISTRICTS
from quantifier.spreadsheets.cells.columns import Column, UnknownWordingError, needed
from quantifier.spreadsheets.cells.numbers import is_accounting_zero, parse_dollars
from quantifier.spreadsheets.cells.table import names_of, read_table
from quantifier.spreadsheets.opening.files import open_file
from quantifier.spreadsheets.opening.grid import Grid, Row
from quantifier.spreadsheets.opening.header import Matcher
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.opening.text import SEPARATORS
from quantifier.spreadsheets.opening.wording import Words, words
from quantifier.spreadsheets.problems import Cause, FileError, quoted

_COMMON = "the of co county air pollution control quality management resources district apcd aqmd ard "
_COMMON += "unified metro metropolitan"
_LINE = re.compile(r"([^\t\"]*?[^\W\d]\.?)\s*[,;:\s]\s*(\$? ?[0-9][0-9,.]*|\$\s*[-\u2013\u2014]+)\s*")


def _essence(text: str) -> str:
    return "".join(word for word in words(text[:200]) if word not in _COMMON.split())


_KNOWN = {_essence(text): code for code, (name, _) in DISTRICTS.items() for text in (code, name)}


def district_code(text: str) -> str | None:
    """A county names only a district that is called after it."""
    return _KNOWN.get(_essence(text))


def parse_district(text: str) -> str:
    if not (code := district_code(text)):
        raise UnknownWordingError(f"{quoted(text)} is not an air district. Give its name, like Butte County AQMD.")
    return code


DISTRICT = needed(
    "district",
    "District",
    ("air district", "agency", "grantee", "lead district", "district name", "district code", "apcd"),
    parse_district,
    options=dict(sorted(((code, name) for code, (name, _) in DISTRICTS.items()), key=itemgetter(1))),
)
_DOLLARS = Words("allocation allocated amount dollars funds funding award $", may="total district program fy")
_ALLOCATIONS = (DISTRICT, Column("allocation", "Allocation", (_DOLLARS,), parse_dollars, required=True, is_money=True))


def in_columns(pasted: str) -> bytes:
    """Lines like "Butte, $50,000" have a comma that is no separator."""
    lines = pasted.splitlines()
    found = [_LINE.fullmatch(line) if len(line) < 200 else None for line in lines]
    if "\t" in pasted or not any(found) or any("," in each[1] for each in found if each):
        return pasted.encode()
    cells = (
        each.groups() if each else re.split(r"[,;:]|\s(?=\S+$)", line[:300], maxsplit=1)
        for line, each in zip(lines, found, strict=True)
    )
    return "\n".join(map("\t".join, cells)).encode()


def read_allocations(content: bytes, notes: list[str]) -> dict[str, Decimal]:
    """Reads allocations, by district code. Two columns need no header. Adds to `notes`. Raises FileError."""
    matcher = Matcher(names_of(_ALLOCATIONS), [column.key for column in _ALLOCATIONS], {})
    opened = open_file(content, matcher, "\t" if b"\t" in content else SEPARATORS)  # there may be no header to tell
    table = read_table(
        replace(opened, grids=[_headed(grid, matcher) for grid in opened.grids]), _ALLOCATIONS, Choices()
    )
    found: dict[str, Decimal] = {}
    faults = []
    for place, (code, amount) in enumerate(zip(*table.values.values(), strict=True)):
        if code in found:
            faults.append(
                table.fault(
                    place, "district", f"{DISTRICTS[code].name} is in an earlier row too. Keep one.", Cause.DUPLICATE
                )
            )
        found[code] = amount or Decimal(0)
    table.reject(faults)
    if table.problems:
        raise FileError(table.problems)
    notes += table.notes_with_unused_columns
    return found


def _headed(grid: Grid, matcher: Matcher) -> Grid:
    header = matcher.find(grid)
    if not header or any(any(row.cells[2:]) for row in grid.rows):
        return grid
    first_cell = header.rows[-1].at(0)
    is_data = district_code(first_cell) or is_accounting_zero(header.rows[-1].at(1))
    if header.fit.required and not is_data:
        return grid
    return replace(grid, rows=[Row(0, [column.label for column in _ALLOCATIONS]), *grid.rows])
