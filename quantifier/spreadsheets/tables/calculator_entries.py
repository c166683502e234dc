"""What was entered in a calculator, as a sheet that it can open again. With no entries, that is its template."""

from collections.abc import Iterable, Sequence

from quantifier.methods import hearths, lawn_garden
from quantifier.methods.calculation import Calculation
from quantifier.methods.hearths.tables import HOUSING_TYPES
from quantifier.methods.lawn_garden.tables import CATEGORIES
from quantifier.methods.places import place_label
from quantifier.spreadsheets.tables.method_files import ENTRIES_SHEET
from quantifier.spreadsheets.writing import Book, new_book

_HEARTH_VALUES = {**hearths.USAGE, **hearths.DEVICES}
_HEADINGS = {
    lawn_garden.METHOD: ("category", "count", "project_life", "grant"),
    hearths.METHOD: ("name", "dwelling_units", "location", "housing_type", *_HEARTH_VALUES),
}
_GUIDES = {
    lawn_garden.METHOD: {
        "category": "One of those listed. Repeat a category for another project life",
        "count": "How many gasoline units are replaced",
        "project_life": "Years. Empty is the longest allowed",
        "grant": "Dollars for the whole row. Optional",
    },
    hearths.METHOD: {
        "name": "Your name for the group of homes. Optional",
        "dwelling_units": "How many homes",
        "location": "A county, an air basin or an air district",
        "housing_type": " or ".join(HOUSING_TYPES.values()),
        **{key: f"{each.label}, {each.unit}. Empty is the place's usual value" for key, each in hearths.USAGE.items()},
        **{
            key: f"{each.label}s: a number of devices, in place of the percent" for key, each in hearths.DEVICES.items()
        },
    },
}


def add_entries(book: Book, calculation: Calculation) -> None:
    """Adds the sheet, for a method that has a calculator."""
    if isinstance(calculation, lawn_garden.Benefits):
        equipment = (line.equipment for line in calculation.lines)
        rows = [(str(each), each.count, each.project_life, each.grant) for each in equipment]
        _add_sheet(book, lawn_garden.METHOD, rows)
    elif isinstance(calculation, hearths.Benefits):
        _add_sheet(book, hearths.METHOD, [_group_row(group, calculation) for group in calculation.groups])


def _group_row(group: hearths.HousingGroup, calculation: Calculation) -> list[object]:
    usual = group.usual(calculation.factor_set)
    own = {key: value for key, value in group.usage.items() if value != usual.get(key)} | dict(group.devices)
    about = [group.name, group.dwelling_units, place_label(group.place), HOUSING_TYPES.get(group.housing_type)]
    return [*about, *map(own.get, _HEARTH_VALUES)]


def entries_template(method: str) -> bytes:
    rows = [(label, 0) for label in CATEGORIES.values()] if method == lawn_garden.METHOD else []
    with new_book() as book:
        _add_sheet(book, method, rows)
        guide = book.sheet("Columns", (32, 80))
        book.write(guide, 0, ("Column", "Holds"), book.heading)
        for row, line in enumerate(_GUIDES[method].items(), start=1):
            book.write(guide, row, line)
    return book.file.getvalue()


def _add_sheet(book: Book, method: str, rows: Iterable[Sequence[object]]) -> None:
    headings = _HEADINGS[method]
    sheet = book.sheet(ENTRIES_SHEET, [44, *(max(len(each) + 2, 16) for each in headings[1:])])
    book.write(sheet, 0, headings, book.heading)
    for number, row in enumerate(rows, start=1):
        book.write(sheet, number, row)
