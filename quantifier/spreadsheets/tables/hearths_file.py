"""New housing: a row for each group of homes."""

import re
from dataclasses import replace
from typing import Any

from quantifier.methods import hearths
from quantifier.methods.calculation import InputError
from quantifier.methods.factors import FactorSet
from quantifier.methods.hearths import DEVICES, USAGE, HousingGroup
from quantifier.methods.hearths.tables import HOUSING, PLACE, find_housing_type
from quantifier.methods.layout import Quantity
from quantifier.methods.places import find_place, slug
from quantifier.spreadsheets.cells.columns import Column, needed
from quantifier.spreadsheets.opening.sheet import Choices, Content
from quantifier.spreadsheets.problems import quoted
from quantifier.spreadsheets.tables.method_files import Reading, only, quantity_column, read_entries, whole_number

MOST_GROUPS = 500
LONGEST_NAME = 80
DWELLING_UNITS = Quantity("Dwelling units", "homes", most=20_000_000)


def _name(text: str) -> str:
    if len(text) > LONGEST_NAME:
        raise ValueError(f"{quoted(text)} is too long. Use at most {LONGEST_NAME} characters.")
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def _housing_type(text: str) -> str:
    try:
        return find_housing_type(text)
    except ValueError as error:
        raise ValueError(f"{quoted(text)} is not known. {error}") from error


def _devices_column(key: str, quantity: Quantity) -> Column:
    names = (key.removesuffix("_count"), quantity.label, f"{quantity.label}s")
    headings = [each for name in names for each in (f"number {name}", f"number of {name}", f"{name} count")]
    return replace(quantity_column(key, quantity), label=f"Number of {quantity.label.lower()}s", names=headings)


COLUMNS = (
    needed(
        "dwelling_units",
        DWELLING_UNITS.label,
        ("homes", "units", "du", "dwellings", "number of homes"),
        lambda text: int(whole_number(text, DWELLING_UNITS)),
        is_count=True,
    ),
    Column("location", PLACE.label, ("project location", "area"), _name),
    Column("housing_type", HOUSING.label, HOUSING.headings, _housing_type),
    Column("group", "Group", ("name", "group name", "development", "project"), _name, is_id=True),
    *(quantity_column(key, quantity) for key, quantity in USAGE.items()),
    *(_devices_column(key, quantity) for key, quantity in DEVICES.items()),
)


def read_groups(content: Content, factor_set: FactorSet, choices: Choices | None = None) -> Reading[HousingGroup]:
    """Reads the groups of homes. Raises FileError with every problem in the file."""

    def make(cells: dict[str, Any]) -> HousingGroup:
        usage = only(cells, USAGE)
        devices = only(cells, DEVICES)
        location = cells.get("location", "")
        try:
            place = find_place(location)
        except ValueError as error:
            if len(usage) + len(devices) < len(USAGE):
                raise InputError("location", str(error)) from error
            place = slug(location)  # with every value given, the place is only a label
        group = HousingGroup(
            cells["dwelling_units"], place, cells.get("housing_type", ""), usage, cells.get("group", ""), devices
        )
        hearths.check(group, factor_set)
        return group

    return read_entries(
        content, COLUMNS, make, most=MOST_GROUPS, never_zero_by_default=[*USAGE, *DEVICES], choices=choices
    )


def pasted_row(text: str) -> list[str]:
    """The eleven usage values of one row, after any place and housing type. Raises ValueError."""
    if "\t" in text.strip():
        marks = "\t"
    elif re.search(r"[0-9%][,;|]?\s|[;|]", text.strip()):
        marks = r"[;|]|,?\s+"
    else:
        marks = ","
    cells = [each.strip() for each in re.split(marks, text.strip())]
    cells = cells if marks in ("\t", ",") else list(filter(None, cells))
    while cells and not re.match(r"[-.]?[0-9]", cells[0]):
        del cells[0]
    if len(cells) != len(USAGE) or not all(cells):
        raise ValueError(f"This has {sum(map(bool, cells))} values, and a row has {len(USAGE)}. Nothing was filled in.")
    return cells
