"""From the bytes of a CSV file to its rows."""

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Iterator

from quantifier.spreadsheets.problems import refusal

SEPARATORS = ",;\t|"
CODE_PAGE_NOTE = "The file does not name its encoding, so it was read as Windows text. Check any accented letters."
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


def _reader(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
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
    try:
        for number, cells in enumerate(reader, start=1):  # noqa: B007  (the handler names the row)
            yield list(map(str.strip, cells))
    except csv.Error:
        if strict:
            message = "A quotation mark is out of place or never closed, or a cell is too long. Correct it."
            raise refusal(message, number + 1) from None
