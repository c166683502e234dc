"""What calamine leaves out of an XLSB file, its error cells among it. The records are those of Microsoft's MS-XLSB."""

import zipfile
from collections.abc import Iterator
from struct import pack, unpack_from

import xlrd

from quantifier.spreadsheets.opening.formats.xlsx import part, sheet_parts
from quantifier.spreadsheets.opening.grid import Marker, Style
from quantifier.spreadsheets.opening.number_formats import BUILT_IN, id_format
from quantifier.spreadsheets.opening.workbook_patches import as_percent, is_percent_format

_ROW, _COLUMNS, _MERGE, _BOOK, _SHEET = 0, 60, 176, 153, 156
_FONT, _FORMAT, _STYLE, _CELL_STYLES, _CELL_STYLES_END = 43, 44, 47, 617, 618
_PACKED_NUMBER, _NUMBERS, _ERRORS, _CELLS = 2, (5, 9), (3, 11), range(1, 12)
_SHORT_CELLS = range(12, 19)


def markers(archive: zipfile.ZipFile) -> Iterator[Marker]:
    parts, styles, from_1904 = sheet_parts(archive, "workbook.bin"), _styles(part(archive, "xl/styles.bin")), False
    for kind, data in _records(part(archive, "xl/workbook.bin")):
        if kind == _BOOK:
            from_1904 = bool(data[0] & 1)
        elif kind == _SHEET:
            link, end = _text(data, 8)
            marker = Marker(_text(data, end)[0], from_1904=from_1904)
            if not data[0]:  # it is visible
                _mark(marker, part(archive, parts.get(link, "")), styles)
            yield marker


def _records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    """Each begins with its kind and its length, written seven bits to a byte."""
    place = 0
    while place < len(stream):
        heading = []
        for _ in range(2):
            number = 0
            for shift in (0, 7, 14, 21):
                number |= (stream[place] & 0x7F) << shift
                place += 1
                if stream[place - 1] < 0x80:
                    break
            heading.append(number)
        yield heading[0], stream[place : (place := place + heading[1])]


def _text(data: bytes, start: int) -> tuple[str, int]:
    """With where it ends."""
    end = start + 4 + 2 * max(unpack_from("<i", data, start)[0], 0)
    return data[start + 4 : end].decode("utf-16-le"), end


def _styles(stream: bytes) -> dict[int, tuple[Style, bool]]:
    """Each with whether it shows a percentage."""
    codes, struck, of_cells = dict(BUILT_IN), [], False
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


def _mark(marker: Marker, stream: bytes, styles: dict[int, tuple[Style, bool]]) -> None:
    grid, row, column = marker.grid, 0, -1
    for kind, data in _records(stream):
        if kind in _SHORT_CELLS:  # the same kinds, without their column
            kind, data = kind - _SHORT_CELLS.start + _CELLS.start, pack("<I", column + 1) + data
        if kind in _CELLS:
            column, dressed = unpack_from("<II", data)
            style, is_percent = styles.get(dressed & 0xFFFFFF, (Style(), False))
            if any(style):
                marker.dress(row, column, style)
            if kind in _ERRORS:
                marker.put(row, column, xlrd.error_text_from_code.get(data[8], "#N/A"))
            elif is_percent and kind in (_PACKED_NUMBER, *_NUMBERS):
                value = xlrd.sheet.unpack_RK(data[8:12]) if kind == _PACKED_NUMBER else unpack_from("<d", data, 8)[0]
                marker.put(row, column, as_percent(value))
        elif kind == _ROW:
            row, column = unpack_from("<I", data)[0] + 1, -1
            grid.hidden_rows += [(row, row)] * bool(data[11] & 0x10)
        elif kind == _COLUMNS and data[16] & 1:
            grid.hidden_columns.append(unpack_from("<II", data))
        elif kind == _MERGE:
            top, bottom, left, right = unpack_from("<4I", data)
            grid.merges.append(((top + 1, bottom + 1), (left, right)))
