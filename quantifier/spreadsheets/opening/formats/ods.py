"""What calamine leaves out of an ODS file."""

import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from quantifier.spreadsheets.opening.grid import NEVER_CALCULATED, GridBuilder, Style

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)


def read_sheets(archive: zipfile.ZipFile) -> Iterator[GridBuilder]:
    struck: set[str | None] = set()
    sheet = _Sheet(struck)
    from_1904 = False
    for name in (each for each in ("styles.xml", "content.xml") if each in archive.namelist()):
        for _, element in iterparse(archive.open(name)):
            if element.tag == f"{_TABLE}table-row":
                sheet.add_row(element)
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                sheet.add_columns(element)
            elif element.tag == f"{_STYLE}style" and _is_struck(element, struck):
                struck.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}null-date":
                from_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")
            elif element.tag == f"{_TABLE}table":
                sheet.builder.grid.name = element.get(f"{_TABLE}name", "")
                sheet.builder.grid.from_1904 = from_1904
                yield sheet.builder
                sheet = _Sheet(struck)


def _is_struck(style: Element, struck: set[str | None]) -> bool:
    looks = style.iterfind(f"{_STYLE}text-properties")
    lines = (each.get(f"{_STYLE}text-line-through-{what}") for each in looks for what in ("style", "type"))
    own = next(filter(None, lines), None)
    return own != "none" if own else style.get(f"{_STYLE}parent-style-name", "") in struck


def _many(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


class _Sheet:
    def __init__(self, struck: set[str | None]) -> None:
        self.builder = GridBuilder("")
        self.struck = struck
        self.row = 1
        self.width = 0
        self.struck_columns: list[range] = []

    def add_columns(self, element: Element) -> None:
        columns = range(self.width, self.width + _many(element, "columns-repeated"))
        self.width = columns.stop
        if _is_hidden(element):
            self.builder.grid.hidden_columns.append((columns[0], columns[-1]))
        if element.get(f"{_TABLE}default-cell-style-name") in self.struck:
            self.struck_columns.append(columns)

    def add_row(self, element: Element) -> None:
        rows = range(self.row, self.row + _many(element, "rows-repeated"))
        columns = range(0)
        self.row = rows.stop
        if _is_hidden(element):
            self.builder.grid.hidden_rows.append((rows[0], rows[-1]))
        for cell in element:
            columns = range(columns.stop, columns.stop + _many(cell, "columns-repeated"))
            self.builder.merge(rows[0], columns[0], _many(cell, "rows-spanned"), _many(cell, "columns-spanned"))
            has_value = cell.get(f"{_OFFICE}value-type") or len(cell)
            if has_value or cell.get(f"{_TABLE}formula"):
                self._add_cell(cell, rows, columns, element.get(f"{_TABLE}default-cell-style-name"))

    def _add_cell(self, cell: Element, rows: range, columns: range, row_style: str | None) -> None:
        style_name = cell.get(f"{_TABLE}style-name", row_style)
        is_struck = self._is_struck_through(cell, style_name)
        is_stale = _was_never_calculated(cell)
        id_format = _id_format(cell)
        may_be_struck_by_column = self.struck_columns and not style_name
        if not (is_stale or id_format or is_struck or may_be_struck_by_column):
            return
        for row in rows:
            for column in columns:
                by_column = not style_name and any(column in each for each in self.struck_columns)
                self.builder.dress(row, column, Style(is_struck or by_column, id_format))
                if is_stale:
                    self.builder.put(row, column, NEVER_CALCULATED)

    def _is_struck_through(self, cell: Element, style_name: str | None) -> bool:
        if not self.struck:
            return False
        spans = (span for line in cell.findall(f"{_TEXT}p") for span in line.iter(f"{_TEXT}span"))
        return style_name in self.struck or any(span.get(f"{_TEXT}style-name") in self.struck for span in spans)


def _was_never_calculated(cell: Element) -> bool:
    """Whether a formula has no result. A program that calculates also writes it out as it shows, even if empty."""
    if not cell.get(f"{_TABLE}formula") or cell.findall(f"{_TEXT}p"):
        return False
    has_typed_value = any(key.endswith("-value") for key in cell.attrib)
    return not (has_typed_value or float(cell.get(f"{_OFFICE}value") or 0))


def _id_format(cell: Element) -> str:
    """A number format that gives the text which a number shows, if that differs from its value."""
    value = cell.get(f"{_OFFICE}value")
    if not value or cell.get(f"{_OFFICE}value-type") != "float":
        return ""
    text = " ".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p"))
    if text in ("", value) or "E+" in text:
        return ""
    return '"{}"'.format(text.replace('"', ""))
