"""What calamine leaves out of an XLSB file, its error cells among it. The records are those of Microsoft's MS-XLSB."""

import zipfile
from collections.abc import Iterator
from struct import pack, unpack_from

import xlrd

from quantifier.spreadsheets.opening.formats.xlsx import part, sheet_parts
from quantifier.spreadsheets.opening.grid import GridBuilder, Style
from quantifier.spreadsheets.opening.number_formats import BUILT_IN, id_format
from quantifier.spreadsheets.opening.workbook_patches import as_percent, is_percent_format

_ROW = 0
_COLUMNS = 60
_MERGE = 176
_BOOK = 153
_SHEET = 156
_FONT = 43
_FORMAT = 44
_STYLE = 47
_CELL_STYLES = 617
_CELL_STYLES_END = 618
_PACKED_NUMBER = 2
_NUMBERS = (5, 9)
_ERRORS = (3, 11)
_CELLS = range(1, 12)
_SHORT_CELLS = range(12, 19)


def read_sheets(archive: zipfile.ZipFile) -> Iterator[GridBuilder]:
    parts = sheet_parts(archive, "workbook.bin")
    styles = _styles(part(archive, "xl/styles.bin"))
    from_1904 = False
    for kind, data in _records(part(archive, "xl/workbook.bin")):
        if kind == _BOOK:
            from_1904 = bool(data[0] & 1)
        elif kind == _SHEET:
            link, end = _text(data, 8)
            builder = GridBuilder(_text(data, end)[0], from_1904=from_1904)
            if not data[0]:  # it is visible
                _mark(builder, part(archive, parts.get(link, "")), styles)
            yield builder


def _records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's kind and data. It begins with its kind and its length."""
    place = 0
    while place < len(stream):
        kind, place = _number(stream, place)
        length, place = _number(stream, place)
        yield kind, stream[place : place + length]
        place += length


def _number(stream: bytes, place: int) -> tuple[int, int]:
    """A number that is written seven bits to a byte, and where it ends."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = stream[place]
        place += 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, place


def _text(data: bytes, start: int) -> tuple[str, int]:
    """The text that starts there, and where it ends."""
    end = start + 4 + 2 * max(unpack_from("<i", data, start)[0], 0)
    return data[start + 4 : end].decode("utf-16-le"), end


def _styles(stream: bytes) -> dict[int, tuple[Style, bool]]:
    """The styles that matter, each with whether it shows a percentage."""
    codes = dict(BUILT_IN)
    struck = []
    of_cells = False
    styles: dict[int, tuple[Style, bool]] = {}
    for kind, data in _records(stream):
        if kind == _FORMAT:
            codes[unpack_from("<H", data)[0]] = _text(data, 2)[0]
        elif kind == _FONT:
            struck.append(bool(data[2] & 8))
        elif kind in (_CELL_STYLES, _CELL_STYLES_END):
            of_cells = kind == _CELL_STYLES
        elif kind == _STYLE and of_cells:
            number, font = unpack_from("<HH", data, 2)
            code = codes.get(number, "")
            styles[len(styles)] = Style(any(struck[font : font + 1]), id_format(code)), is_percent_format(code)
    return styles


def _mark(builder: GridBuilder, stream: bytes, styles: dict[int, tuple[Style, bool]]) -> None:
    grid = builder.grid
    row = 0
    column = -1
    for kind, data in _records(stream):
        if kind in _SHORT_CELLS:  # the same kinds, without their column
            kind = kind - _SHORT_CELLS.start + _CELLS.start
            data = pack("<I", column + 1) + data
        if kind in _CELLS:
            column, dressed = unpack_from("<II", data)
            style, is_percent = styles.get(dressed & 0xFFFFFF, (Style(), False))
            if any(style):
                builder.dress(row, column, style)
            if kind in _ERRORS:
                builder.put(row, column, xlrd.error_text_from_code.get(data[8], "#N/A"))
            elif is_percent and kind in (_PACKED_NUMBER, *_NUMBERS):
                value = xlrd.sheet.unpack_RK(data[8:12]) if kind == _PACKED_NUMBER else unpack_from("<d", data, 8)[0]
                builder.put(row, column, as_percent(value))
        elif kind == _ROW:
            row = unpack_from("<I", data)[0] + 1
            column = -1
            if data[11] & 0x10:
                grid.hidden_rows.append((row, row))
        elif kind == _COLUMNS and data[16] & 1:
            grid.hidden_columns.append(unpack_from("<II", data))
        elif kind == _MERGE:
            top, bottom, left, right = unpack_from("<4I", data)
            grid.merges.append(((top + 1, bottom + 1), (left, right)))
