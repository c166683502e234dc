"""Reads the cells of an Excel workbook as text."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from decimal import Decimal
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from quantifier.spreadsheets.problems import quoted, refusal

SIGNATURE = b"PK\x03\x04"
_MAX_UNPACKED = 300 * 2**20
_MAX_AREA = 10_000_000
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]{1,7})([0-9]{1,10})["']""")
_ERROR_CELL = re.compile(rb"""<(?:\w+:)?c\s(?=[^>]*\bt=["']e["'])[^>]*?\br=["']([A-Za-z]{1,7})([0-9]{1,10})["']""")
_ERROR_TEXT = re.compile(rb">(#[^<]{1,20})<")
_UNREADABLE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, CalamineError, KeyError, EOFError, RuntimeError)


def visible_sheets(content: bytes) -> Iterator[tuple[str, list[list[str]]]]:
    """Each sheet's name, and its rows from cell A1."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise refusal("The workbook is too large once unpacked. Copy the table into a new one.")
        paths = _sheet_paths(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
                xml = archive.read(paths[sheet.name])
                _check_spread(sheet.name, xml)
                cells = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                rows = [[_text(cell) for cell in row] for row in cells]
                _restore_errors(xml, rows)
                yield sheet.name, rows
    except _UNREADABLE as error:
        raise refusal("This is not an Excel workbook that we can read. Save it again as XLSX or CSV.") from error


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"]) for link in links}
    return {
        sheet.attrib["name"]: posixpath.normpath(targets[value]).lstrip("/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for name, value in sheet.attrib.items()
        if name.endswith("}id")
    }


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _check_spread(name: str, xml: bytes) -> None:
    """calamine fills in the whole rectangle, so one far-off cell could use up all the memory."""
    columns, last_row = {b"A"}, 1
    for cell in _CELL.finditer(xml):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    if max(map(_column_number, columns)) * last_row > _MAX_AREA:
        raise refusal(f"The sheet {quoted(name)} spreads over too many cells. Copy the table into a new workbook.")


def _restore_errors(xml: bytes, rows: list[list[str]]) -> None:
    """calamine gives an empty cell for #REF! and the like, which would pass for a blank."""
    for cell in _ERROR_CELL.finditer(xml):
        row, column = int(cell[2]) - 1, _column_number(cell[1]) - 1
        shown = _ERROR_TEXT.search(xml, cell.end(), cell.end() + 10_000)
        if 0 <= row < len(rows) and column < len(rows[row]):
            rows[row][column] = shown[1].decode(errors="replace") if shown else "#ERROR"


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # Excel keeps 15 digits. The rest is binary noise.
        return f"{Decimal(f'{cell:.15g}'):f}"
    return str(cell).replace("_x000D_", "").replace("\0", "")
