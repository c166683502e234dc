"""Takes out of a file, before it is shown or kept, all that may name a household."""

import re
from dataclasses import replace

from quantifier.spreadsheets.opening.files import Opened
from quantifier.spreadsheets.opening.grid import Grid, Row
from quantifier.spreadsheets.opening.header import Matcher
from quantifier.spreadsheets.opening.personal import SHARED_TEXTS, is_for_remarks, places_with_household
from quantifier.spreadsheets.opening.sheet import Sheet, table_in
from quantifier.spreadsheets.opening.wording import words

# In place of a value, so that a row still shows where it had one.
_WITHHELD = "…"
_OF_A_NAME = re.compile(
    r"(?:(?:applicant|client|customer|home|homeowner|household|occupant|owner|participant|recipient|resident|tenant"
    r"|contact|full|last|first|name|surname|lastname|who)s? ?)+"
)
_OF_A_PHONE = re.compile("phone|mobile")


def redact(opened: Opened, matcher: Matcher) -> tuple[Opened, list[str]]:
    """The file without its personal columns, and the names of the sheets that have every required column."""
    found = [_without_people(grid, matcher) for grid in opened.grids]
    return replace(opened, grids=[grid for grid, _ in found]), [grid.name for grid, is_whole in found if is_whole]


def _without_people(grid: Grid, matcher: Matcher) -> tuple[Grid, bool]:
    """Titles go too, and so do columns of remarks and those with no heading."""
    if not (header := matcher.find(grid)):
        return replace(grid, rows=[Row(row.number, [_WITHHELD]) for row in grid.rows[:1]], formats={}), False
    sheet = table_in(replace(grid, merges=[]), header, matcher.required)
    names = sheet.header.cells
    withheld = {*sheet.personal, *(place for place, name in sheet.ignored.items() if not name or is_for_remarks(name))}
    shifted = sheet.overflows() if any(names[place] for place in withheld) else {}

    def kept(row: Row) -> Row:
        if row.number in shifted:  # a name may be in any of its cells
            return Row(row.number, [_WITHHELD] * (len(names) + 1))
        cells = [*row.cells]
        for place in (*withheld, *range(len(names), len(cells))):
            if (text := row.at(place)) and not _says_no_name(text):
                cells[place] = _WITHHELD
        return Row(row.number, cells)

    rows = [kept(row) if withheld or len(row.cells) > len(names) else row for row in sheet.rows]
    heading = [row if any(names) else Row(row.number, [_WITHHELD]) for row in header.rows]
    formats = {place: codes for place, codes in grid.formats.items() if place < len(names) and place not in withheld}
    left = replace(grid, rows=heading + rows, formats=formats, withheld=withheld, named=_named(sheet, withheld))
    return left, header.fit.is_whole


def _named(sheet: Sheet, withheld: set[int]) -> dict[int, set[int]]:
    """By column, the rows whose cell repeats a name or phone number from the same row.

    Once the names are gone, nothing could tell that one was also typed as an id or a retailer.
    """
    headings = {place: " ".join(words(sheet.header.at(place))) for place in sorted(sheet.personal)}
    names = [place for place, heading in headings.items() if _OF_A_NAME.fullmatch(heading)]
    names.sort(key=lambda place: "first" not in headings[place])
    phones = [place for place, heading in headings.items() if _OF_A_PHONE.search(heading)]
    # A column that we do not know may yet be chosen for one of those that reviewers read.
    shared = [sheet.columns[key] for key in SHARED_TEXTS if key in sheet.columns]
    shared += [place for place in sheet.ignored if place not in withheld]
    found: dict[int, set[int]] = {}
    if not (names or phones):
        return found
    for row in sheet.rows:
        name = " ".join(row.at(place) for place in names)
        phone = row.at(phones[0]) if phones else ""
        for each in places_with_household([row.at(place) for place in shared], name, phone):
            found.setdefault(shared[each], set()).add(row.number)
    return found


def _says_no_name(text: str) -> bool:
    """A total's label, or the end of an amount like 1,200 that lacks its quotes. The reader needs to see both."""
    return bool(re.fullmatch(r"(?i)((grand|sub) ?)?totals?:?|[0-9]{3}(\.[0-9]+)?", text))
