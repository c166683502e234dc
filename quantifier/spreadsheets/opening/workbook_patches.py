"""Rewrites the cells of an XLSX or ODS file that calamine would misread, as text.

It takes #REF! and the like for empty cells, and it knows no formats, so it gives 0.05 for a cell that shows 5%.
"""

import io
import re
import zipfile
from decimal import Decimal
from xml.etree import ElementTree

_ERROR_MARKS = (
    (b' t="e"', re.compile(rb'(<(?:\w+:)?c\s[^>]*?)\bt="e"'), rb'\1t="str"'),
    (b'value-type="error"', re.compile(rb'(office:string-value="" )?calcext:value-type="error"'), b""),
)
_BUILT_IN_PERCENTS = ("9", "10")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_NUMBER = rb"-?[0-9.]+(?:[eE][+-]?[0-9]{1,3})?"
_ODS_CELL = re.compile(rb'<table:table-cell\s[^>]*?office:value-type="percentage"[^>]*>')
_ODS_VALUE = re.compile(rb'office:value="(%b)"' % _NUMBER)


def is_percent_format(code: str) -> bool:
    """A percent sign in quotes is only a label: the cell then holds 5, not 0.05."""
    return "%" in _LITERAL.sub("", code)


def as_percent(value: float) -> str:
    return f"{Decimal(f'{value:.15g}').scaleb(2):f}%"


def patched(archive: zipfile.ZipFile) -> bytes | None:
    """The archive with its patches. None if it needs none."""
    styles = _percent_styles(archive)
    changed = {}
    for name in archive.namelist():
        if "worksheets/" in name or name == "content.xml":
            part = original = archive.read(name)
            for mark, pattern, replacement in _ERROR_MARKS:
                if mark in part:
                    part = pattern.sub(replacement, part)
            if b'value-type="percentage"' in part:
                part = _ODS_CELL.sub(_ods_percent, part)
            if styles:
                part = _xlsx_percents(part, styles)
            if part != original:
                changed[name] = part
    if not changed:
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as rewritten:
        for name in archive.namelist():
            rewritten.writestr(name, changed.get(name) or archive.read(name))
    return copy.getvalue()


def _percent_styles(archive: zipfile.ZipFile) -> list[bytes]:
    name = next((each for each in archive.namelist() if each.lower() == "xl/styles.xml"), None)
    if name is None:
        return []
    styles = ElementTree.fromstring(archive.read(name))
    is_percent = dict.fromkeys(_BUILT_IN_PERCENTS, True) | {
        each.get("numFmtId", ""): is_percent_format(each.get("formatCode", ""))
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return [b"%d" % place for place, each in formats if is_percent.get(each.get("numFmtId", ""))]


def _xlsx_percents(part: bytes, styles: list[bytes]) -> bytes:
    styled = rb'(?=[^>]*\ss="(?:%b)")' % b"|".join(styles)
    if b"0" in styles:  # the style of a cell that names none
        styled = rb'(?:%b|(?![^>]*\ss="))' % styled
    cell = rb"<(?P<space>(?:\w+:)?)c(?=[\s>])%b(?P<attributes>[^>]*)(?<!/)>\s*" % styled
    formula = rb"(?:<(?P=space)f\b[^>]*/>|<(?P=space)f\b[^>]*>[^<]*</(?P=space)f>)?\s*"
    return re.sub(cell + formula + rb"<(?P=space)v>(?P<value>%b)<" % _NUMBER, _xlsx_percent, part)


def _xlsx_percent(cell: re.Match[bytes]) -> bytes:
    attributes = cell["attributes"].replace(b' t="n"', b"")
    if b' t="' in attributes:  # text, whose <v> is its place in a list of strings
        return cell[0]
    text = as_percent(float(cell["value"])).encode()
    return b'<%bc%b t="str"><%bv>%b<' % (cell["space"], attributes, cell["space"], text)


def _ods_percent(cell: re.Match[bytes]) -> bytes:
    tag = _ODS_VALUE.sub(lambda value: b'office:string-value="%b"' % as_percent(float(value[1])).encode(), cell[0])
    return tag.replace(b'value-type="percentage"', b'value-type="string"')
