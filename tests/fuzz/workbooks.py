"""The workbook reader. Changes go into the XML inside a sound archive, as a damaged ZIP is refused at once."""

import io
import zipfile
from contextlib import suppress
from functools import partial

from quantifier.spreadsheets.problems import FileError
from tests.fuzz.files import case, change_outs


def with_part(book, name, part):
    with zipfile.ZipFile(io.BytesIO(case(book))) as source, zipfile.ZipFile(built := io.BytesIO(), "w") as copy:
        for each in source.namelist():
            copy.writestr(each, part if each == name else source.read(each))
    return built.getvalue()


PARTS = [
    *(("vouchers-as-typed.xlsx", f"xl/{name}.xml") for name in ("worksheets/sheet1", "styles", "workbook")),
    *((book, "content.xml") for book in ("vouchers-as-typed.ods", "percent-cells.ods")),
]
KINDS = [
    *((partial(with_part, book, name), zipfile.ZipFile(io.BytesIO(case(book))).read(name)) for book, name in PARTS),
    *((bytes, case(book)) for book in ("vouchers-as-typed.xls", "error-cell.xls", "vouchers-as-typed.xlsx")),
]


def check(data):
    with suppress(FileError):
        change_outs(KINDS[sum(data[:1]) % len(KINDS)][0](data[1:]))


def prepare():
    return [bytes([place]) + seed for place, (_, seed) in enumerate(KINDS)], check
