"""Stand-ins for functions and constants that are gone."""

from collections.abc import Iterable

from quantifier.spreadsheets.opening.workbook import grids

EVERY_COLUMN = -1


def caveats(notes: Iterable[str]) -> list[str]:
    """The same as `caveats_among`, for notes that are plain text."""
    return [note for note in notes if "not only on published" in note]


def visible_sheets(content: bytes) -> dict[str, list[list[str]]]:
    """Each sheet's rows, from row 1."""
    sheets = {grid.name: dict(grid.rows) for grid in grids(content) if grid.rows}
    return {
        name: [rows.get(number) or [""] * len(rows[last]) for number in range(1, last + 1)]
        for name, rows in sheets.items()
        for last in [max(rows)]
    }
