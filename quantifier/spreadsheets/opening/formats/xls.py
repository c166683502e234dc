"""XLS, through xlrd. Unlike calamine, it tells error cells from empty ones, and knows formats."""

import contextlib
from collections.abc import Iterator
from struct import unpack_from

import xlrd

from quantifier.spreadsheets.opening.grid import NEVER_CALCULATED, GridBuilder, Style
from quantifier.spreadsheets.opening.number_formats import id_format
from quantifier.spreadsheets.opening.workbook_patches import as_percent, is_percent_format

_FORMULA = 0x06
_END_OF_SHEET = 0x0A
_EMPTY_RESULT = b"\x03\0\0\0\0\0\xff\xff"
_EMPTY_TEXT = b"\x17\0"
_CALCULATE_ON_LOAD = 2


def read_sheets(book: xlrd.Book) -> Iterator[GridBuilder]:
    """A builder for each sheet. The book must have been opened on demand, which keeps its bytes."""
    formats = _Formats(book)
    never_calculated = _never_calculated(book)
    for sheet in book.sheets():
        builder = GridBuilder(sheet.name, is_hidden=bool(sheet.visibility), from_1904=bool(book.datemode))
        if not sheet.visibility:
            _put_cells(builder, sheet, formats)
        for (row, column), runs in sheet.rich_text_runlist_map.items():
            builder.dress(row + 1, column, Style(any(font in formats.struck_fonts for _, font in runs)))
        for row, column in never_calculated.get(sheet.number, ()):
            builder.put(row + 1, column, NEVER_CALCULATED)
        _lay_out(builder, sheet)
        yield builder


class _Formats:
    """A book's cell formats, and the values that they make of its cells."""

    def __init__(self, book: xlrd.Book) -> None:
        codes = [getattr(book.format_map.get(each.format_key), "format_str", "") or "" for each in book.xf_list]
        self.datemode = book.datemode
        self.struck_fonts = {place for place, font in enumerate(book.font_list) if font.struck_out}
        self.is_percent = [is_percent_format(code) for code in codes]
        self.styles = [
            Style(each.font_index in self.struck_fonts, id_format(code))
            for each, code in zip(book.xf_list, codes, strict=True)
        ]

    def value(self, cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError, ValueError):
                return xlrd.xldate_as_datetime(cell.value, self.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER and self.is_percent[cell.xf_index]:
            return as_percent(cell.value)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _put_cells(builder: GridBuilder, sheet: xlrd.sheet.Sheet, formats: _Formats) -> None:
    for row, cells in enumerate(sheet.get_rows(), start=1):
        builder.values[row] = [formats.value(cell) for cell in cells]
        for column, cell in enumerate(cells):
            if cell.value != "":
                builder.dress(row, column, formats.styles[cell.xf_index])


def _lay_out(builder: GridBuilder, sheet: xlrd.sheet.Sheet) -> None:
    for top, below, left, beyond in sheet.merged_cells:
        builder.merge(top + 1, left, below - top, beyond - left)
    builder.grid.hidden_rows += [(row + 1, row + 1) for row, info in sheet.rowinfo_map.items() if info.hidden]
    builder.grid.hidden_columns += [(each, each) for each, info in sheet.colinfo_map.items() if info.hidden]


def _never_calculated(book: xlrd.Book) -> dict[int, list[tuple[int, int]]]:
    """XLS has no mark for it. A writer that cannot calculate gives every formula the same stand-in for a result."""
    if book.biff_version < 80 or book.user_name.strip() == "Calc":  # LibreOffice calculates, yet sets the flag below
        return {}
    formulas = {sheet: list(_formulas(book.mem, start)) for sheet, start in enumerate(book._sh_abs_posn)}
    every = [each for of_sheet in formulas.values() for each in of_sheet]
    all_empty = all(each[6:14] == _EMPTY_RESULT for each in every) and any(_EMPTY_TEXT not in e[22:] for e in every)
    all_zero = all(not any(each[6:14]) and each[14] & _CALCULATE_ON_LOAD for each in every)
    places = {sheet: [unpack_from("<HH", each) for each in of_sheet] for sheet, of_sheet in formulas.items()}
    return places if all_empty or all_zero else {}


def _formulas(stream: bytes, place: int) -> Iterator[bytes]:
    kind = None
    while kind != _END_OF_SHEET and place + 4 <= len(stream):
        kind, length = unpack_from("<HH", stream, place)
        place += 4 + length
        if kind == _FORMULA:
            yield stream[place - length : place]
