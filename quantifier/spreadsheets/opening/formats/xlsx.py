"""What calamine leaves out of an XLSX file. Patterns find the few cells that matter, far quicker than a parser."""

import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import lru_cache
from xml.etree import ElementTree

from quantifier.spreadsheets.opening.grid import NEVER_CALCULATED, GridBuilder, Span, Style
from quantifier.spreadsheets.opening.number_formats import BUILT_IN, id_format

_YES = ("1", "true")
_CELL = rb'<c r="([A-Z]{1,3})([0-9]+)"'
_STRIKE = re.compile(rb'<(?:\w+:)?strike(?![^>]*val="(?:0|false)")')
_HIDDEN = rb'(?=[^>]*\s(?:hidden="(?:1|true)"|%b="0(?:\.0+)?"))'
_MERGE = re.compile(rb'<mergeCell [^>]*?ref="\$?([A-Z]{1,3})\$?([0-9]+):\$?([A-Z]{1,3})\$?([0-9]+)"')
_FORMULA = re.compile(_CELL + rb"([^>]*)>\s*<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)\s*(<v\s*/>|<v>\s*(0|0\.0)?</v>|)\s*</c>")


def part(archive: zipfile.ZipFile, name: str) -> bytes:
    """A part of the archive, or nothing. Writers differ in the case and the slashes of their names."""
    found = [each for each in archive.namelist() if each.replace("\\", "/").lower() == name.lower()]
    return archive.read(found[0]) if found else b""


def sheet_parts(archive: zipfile.ZipFile, workbook: str) -> dict[str, str]:
    """The name of each sheet's part, by the id that the workbook knows it by."""
    links = ElementTree.fromstring(part(archive, f"xl/_rels/{workbook}.rels"))
    targets = {link.get("Id", ""): link.get("Target", "") for link in links}
    return {key: posixpath.normpath(posixpath.join("/xl", to.removeprefix("xl/")))[1:] for key, to in targets.items()}


def read_sheets(archive: zipfile.ZipFile) -> Iterator[GridBuilder]:
    book = ElementTree.fromstring(part(archive, "xl/workbook.xml"))
    parts = sheet_parts(archive, "workbook.xml")
    from_1904 = any(each.get("date1904") in _YES for each in book.iterfind("{*}workbookPr"))
    # A writer that cannot calculate asks for this, and stores 0 for each result.
    is_stale = any(each.get("fullCalcOnLoad") in _YES for each in book.iterfind("{*}calcPr"))
    styles_xml = part(archive, "xl/styles.xml")
    styles = _styles(styles_xml)
    struck_texts = _struck_texts(part(archive, "xl/sharedStrings.xml"))
    _, _, conditional_styles = styles_xml.partition(b"dxfs")
    has_striking_rules = bool(_STRIKE.search(conditional_styles))
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        builder = GridBuilder(sheet.get("name", ""), from_1904=from_1904)
        if sheet.get("state", "visible") == "visible":
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            xml = _regular(part(archive, parts.get(link, "")))
            _lay_out(builder, xml)
            builder.grid.may_strike_by_rule = has_striking_rules and b"<cfRule" in xml
            _dress(builder, xml, styles, struck_texts)
            _mark_uncalculated(builder, xml, is_stale=is_stale)
        yield builder


def _mark_uncalculated(builder: GridBuilder, xml: bytes, *, is_stale: bool) -> None:
    """Marks each formula that has no result. A zero or an empty text is one, unless the whole book is stale."""
    if b"<f" not in xml:
        return
    for letters, row, attributes, result, zero in _FORMULA.findall(xml):
        is_empty_text = result and b't="str"' in attributes
        if is_stale or not (zero or is_empty_text):
            builder.put(int(row), _position(letters), NEVER_CALCULATED)


@lru_cache(maxsize=1024)
def _position(letters: bytes) -> int:
    return (_position(letters[:-1]) + 1) * 26 + letters[-1] - ord("A") if letters else -1


