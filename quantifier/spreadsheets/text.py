"""From the bytes of a CSV file to its text."""

import codecs

from quantifier.spreadsheets.problems import refusal

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"


def decode(content: bytes) -> str:
    if content.startswith(_OLD_OR_LOCKED_WORKBOOK):
        raise refusal("This workbook is in the old XLS format, or has a password. Save it as plain XLSX or CSV.")
    try:
        text = content.decode(_wide_encoding(content) or "utf-8")
    except UnicodeDecodeError:
        # Excel's plain "CSV" on Windows. Names and numbers are ASCII, the same in every code page.
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise refusal("This is not a text file, or it is damaged. Save the sheet as CSV and try again.")
    return text.replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").replace("\N{ZERO WIDTH SPACE}", "").rstrip("\x1a")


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
