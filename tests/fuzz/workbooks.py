"""The workbook reader. Changes go into the XML inside a sound archive, as a damaged ZIP is refused at once."""

import io
import zipfile
from contextlib import suppress
from functools import partial
from unittest.mock import patch
from xml.etree.ElementTree import ParseError

from quantifier.spreadsheets.opening import workbook, workbook_process
from quantifier.spreadsheets.problems import FileError
from tests.fuzz.files import case, change_outs
from tests.spreadsheets.dressing import Cell, Page, as_ods, as_web_page, as_xlsb, as_xml_2003


def with_part(book, name, part):
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(built := io.BytesIO(), "w") as copy:
        for each in source.namelist():
            copy.writestr(each, part if each == name else source.read(each))
    return built.getvalue()


PAGE = Page(
    [
        ["Voucher #", "Installed", "Devices", "", "Amount"],
        ["", "", "Old", "New"],
        [Cell(1, '"WS-"000', "WS-001"), 45000, "Fireplace", "Pellet", Cell(5, formula="2+3")],
        [Cell(2, "0.0%"), "3/1/2024", "", Cell("Hybrid", is_struck=True), "#REF!"],
    ],
    {(0, 2): (1, 2), (2, 2): (2, 1)},
    {2},
)
PARTS = [
    *(
        (case("dressed.xlsx"), f"xl/{name}.xml")
        for name in ("worksheets/sheet1", "styles", "workbook", "sharedStrings")
    ),
    *((book, "content.xml") for book in (as_ods(PAGE), case("dressed.ods"), case("percent-cells.ods"))),
    *((as_xlsb(PAGE), f"xl/{name}.bin") for name in ("worksheets/sheet1", "styles", "workbook")),
]
KINDS = [
    *((partial(with_part, book, name), zipfile.ZipFile(io.BytesIO(book)).read(name)) for book, name in PARTS),
    *((bytes, case(book)) for book in ("dressed.xls", "error-cell.xls", "vouchers-as-typed.xlsx")),
    *((bytes, write(PAGE)) for write in (as_web_page, as_xml_2003)),
]
_apart = workbook.grids


def grids(content):
    """Our own parsers run here, where the fuzzer sees their branches. calamine and xlrd need the memory limit."""
    if content.startswith(workbook.SIGNATURES):
        return _apart(content)
    try:
        return workbook.unpacked(workbook_process.read(content))
    except (MemoryError, SystemExit, ValueError, ParseError, LookupError, AssertionError) as error:
        raise FileError([]) from error  # as the process reports each of these


def check(data):
    with suppress(FileError), patch.object(workbook, "grids", grids):
        change_outs(KINDS[sum(data[:1]) % len(KINDS)][0](data[1:]))


def prepare():
    return [bytes([place]) + seed for place, (_, seed) in enumerate(KINDS)], check