def _letters(position: int) -> bytes:
    return _letters(position // 26 - 1) + bytes([ord("A") + position % 26]) if position >= 0 else b""


def _regular(xml: bytes) -> bytes:
    """A sheet's XML as Excel writes it: no prefixes, and each row and cell begins with its place."""
    if b"<sheetData" not in xml:
        xml = re.sub(rb"<(/?)\w+:", rb"<\1", xml)
    if not re.search(rb'<(?:c|row)(?! r=")[\s>/]', xml):
        return xml
    row = 0
    column = -1

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        attributes = tag[2].replace(b"'", b'"')
        given = re.search(rb'\sr="([A-Z]{0,3})([0-9]+)"', attributes)
        if tag[1] == b"row":
            row = int(given[2]) if given else row + 1
            column = -1
        else:
            column = _position(given[1]) if given else column + 1
        return b'<%b r="%b%d"%b' % (tag[1], _letters(column), row, attributes)

    return re.sub(rb"<(c|row)(?=[\s>/])([^>]*)", placed, xml)


def _lay_out(builder: GridBuilder, xml: bytes) -> None:
    grid = builder.grid
    for left, top, right, bottom in _MERGE.findall(xml):
        grid.merges.append(((int(top), int(bottom)), (_position(left), _position(right))))
    grid.hidden_rows += [(int(row), int(row)) for row in re.findall(rb'<row r="([0-9]+)"' + _HIDDEN % b"ht", xml)]
    grid.hidden_columns += map(_columns, re.findall(rb"<col(?=\s)%b[^>]*" % (_HIDDEN % b"width"), xml))


def _columns(tag: bytes) -> Span:
    given = dict(re.findall(rb'\s(min|max)="([0-9]+)"', tag))
    return int(given.get(b"min", 0)) - 1, int(given.get(b"max", 0)) - 1


def _styles(xml: bytes) -> dict[bytes, Style]:
    """The styles that matter, by their numbers."""
    if not xml:
        return {}
    sheet = ElementTree.fromstring(xml)
    codes = {str(key): code for key, code in BUILT_IN.items()}
    codes |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in sheet.iterfind("{*}numFmts/{*}numFmt")}
    struck = {
        str(place)
        for place, font in enumerate(sheet.iterfind("{*}fonts/{*}font"))
        if any(each.get("val", "1") in _YES for each in font.iterfind("{*}strike"))
    }
    styles = (
        Style(each.get("fontId") in struck, id_format(codes.get(each.get("numFmtId", ""), "")))
        for each in sheet.iterfind("{*}cellXfs/{*}xf")
    )
    return {b"%d" % place: style for place, style in enumerate(styles) if any(style)}


def _struck_texts(xml: bytes) -> set[bytes]:
    """The numbers of the shared texts that are struck through, wholly or in part."""
    texts = re.split(rb"<(?:\w+:)?si[\s>/]", xml)[1:] if b"strike" in xml else []
    return {b"%d" % place for place, text in enumerate(texts) if _STRIKE.search(text)}


def _dress(builder: GridBuilder, xml: bytes, styles: dict[bytes, Style], struck_texts: set[bytes]) -> None:
    def each(pattern: bytes, style_of: Callable[[bytes], Style | None]) -> None:
        for cell in re.finditer(_CELL + pattern, xml, re.DOTALL):
            if style := style_of(cell[3]):
                builder.dress(int(cell[2]), _position(cell[1]), style)

    struck = Style(is_struck=True)
    if styles:
        each(rb'[^>]*?\ss="(%b)"[^>]*(?<!/)>' % b"|".join(styles), styles.get)
        _strike_by_row(builder, xml, styles)
    if struck_texts:
        each(rb'[^>]*?\st="s"[^>]*>\s*<v>([0-9]+)', lambda text: struck if text in struck_texts else None)
    if b"<strike" in xml:
        each(rb"[^>]*>\s*<is>((?:(?!</is>|<c ).)*)", lambda text: struck if _STRIKE.search(text) else None)


def _strike_by_row(builder: GridBuilder, xml: bytes, styles: dict[bytes, Style]) -> None:
    """A row's style never reaches a cell that names its own."""
    for row in re.finditer(rb'<row r="[0-9]+"[^>]*\ss="([0-9]+)"[^>]*(?<!/)>', xml):
        if styles.get(row[1], Style()).is_struck:
            cells = xml[row.end() : xml.find(b"</row>", row.end())]
            for letters, number in re.findall(_CELL + rb'(?![^>]*\ss=")', cells):
                builder.dress(int(number), _position(letters), Style(is_struck=True))
