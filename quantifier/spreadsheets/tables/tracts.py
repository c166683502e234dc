"""The state's list of census tracts with priority populations."""

from quantifier.california import DISADVANTAGED, LOW_INCOME
from quantifier.spreadsheets.cells.columns import Column, needed, yes_or_no
from quantifier.spreadsheets.cells.places import parse_tract
from quantifier.spreadsheets.cells.table import read_table
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.problems import FileError, refusal
from quantifier.spreadsheets.tables import headings, priorities
from quantifier.vouchers.fields import YES

_COLUMNS = (
    needed("tract", "Census tract", headings.TRACTS, parse_tract),
    Column("dac", "Disadvantaged community", priorities.HEADINGS[DISADVANTAGED], yes_or_no, required=True),
    Column("low_income", "Low-income community", priorities.HEADINGS[LOW_INCOME], yes_or_no, required=True),
)


def read_priority_tracts(content: bytes, notes: list[str] | None = None) -> dict[str, str]:
    """Each priority tract's category. One that is both counts as disadvantaged. Adds to `notes`. Raises FileError."""
    table = read_table(content, _COLUMNS, Choices())
    found: dict[str, str] = {}
    faults = []
    for place, (tract, dac, low_income) in enumerate(zip(*table.values.values(), strict=True)):
        if dac == YES:
            category = DISADVANTAGED
        elif low_income == YES:
            category = LOW_INCOME
        else:
            category = ""
        if found.setdefault(tract, category) != category:
            faults.append(table.fault(place, "tract", f"{tract} is in an earlier row with another category. Keep one."))
    table.reject(faults)
    if table.problems:
        raise FileError(table.problems)
    if not any(found.values()):
        raise refusal("No tract is marked as disadvantaged or low-income. Check that this is the right file.")
    if notes is not None:
        notes += table.notes
    return {tract: category for tract, category in found.items() if category}
