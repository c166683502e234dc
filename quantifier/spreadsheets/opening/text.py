"""From the bytes of a CSV file to its rows."""

import codecs
import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from quantifier.spreadsheets.problems import refusal

if TYPE_CHECKING:
    from _csv import Reader

SEPARATORS = ",;\t|"
CODE_PAGE_NOTE = "The file does not name its encoding, so it was read as Windows text. Check any accented letters."
_SWALLOWS_ROWS = (
    "A quotation mark here runs on to another in a later row, so the rows between are taken for one cell. "
    "If they are ditto or inch marks, replace them with words."
)
_SPACE_AFTER_QUOTE = re.compile(r'" +(?=[,;\t|\r\n]|$)')

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Excel's plain "CSV" is Windows text, and a file edited by hand may be only partly so."""
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", errors="replace"), error.end


codecs.register_error("windows", _as_windows_text)


def decode(content: bytes) -> tuple[str, bool]:
    """The text, and whether its encoding had to be assumed."""
    try:
        text = content.decode(_wide_encoding(content) or "utf-8")
        assumed = False
    except UnicodeDecodeError:
        text = content.decode("utf-8", errors="windows")
        assumed = True
    if "\0" in text:
        raise refusal("This is not a text file, or it is damaged. Save the sheet as CSV and try again.")
    text = text.replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").replace("\N{ZERO WIDTH SPACE}", "").rstrip("\x1a")
    return text, assumed


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by a zero in every other byte.
    start = content[:200]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    return None


def _reader(text: str, separator: str, strict: bool) -> "Reader":
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def csv_rows(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    """The rows of a CSV text. Without `strict`, a quotation mark left open swallows the rows after it."""
    if strict and _SPACE_AFTER_QUOTE.search(text):
        try:
            deque(_reader(text, separator, strict), maxlen=0)
        except csv.Error:  # so those spaces are padding after a cell, not text inside one
            text = _SPACE_AFTER_QUOTE.sub('"', text)
    reader = _reader(text, separator, strict)
    number = 0
    lines_read = 0
    widths: Counter[int] = Counter()
    of_several_lines = {}
    try:
        for number, cells in enumerate(reader, start=1):
            widths[len(cells)] += 1
            if reader.line_num > lines_read + 1:
                of_several_lines[number] = cells
            lines_read = reader.line_num
            yield list(map(str.strip, cells))
    except csv.Error as error:
        if strict:
            raise refusal(_cause(error, is_one_line=reader.line_num == lines_read + 1), number + 1) from None
    if strict and of_several_lines:
        usual_width = max(widths, key=lambda width: (width > 1, widths[width], width))
        # In prose a space follows a comma. That tells it from a row, unless the file is typed that way too.
        is_spaced = text.count(f"{separator} ") > text.count(separator) * 0.9
        between_cells = re.compile(re.escape(separator) + ("" if is_spaced else "(?! )"))
        for number, cells in of_several_lines.items():
            if _holds_another_row(cells, between_cells, usual_width):
                raise refusal(_SWALLOWS_ROWS, number)


def _cause(error: csv.Error, *, is_one_line: bool) -> str:
    too_long = f"more than {csv.field_size_limit():,} characters"
    if "field limit" not in str(error):
        return "A quotation mark is out of place or never closed. Correct it."
    if is_one_line:
        return f"A cell has {too_long}. Shorten it."
    return f"A cell runs over several lines, to {too_long}. Shorten it, or look for a quotation mark that is left open."


def _holds_another_row(cells: list[str], between_cells: re.Pattern[str], usual_width: int) -> bool:
    """Whether a row of several lines has the separators of two rows, once those inside its quotes are counted."""
    inside = sum(len(between_cells.findall(cell)) for cell in cells if "\n" in cell or "\r" in cell)
    width = min(len(cells), usual_width) if len(cells) > 1 else usual_width
    return inside > 0 and inside + len(cells) - 1 >= 2 * (width - 1)
