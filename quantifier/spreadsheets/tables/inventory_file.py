"""An inventory's inputs: a row for each county. Read, and written to be read again."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from quantifier.california import COUNTY_CODES
from quantifier.methods import inventory
from quantifier.methods.calculation import InputError
from quantifier.methods.factors import FactorSet
from quantifier.methods.inventory import County, tables
from quantifier.spreadsheets.cells.columns import Column, needed, yes_or_no
from quantifier.spreadsheets.cells.places import parse_county
from quantifier.spreadsheets.opening.sheet import Choices, Content
from quantifier.spreadsheets.tables.method_files import Reading, only, quantity_column, read_entries
from quantifier.spreadsheets.writing import new_book
from quantifier.vouchers.fields import YES, YES_OR_NO

# The source writes "Kern (SJV)" for the part of a county that is in its air basin.
_BASIN = re.compile(r"\s*\([A-Za-z]{2,5}\)$")

COUNTY = needed(
    "county",
    "County",
    ("county name", "county ab", "county air basin"),
    lambda text: parse_county(_BASIN.sub("", text)),
)
_STAND_INS = "valley_stand_ins"
COLUMNS = (
    COUNTY,
    *(
        quantity_column(key, quantity, required=key in tables.REQUIRED, whole=key in tables.WHOLE_NUMBERS)
        for key, quantity in tables.INPUTS.items()
    ),
    Column(_STAND_INS, "Valley stand-ins", (), yes_or_no, options=YES_OR_NO),
)


def read_counties(content: Content, factor_set: FactorSet, choices: Choices | None = None) -> Reading[County]:
    """Reads counties' inputs. Raises FileError with every problem in the file."""
    seen = set()

    def make(cells: dict[str, Any]) -> County:
        county = County(cells["county"], only(cells, tables.INPUTS), has_stand_ins=cells.get(_STAND_INS) == YES)
        if county.name in seen:
            raise InputError("county", f"{county.name} is in an earlier row too. Give each county one row.")
        seen.add(county.name)
        inventory.check(county, factor_set)
        return county

    defaulted = [*tables.OPTIONAL, *tables.MONTHS]
    return read_entries(
        content, COLUMNS, make, most=10 * len(COUNTY_CODES), never_zero_by_default=defaulted, choices=choices
    )


def write_counties(counties: Sequence[County], blank_for: Iterable[str] = ()) -> bytes:
    """A workbook of counties' inputs, with a second sheet that says what each column means.

    `blank_for` names counties that are yet to be filled in.
    """
    with new_book() as book:
        sheet = book.sheet("Counties", [18, *(len(key) + 2 for key in (*tables.INPUTS, _STAND_INS))])
        book.write(sheet, 0, ["county", *tables.INPUTS, _STAND_INS], book.heading)
        sheet.freeze_panes(1, 1)
        for row, county in enumerate([*counties, *(County(name, {}) for name in blank_for)], start=1):
            book.write(
                sheet, row, [county.name, *map(county.values.get, tables.INPUTS), YES if county.has_stand_ins else None]
            )
        guide = book.sheet("Columns", (24, 44, 16, 36))
        book.write(guide, 0, ("Column", "Meaning", "Unit", "If left empty"), book.heading)
        for row, (key, quantity) in enumerate(tables.INPUTS.items(), start=1):
            if key in tables.REQUIRED:
                empty = "Must be given"
            elif key in tables.WHOLE_NUMBERS:
                empty = "None"
            else:
                empty = ""
            book.write(guide, row, (key, quantity.label, quantity.unit, empty or "The factor set's, if it has one"))
        book.write(guide, row + 1, (_STAND_INS, "Its survey values are the Valley's, as a stand-in", "yes or no", "No"))
    return book.file.getvalue()
