"""Writes one sheet, with its merges, hidden rows, strike-through and formats, in each kind of file."""

import csv
import io
import struct
import zipfile
from dataclasses import dataclass, field
from html import escape
from typing import NamedTuple

import xlsxwriter


class Cell(NamedTuple):
    value: object = ""
    code: str = ""
    """A number format."""
    shows: str = ""
    """What that makes of the value."""
    is_struck: bool = False
    formula: str = ""
    """With no value, it was never calculated."""

    @property
    def text(self):
        return self.shows or (f"={self.formula}" if self.formula and self.value == "" else str(self.value))

    @property
    def is_number(self):
        return isinstance(self.value, int | float)


@dataclass
class Page:
    rows: list
    merges: dict = field(default_factory=dict)
    """How many rows and columns each spans, by its first row and column from 0."""
    hidden: set = field(default_factory=set)
    from_1904: bool = False

    def cells(self):
        return [[each if isinstance(each, Cell) else Cell(each) for each in row] for row in self.rows]

    def covered(self):
        spans = self.merges.items()
        return {
            (r + a, c + b) for (r, c), (down, across) in spans for a in range(down) for b in range(across) if a or b
        }


def as_csv(page):
    file = io.StringIO()
    csv.writer(file).writerows([cell.text for cell in row] for row in page.cells())
    return file.getvalue().encode()


def as_xlsx(page):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "date_1904": page.from_1904}) as book:
        sheet = book.add_worksheet("Data")
        for (r, c), (down, across) in page.merges.items():
            sheet.merge_range(r, c, r + down - 1, c + across - 1, "")
        for r in page.hidden:
            sheet.set_row(r, options={"hidden": True})
        for r, row in enumerate(page.cells()):
            for c, cell in enumerate(row):
                style = book.add_format({"num_format": cell.code or "General", "font_strikeout": cell.is_struck})
                if cell.formula:
                    sheet.write_formula(r, c, cell.formula, style, cell.value or 0)
                elif cell.value != "":
                    (sheet.write_number if cell.is_number else sheet.write_string)(r, c, cell.value, style)
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()


