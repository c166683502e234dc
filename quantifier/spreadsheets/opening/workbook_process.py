"""Runs apart from the site, under a memory limit: a workbook on standard input, its grids on standard output.

A few bytes of workbook can describe billions of cells, and the library that reads them fills in every one.
"""

import contextlib
import datetime
import io
import marshal
import os
import sys
import threading
import time
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import islice, zip_longest
from types import ModuleType
from typing import Any

import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from quantifier.spreadsheets.opening import limits, text
from quantifier.spreadsheets.opening.formats import ods, package, web_page, xls, xlsb, xlsx, xml_2003
from quantifier.spreadsheets.opening.grid import GridBuilder
from quantifier.spreadsheets.opening.workbook_patches import patched

TOO_LARGE = 3
TOO_LONG = 4
UNREADABLE = 5
ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MEMORY = 1200 * 2**20
ROWS_AT_ONCE = 5000
_XLS_BYTES_A_SECOND = 500_000

Rows = Iterable[Sequence[object]]
Sheets = Iterator[tuple[GridBuilder, Rows]]
"""Each sheet's builder, with the rows that calamine read, from row 1."""


def _zipped_sheets(content: bytes) -> Sheets:
    """The sheets of an XLSX, XLSB or ODS file."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        sys.exit(TOO_LARGE)
    content = package.in_usual_layout(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    book = CalamineWorkbook.from_filelike(io.BytesIO(patched(archive) or content))
    kind: ModuleType
    if "content.xml" in archive.namelist():
        kind = ods
    elif xlsx.part(archive, "xl/workbook.bin"):
        kind = xlsb
    else:
        kind = xlsx
    builders = {builder.grid.name: builder for builder in kind.read_sheets(archive)}
    for found in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        if found.visible != SheetVisibleEnum.Visible:
            yield GridBuilder(found.name, is_hidden=True), ()
            continue
        sheet = book.get_sheet_by_name(found.name)
        rows: Rows = ()
        if sheet.start and sheet.end:
            last_row, last_column = sheet.end
            _, first_column = sheet.start
            if (last_row + 1) * (last_column + 1) > limits.MAX_CELLS:
                sys.exit(TOO_LARGE)
            margin: list[Any] = [""] * first_column  # it leaves out empty columns on the left
            rows = map(margin.__add__, sheet.iter_rows()) if margin else sheet.iter_rows()
        yield builders[found.name], rows


@contextlib.contextmanager
def _unreadable_after(seconds: float) -> Iterator[None]:
    """Ends the process after this much processor time, so that a busy machine refuses nothing.

    A thread does it, as Windows has no such signal.
    """
    done = threading.Event()
    give_up = time.process_time() + seconds

    def watch() -> None:
        while not done.wait(0.1):
            if time.process_time() > give_up:
                os._exit(UNREADABLE)

    threading.Thread(target=watch, daemon=True).start()
    yield
    done.set()


def _sheets(content: bytes) -> Sheets:
    if content.startswith(ZIP_SIGNATURE):
        return _zipped_sheets(content)
    if content.startswith(XLS_SIGNATURE):
        options = {"ragged_rows": True, "formatting_info": True, "on_demand": True, "logfile": io.StringIO()}
        # In a damaged file it can follow a ring of sectors until memory runs out.
        with _unreadable_after(1 + len(content) / _XLS_BYTES_A_SECOND):
            builders = xls.read_sheets(xlrd.open_workbook(file_contents=content, **options))
    else:
        markup, _ = text.decode(content)
        is_xml = xml_2003.NAMESPACE in markup and "Worksheet>" in markup and "<html" not in markup[:2000].lower()
        builders = (xml_2003 if is_xml else web_page).read_sheets(markup)
    return ((builder, ()) for builder in builders)


@lru_cache(maxsize=2**16, typed=True)
def _text(cell: object) -> str:
    if isinstance(cell, float):
        digits = f"{cell:.15g}"  # Excel keeps 15; the rest is binary noise
        return digits if digits[-1].isdigit() and "e" not in digits else f"{Decimal(digits):f}"
    if isinstance(cell, datetime.datetime):
        return cell.isoformat() if cell.tzinfo else cell.date().isoformat()
    return "" if cell is None else str(cell).replace("\0", "").replace("\N{ZERO WIDTH SPACE}", "").strip()


def _filled_rows(builder: GridBuilder, read: Rows) -> Iterator[tuple[int, list[str]]]:
    def rows() -> Iterator[tuple[int, Sequence[object]]]:
        for number, row in enumerate(read, start=1):
            if own := builder.values.pop(number, None):
                row = [theirs if ours is None else ours for theirs, ours in zip_longest(row, own)]
            yield number, row
        yield from ((number, builder.values.pop(number)) for number in sorted(builder.values))

    numbered = rows() if builder.values else enumerate(read, start=1)
    return ((number, cells) for number, row in numbered if any(cells := list(map(_text, row))))


def read(content: bytes) -> bytes:
    """Each grid's fields, and its rows in pieces. Exits with a status past a limit."""
    grids = []
    cells = 0
    for builder, rows in _sheets(content):
        filled = _filled_rows(builder, rows)
        pieces: list[bytes] = []
        while not builder.grid.is_hidden and (piece := list(islice(filled, ROWS_AT_ONCE))):
            cells += sum(len(row) for _, row in piece)
            if len(pieces) * ROWS_AT_ONCE + len(piece) > limits.MAX_ROWS + limits.HEADER_WITHIN_ROWS:
                sys.exit(TOO_LONG)
            if cells > limits.MAX_CELLS:
                sys.exit(TOO_LARGE)
            pieces.append(marshal.dumps(piece))
        grids.append((vars(builder.grid), pieces))
    return marshal.dumps(grids)


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Windows and macOS have no memory limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    sys.stdout.buffer.write(read(sys.stdin.buffer.read()))


if __name__ == "__main__":
    try:
        main()
    except MemoryError:
        sys.exit(TOO_LARGE)
    except SystemExit:
        raise
    except BaseException as error:  # each library has its own errors, and calamine's panics are not even Exceptions
        sys.exit(TOO_LARGE if "limit exceeded" in str(error) else UNREADABLE)
