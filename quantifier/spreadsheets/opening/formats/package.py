"""Moves the parts of an XLSX or XLSB file to where Excel puts them, which is the only place that calamine looks.

A writer may put them anywhere, as long as its relationships say where (ECMA-376, part 2).
"""

import io
import posixpath
import zipfile
from urllib.parse import unquote
from xml.etree import ElementTree

from quantifier.spreadsheets.opening.formats.xlsx import part

_SHEETS = ("worksheet", "chartsheet", "dialogsheet")
_SHARED = ("styles", "sharedStrings")


def in_usual_layout(content: bytes) -> bytes:
    """The same bytes, unless a part has to move."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    root_links = _links(archive, "")
    main_link = next((link for link in root_links if _kind(link) == "officeDocument"), None)
    if main_link is None:
        return content
    main = _target(main_link, "")
    extension = ".bin" if main.lower().endswith(".bin") else ".xml"
    usual_main = f"xl/workbook{extension}"
    links = _links(archive, main)
    moves = {main: usual_main}
    for number, link in enumerate(links):
        old = _target(link, main)
        kind = _kind(link)
        if kind in _SHARED:
            moves[old] = f"xl/{kind}{extension}"
        elif kind in _SHEETS:
            moves[old] = old if old.startswith(f"xl/{kind}s/") else f"xl/{kind}s/moved{number}{extension}"
        else:
            continue
        link.set("Target", moves[old].removeprefix("xl/"))
    if all(old.lower() == new.lower() for old, new in moves.items()):
        return content

    main_link.set("Target", usual_main)
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as rewritten:
        rewritten.writestr(_links_name(""), _as_xml(root_links))
        rewritten.writestr(_links_name(usual_main), _as_xml(links))
        for old, new in moves.items():
            if data := part(archive, old):
                rewritten.writestr(new, data)
    return copy.getvalue()


def _links_name(source: str) -> str:
    folder, name = posixpath.split(source)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _links(archive: zipfile.ZipFile, source: str) -> list[ElementTree.Element]:
    """The relationships of a part, or with no name, of the whole package."""
    xml = part(archive, _links_name(source))
    return list(ElementTree.fromstring(xml)) if xml else []


def _kind(link: ElementTree.Element) -> str:
    return link.get("Type", "").rpartition("/")[2]


def _target(link: ElementTree.Element, source: str) -> str:
    """The name of the part that a link leads to."""
    target = unquote(link.get("Target", "")).replace("\\", "/")
    folder = posixpath.dirname(source)
    if folder and target.startswith(f"{folder}/"):  # some writers give the whole name without its first slash
        folder = ""
    return posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")


def _as_xml(links: list[ElementTree.Element]) -> bytes:
    root = ElementTree.Element("Relationships", xmlns="http://schemas.openxmlformats.org/package/2006/relationships")
    for link in links:
        ElementTree.SubElement(root, "Relationship", link.attrib)
    return bytes(ElementTree.tostring(root))
