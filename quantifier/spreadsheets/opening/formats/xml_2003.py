"""Excel 2003's XML spreadsheet, which many databases export under the name .xls."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from quantifier.spreadsheets.opening.grid import NEVER_CALCULATED, GridBuilder, Style
from quantifier.spreadsheets.opening.number_formats import id_format
from quantifier.spreadsheets.opening.workbook_patches import as_percent, is_percent_format

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{NAMESPACE}}}"
_NAMED_FORMATS = {"Percent": "0.00%", "Fixed": "0.00", "Standard": "#,##0.00"}


def read_sheets(text: str) -> Iterator[GridBuilder]:
    if "<!ENTITY" in text:
        raise ValueError("entities can unfold without end")
    styles: dict[str | None, tuple[bool, str]] = {}
    sheet = _Sheet(styles)
    from_1904 = False
    for _, element in iterparse(io.StringIO(re.sub(r"^\s*(<\?xml\s[^>]*>)?", "", text))):
        match element.tag.rpartition("}")[2]:
            case "Row":
                sheet.add_row(element)
                element.clear()
            case "Column":
                sheet.add_columns(element)
            case "Style":
                styles[_get(element, "ID")] = _style(element, styles)
            case "Date1904":
                from_1904 = True
            case "Worksheet":
                grid = sheet.builder.grid
                grid.name = _get(element, "Name") or "Sheet"
                grid.from_1904 = from_1904
                grid.is_hidden = "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", "")
                yield sheet.builder
                sheet = _Sheet(styles)


def _style(element: Element, styles: dict[str | None, tuple[bool, str]]) -> tuple[bool, str]:
    """Whether a style strikes text through, and its number format."""
    is_struck, code = styles.get(_get(element, "Parent"), (False, ""))
    for font in element.iterfind("{*}Font"):
        is_struck = _get(font, "StrikeThrough") == "1"
    for number in element.iterfind("{*}NumberFormat"):
        code = _NAMED_FORMATS.get(_get(number, "Format"), _get(number, "Format"))
    return is_struck, code


def _get(element: Element, name: str) -> str:
    return element.get(_SS + name) or element.get(name, "")


def _span(element: Element, last: int, more: str) -> tuple[int, int]:
    """The first and the last row or column that it takes up, from 1. Without an index, it follows the one before."""
    first = int(_get(element, "Index") or last + 1)
    return first, first + max(int(_get(element, more) or 0), 0)


class _Sheet:
    def __init__(self, styles: dict[str | None, tuple[bool, str]]) -> None:
        self.builder = GridBuilder("")
        self.styles = styles
        self.row = self.width = 0
        self.column_styles: list[tuple[range, str]] = []

    def add_columns(self, element: Element) -> None:
        first, self.width = _span(element, self.width, "Span")
        if _get(element, "Hidden") == "1":
            self.builder.grid.hidden_columns.append((first - 1, self.width - 1))
        if any(self.styles.get(name := _get(element, "StyleID"), ())):
            self.column_styles.append((range(first, self.width + 1), name))

    def add_row(self, element: Element) -> None:
        row, self.row = _span(element, self.row, "Span")
        if _get(element, "Hidden") == "1":
            self.builder.grid.hidden_rows.append((row, self.row))
        last = 0
        for cell in element.iterfind("{*}Cell"):
            first, last = _span(cell, last, "MergeAcross")
            self.builder.merge(row, first - 1, int(_get(cell, "MergeDown") or 0) + 1, last - first + 1)
            of_column = (name for columns, name in self.column_styles if first in columns)
            style = _get(cell, "StyleID") or _get(element, "StyleID") or next(of_column, None)
            is_struck, code = self.styles.get(style, (False, ""))
            data = cell.find("{*}Data")
            if (value := _value(cell, data, code)) != "":
                is_struck = is_struck or (data is not None and data.find(".//{*}S") is not None)
                self.builder.put(row, first - 1, value)
                self.builder.dress(row, first - 1, Style(is_struck, id_format(code)))


def _value(cell: Element, data: Element | None, code: str) -> object:
    text, kind = ("", "") if data is None else ("".join(data.itertext()).strip(), _get(data, "Type"))
    if not text:
        return NEVER_CALCULATED if _get(cell, "Formula") and kind != "String" else ""
    if kind == "Number" and re.fullmatch(r"-?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?", text):
        return as_percent(float(text)) if is_percent_format(code) else float(text)
    if kind == "DateTime" and re.fullmatch(r"[0-9-]+T[0-9:.]+", text):
        return text.partition("T")[0]
    return text == "1" if kind == "Boolean" else text