def as_ods(page):
    rows, covered = [], page.covered()
    for r, row in enumerate(page.cells()):
        cells = []
        for c, cell in enumerate(row):
            down, across = page.merges.get((r, c), (1, 1))
            given = f'table:number-rows-spanned="{down}" table:number-columns-spanned="{across}"'
            given += ' table:style-name="struck"' * cell.is_struck + f' table:formula="of:={cell.formula}"' * bool(
                cell.formula
            )
            if cell.value != "":
                given += (
                    f' office:value-type="float" office:value="{cell.value}"'
                    if cell.is_number
                    else ' office:value-type="string"'
                )
            shown = f"<text:p>{escape(cell.text)}</text:p>" * (cell.value != "")
            cells.append(
                "<table:covered-table-cell/>"
                if (r, c) in covered
                else f"<table:table-cell {given}>{shown}</table:table-cell>"
            )
        hidden = ' table:visibility="collapse"' * (r in page.hidden)
        rows.append(f"<table:table-row{hidden}>{''.join(cells) or '<table:table-cell/>'}</table:table-row>")
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "style", "table", "text")
    )
    zero = '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/></table:calculation-settings>'
    content = (
        f'<office:document-content {spaces}><office:automatic-styles><style:style style:name="struck">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style></office:automatic-styles>'
        f'<office:body><office:spreadsheet>{zero * page.from_1904}<table:table table:name="Data">{"".join(rows)}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def as_xml_2003(page):
    styles, rows, covered = [], [], page.covered()
    for r, row in enumerate(page.cells()):
        cells = []
        for c, cell in ((c, cell) for c, cell in enumerate(row) if (r, c) not in covered):
            down, across = page.merges.get((r, c), (1, 1))
            styles.append(
                f'<Style ss:ID="s{r}-{c}"><Font ss:StrikeThrough="{cell.is_struck:d}"/>'
                f'<NumberFormat ss:Format="{escape(cell.code)}"/></Style>'
            )
            data = f'<Data ss:Type="{"Number" if cell.is_number else "String"}">{escape(str(cell.value))}</Data>'
            given = f'ss:Index="{c + 1}" ss:MergeDown="{down - 1}" ss:MergeAcross="{across - 1}" ss:StyleID="s{r}-{c}"'
            given += f' ss:Formula="={cell.formula}"' * bool(cell.formula)
            cells.append(f"<Cell {given}>{data * (cell.value != '')}</Cell>")
        rows.append(f'<Row ss:Hidden="{r in page.hidden:d}">{"".join(cells)}</Row>')
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    zero = '<ExcelWorkbook xmlns="urn:schemas-microsoft-com:office:excel"><Date1904/></ExcelWorkbook>'
    return (
        f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">{zero * page.from_1904}'
        f'<Styles>{"".join(styles)}</Styles><Worksheet ss:Name="Data">'
        f"<Table>{''.join(rows)}</Table></Worksheet></Workbook>"
    ).encode()


def as_web_page(page):
    rows, covered = [], page.covered()
    for r, row in enumerate(page.cells()):
        rows.append("<tr style='display: none'>" if r in page.hidden else "<TR>")
        for c, cell in ((c, cell) for c, cell in enumerate(row) if (r, c) not in covered):
            down, across = page.merges.get((r, c), (1, 1))
            rows.append(
                f"<td rowspan={down} colspan={across} class=xl{cell.is_struck:d}>{escape(cell.text) or '&nbsp;'}"
            )
    return f"<html><style>.xl1 {{ text-decoration: line-through }}</style><table>{''.join(rows)}</table>".encode()


def _record(kind, data=b""):
    def packed(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + packed(number >> 7)

    return packed(kind) + packed(len(data)) + data


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def as_xlsb(page):
    """By the record numbers of MS-XLSB. A text of "#REF!" becomes that error, in the short form if it ends a row."""
    looks, sheet = {("", False): 0}, b""
    for r, row in enumerate(page.cells()):
        sheet += _record(0, struct.pack("<IIHBBBI", r, 0, 300, 0, 0x10 * (r in page.hidden), 0, 0))
        for c, cell in ((c, cell) for c, cell in enumerate(row) if cell.value != ""):
            start = struct.pack("<II", c, looks.setdefault((cell.code, cell.is_struck), len(looks)))
            if cell.value == "#REF!":
                sheet += _record(14, start[4:] + b"\x17") if c and c == len(row) - 1 else _record(3, start + b"\x17")
            else:
                sheet += (
                    _record(5, start + struct.pack("<d", cell.value))
                    if cell.is_number
                    else _record(6, start + _wide(cell.value))
                )
    size = _record(148, struct.pack("<4I", 0, len(page.rows), 0, max(map(len, page.rows))))
    sheet = _record(129) + size + _record(145) + sheet + _record(146)
    for (r, c), (down, across) in page.merges.items():
        sheet += _record(176, struct.pack("<4I", r, r + down - 1, c, c + across - 1))
    count = struct.pack("<I", len(looks))
    codes = b"".join(
        _record(44, struct.pack("<H", 164 + n) + _wide(code or "General")) for (code, _), n in looks.items()
    )
    fonts = b"".join(_record(43, struct.pack("<HH", 220, flags) + bytes(21)) for flags in (0, 8))
    styles = b"".join(
        _record(47, struct.pack("<HHH", 0, 164 + n, struck) + bytes(10)) for (_, struck), n in looks.items()
    )
    book = _record(131) + _record(153, struct.pack("<II", page.from_1904, 0) + _wide("")) + _record(143)
    book += _record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("Data")) + _record(144) + _record(132)
    links = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": "<Relationships/>",
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": links,
            "xl/styles.bin": _record(615, count)
            + codes
            + _record(616)
            + fonts
            + _record(617, count)
            + styles
            + _record(618),
            "xl/worksheets/sheet1.bin": sheet + _record(130),
        }
    )


WITH_VALUES = [as_xlsx, as_xlsb, as_ods, as_xml_2003]
WITH_LOOKS = [*WITH_VALUES, as_web_page]
EVERY_KIND = [*WITH_LOOKS, as_csv]
