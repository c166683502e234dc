"""The state's list of census tracts with priority populations."""

from quantifier.california import DISADVANTAGED, LOW_INCOME
from quantifier.spreadsheets.cells.columns import Column, needed, one_of, read_table
from quantifier.spreadsheets.cells.places import parse_tract
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.problems import FileError, refusal

_YES_OR_NO = one_of(
    {"yes": "Yes", "no": "No"}, {"yes": ["1", "1.0", "y", "true", "x"], "no": ["0", "0.0", "n", "false"]}
)
_COLUMNS = (
    needed("tract", "Census tract", ("GEOID", "tract id"), parse_tract),
    Column("dac", "Disadvantaged community", ("disadvantaged", "disadvantaged communities"), _YES_OR_NO, required=True),
    Column("low_income", "Low-income community", ("LIC", "low-income communities"), _YES_OR_NO, required=True),
)


def read_priority_tracts(content: bytes) -> dict[str, str]:
    """Each priority tract's category. One that is both counts as disadvantaged. Raises FileError."""
    table = read_table(content, _COLUMNS, Choices())
    found: dict[str, str] = {}
    faults = []
    for place, (tract, dac, low_income) in enumerate(zip(*table.values.values(), strict=True)):
        category = DISADVANTAGED if dac == "yes" else LOW_INCOME if low_income == "yes" else ""
        if found.setdefault(tract, category) != category:
            faults.append(table.fault(place, "tract", f"{tract} is in an earlier row with another category. Keep one."))
    table.reject(faults)
    if table.problems:
        raise FileError(table.problems)
    if not any(found.values()):
        raise refusal("No tract is marked as disadvantaged or low-income. Check that this is the right file.")
    return {tract: category for tract, category in found.items() if category}
