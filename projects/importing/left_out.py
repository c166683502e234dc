"""The rows that an import leaves out: in words for the history, and as a workbook to fix and import again."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

from projects.importing.corrections import fault, left_out, which_rows
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.grid import Row
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.problems import Cause, Problem
from quantifier.spreadsheets.writing import new_book


def in_words(table: Table, found: Mapping[tuple[Cause, str], list[Problem]]) -> list[str]:
    """A line for each cause. A row is named once, under its first."""
    lines = []
    named: set[int | None] = set()
    rows = {row.number: row for row in table.sheet.rows} if found else {}
    for (cause, key), problems in found.items():
        if first := [problem for problem in problems if problem.row not in named]:
            lines.append(f"{which_rows(table, rows, first)}, with {fault(table, cause, key, len(first))}")
            named |= {problem.row for problem in first}
    return lines


def workbook(table: Table, choices: Choices) -> bytes:
    """The rows that were left out, under the file's own headings and with the corrections made so far."""
    sheet = table.sheet
    reasons = defaultdict(list)
    causes = defaultdict(set)
    for (cause, key), problems in left_out(table, choices).items():
        for problem in problems:
            is_plain = cause in (Cause.EMPTY, Cause.UNKNOWN_WORDING)
            reason = f"It has {fault(table, cause, key)}."
            reasons[problem.row].append(reason if is_plain else f"{reason} {problem.message}".strip())
            causes[problem.row].add(cause)
    positions = [place for place, name in enumerate(sheet.header.cells) if name and place not in sheet.personal]
    columns = {sheet.columns[column.key]: column for column in table.columns if column.key in sheet.columns}

    def cell(row: Row, position: int) -> object:
        text = row.at(position)
        if column := columns.get(position):
            text = sheet.shown(row, position) if column.is_id else text
            text = choices.mends.get((column.key, row.number), text)
            with suppress(ValueError):  # so few rows may not tell their order of day and month
                return table.parsers[column.key](text) if column.is_date else text
        return text

    with new_book() as book:
        headings = list(map(sheet.header.at, positions))
        page = book.sheet("Left out", [*(min(max(len(each) + 2, 16), 40) for each in headings), 100])
        book.write(page, 0, [*headings, "Why it was left out"], book.heading)
        page.freeze_panes(1, 0)
        # So that importing them again asks again.
        struck = book.style(font_strikeout=True)
        for line, row in enumerate((row for row in sheet.rows if row.number in reasons), start=1):
            why = f"Row {row.number}: {' '.join(reasons[row.number])}"
            if Cause.OVERFLOW in causes[row.number]:  # its cells are under the wrong headings
                why += f" It reads: {','.join(row.cells)}"
            else:
                style = struck if causes[row.number] & {Cause.STRUCK, Cause.VOID_SECTION} else book.text
                book.write(page, line, [cell(row, position) for position in positions], style)
            book.write(page, line, [why], first_column=len(positions))
    return book.file.getvalue()
