"""Takes out of a file, before it is shown or kept, all that may name a household."""

import re
from dataclasses import replace

from quantifier.spreadsheets.opening.files import Opened
from quantifier.spreadsheets.opening.grid import Grid, Row
from quantifier.spreadsheets.opening.header import Matcher
from quantifier.spreadsheets.opening.personal import is_for_remarks
from quantifier.spreadsheets.opening.sheet import table_in

# In place of a value, so that a row still shows where it had one.
_WITHHELD = "…"


def without_people(opened: Opened, matcher: Matcher) -> tuple[Opened, list[str]]:
    """With the names of the sheets that have every required column."""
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
    return replace(grid, rows=heading + rows, formats=formats, withheld=withheld), bool(header.fit[0])


def _says_no_name(text: str) -> bool:
    """A total's label, or the end of an amount like 1,200 that lacks its quotes. The reader needs to see both."""
    return bool(re.fullmatch(r"(?i)((grand|sub) ?)?totals?:?|[0-9]{3}(\.[0-9]+)?", text))
