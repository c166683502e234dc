"""Runs apart from the site, under a memory limit: a workbook on standard input, its cells as text on standard output.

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
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import islice

import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from quantifier.spreadsheets.opening import limits
from quantifier.spreadsheets.opening.speed import many_rows
from quantifier.spreadsheets.opening.workbook_patches import as_percent, is_percent_format, patched

TOO_LARGE, TOO_LONG, UNREADABLE = 3, 4, 5
ZIP_SIGNATURE = b"PK\x03\x04"
_MEMORY = 1200 * 2**20
_ROWS_AT_ONCE = 5000
_XLS_BYTES_A_SECOND = 500_000

Sheets = Iterator[tuple[str, Iterable[Iterable[object]]]]


def _zipped_sheets(content: bytes) -> Sheets:
    """XLSX and ODS."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        sys.exit(TOO_LARGE)
    book = CalamineWorkbook.from_filelike(io.BytesIO(patched(archive) or content))
    for found in book.sheets_metadata:
        if found.typ == SheetTypeEnum.WorkSheet and found.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(found.name)
            if sheet.end:
                if (sheet.end[0] + 1) * (sheet.end[1] + 1) > limits.MAX_CELLS:
                    sys.exit(TOO_LARGE)
                yield found.name, sheet.iter_rows()


@contextlib.contextmanager
def _unreadable_after(seconds: float) -> Iterator[None]:
    """Of processor time, so that a busy machine refuses nothing. By a thread, as Windows has no such signal."""
    done, give_up = threading.Event(), time.process_time() + seconds

    def watch() -> None:
        while not done.wait(0.1):
            if time.process_time() > give_up:
                os._exit(UNREADABLE)

    threading.Thread(target=watch, daemon=True).start()
    yield
    done.set()


def _xls_sheets(content: bytes) -> Sheets:
    """xlrd, unlike calamine, tells an XLS file's error cells from its empty ones."""
    # In a damaged file it can follow a ring of sectors until memory runs out.
    with _unreadable_after(1 + len(content) / _XLS_BYTES_A_SECOND):
        book = xlrd.open_workbook(file_contents=content, ragged_rows=True, formatting_info=True, logfile=io.StringIO())
    percent_formats = {key for key, each in book.format_map.items() if is_percent_format(each.format_str or "")}

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError, ValueError):
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER and book.xf_list[cell.xf_index].format_key in percent_formats:
            return as_percent(cell.value)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        if not sheet.visibility:
            yield sheet.name, (map(value, row) for row in sheet.get_rows())


@lru_cache(maxsize=2**16, typed=True)
def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{Decimal(f'{cell:.15g}'):f}"  # Excel keeps 15 digits; the rest is binary noise
    if isinstance(cell, datetime.datetime):
        return cell.date().isoformat()
    return str(cell).replace("\0", "").replace("\N{ZERO WIDTH SPACE}", "").strip()


@many_rows()
def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Windows and macOS have no memory limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    content, cells = sys.stdin.buffer.read(), 0
    pieces = []
    for name, rows in (_zipped_sheets if content.startswith(ZIP_SIGNATURE) else _xls_sheets)(content):
        texts, filled = (list(map(_text, row)) for row in rows), 0
        while chunk := list(islice(texts, _ROWS_AT_ONCE)):
            filled += sum(map(any, chunk))
            cells += sum(map(len, chunk))
            if filled > limits.MAX_ROWS + limits.HEADER_WITHIN_ROWS:
                sys.exit(TOO_LONG)
            if cells > limits.MAX_CELLS:
                sys.exit(TOO_LARGE)
            pieces.append((name, marshal.dumps(chunk)))
    sys.stdout.buffer.write(marshal.dumps(pieces))


if __name__ == "__main__":
    try:
        main()
    except MemoryError:
        sys.exit(TOO_LARGE)
    except SystemExit:
        raise
    except BaseException as error:  # each library has its own errors, and calamine's panics are not even Exceptions
        sys.exit(TOO_LARGE if "limit exceeded" in str(error) else UNREADABLE)
