"""Writing spreadsheets in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any

import xlsxwriter

_LOOKS_LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guarded(text: str) -> str:
    """A spreadsheet program would run CSV text that begins like a formula. An apostrophe stops that."""
    return f"'{text}" if _LOOKS_LIKE_A_FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _LOOKS_LIKE_A_FORMULA.match(text) else text


def csv_file(rows: Iterable[Sequence[object]]) -> bytes:
    """A CSV file with a byte-order mark, without which Excel takes UTF-8 for Windows text."""
    file = io.StringIO()
    csv.writer(file).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return file.getvalue().encode("utf-8-sig")


class Book:
    """Rows must be written from top to bottom, so that a long sheet needs little memory."""

    def __init__(self, file: io.BytesIO) -> None:
        self.file = file
        self.workbook = xlsxwriter.Workbook(file, {"constant_memory": True})
        self.bold = self.style(bold=True)
        self.heading = self.style(bold=True, bottom=1, text_wrap=True, valign="bottom")
        self.heading_of_numbers = self.style(bold=True, bottom=1, text_wrap=True, valign="bottom", align="right")
        self.text = self.style(num_format="@")
        self.day = self.style(num_format="yyyy-mm-dd")
        self.dollars = self.style(num_format="$#,##0.00")

    def style(self, **properties: object) -> Any:
        return self.workbook.add_format(properties)

    def sheet(self, name: str, widths: Iterable[int]) -> Any:
        sheet = self.workbook.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def write(self, sheet: Any, row: int, cells: Iterable[object], style: Any = None, first_column: int = 0) -> None:
        for column, cell in enumerate(cells, start=first_column):
            if isinstance(cell, date):
                sheet.write_datetime(row, column, cell, self.day)
            elif isinstance(cell, Decimal) and Decimal(f"{float(cell):.15g}") != cell:
                sheet.write_string(row, column, f"{cell:f}", style)  # Excel's 15 digits would change it
            elif isinstance(cell, Decimal | int):
                sheet.write_number(row, column, float(cell), style)
            elif cell:
                sheet.write_string(row, column, _not_markup(str(cell)), style)


def _not_markup(text: str) -> str:
    """XlsxWriter passes text of this shape through as raw XML."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


@contextmanager
def new_book() -> Iterator[Book]:
    """The bytes are in `book.file` once the block ends."""
    book = Book(io.BytesIO())
    with book.workbook:
        yield book
