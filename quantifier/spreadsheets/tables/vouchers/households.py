"""Reads what a list of vouchers says of each household."""

from dataclasses import replace

from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.wording import Words
from quantifier.spreadsheets.tables.headings import Names
from quantifier.spreadsheets.tables.vouchers.columns import text_column
from quantifier.vouchers.households import LONGEST_DETAILS, HouseholdDetails

_WHO = "applicant client customer homeowner owner participant recipient resident household contact"
_WHERE = "home property site physical street install installation project service"
_NAMES: dict[str, Names] = {
    "note": (Words("note comment remark memo", may="staff internal and"),),
    "household_name": ("name", Words(f"{_WHO} name", may="full home")),
    "household_address": ("address", Words("address addr street location", may=f"{_WHO} {_WHERE}")),
    "household_phone": ("phone", Words("phone telephone tel mobile cell", may=f"{_WHO} home no number")),
    "household_email": ("email", "e-mail address", Words("email", may=f"{_WHO} address")),
}
_WHOLE = [
    text_column(key, key.replace("_", " ").capitalize(), _NAMES[key], LONGEST_DETAILS[key])
    for key in HouseholdDetails._fields
]
_PARTS = [
    text_column("household_first_name", "Household first name", (Words("first firstname", may=f"{_WHO} name"),)),
    text_column("household_last_name", "Household last name", (Words("last lastname surname", may=f"{_WHO} name"),)),
    text_column("household_town", "City", (Words("city town", may=f"{_WHO} {_WHERE} state zip"),)),
    text_column("household_zip", "Household ZIP code", (Words("zip zipcode postal", may=f"{_WHO} {_WHERE} code"),)),
]


def detail_columns(with_households: bool) -> list[Column]:
    """Remarks often name people. Without household details, only a column headed as our own is read."""
    return _WHOLE if with_households else [replace(_WHOLE[0], names=())]


def file_columns(with_households: bool) -> list[Column]:
    columns = detail_columns(with_households)
    return [*columns, *_PARTS] if with_households else list(columns)


def details(table: Table) -> list[dict[str, str]]:
    """Each row's household details, of those that its sheet has a column for. Empty if no sheet has any."""
    if table.values.keys().isdisjoint(column.key for column in _WHOLE + _PARTS):
        return []

    def of(place: int) -> dict[str, str]:
        own = table.sheet.part_with(table.rows[place]).columns
        cells = {column.key: table.values[column.key][place] for column in _WHOLE + _PARTS if column.key in own}
        first, last, town, code = (cells.get(column.key) for column in _PARTS)
        if first is not None or last is not None:
            whole = cells.get("household_name")
            cells["household_name"] = whole if whole and not (first and last) else " ".join(filter(None, (first, last)))
        if address := cells.get("household_address"):
            rest = " ".join(each for each in (town, code) if each and not address.endswith((each, f"{each} {code}")))
            cells["household_address"] = ", ".join(filter(None, (address, rest)))
        # Parts that are joined must still fit the column that an export gives them.
        return {c.key: cells[c.key][: LONGEST_DETAILS[c.key]].strip() for c in _WHOLE if c.key in cells}

    return list(map(of, range(len(table.rows))))
