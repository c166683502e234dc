"""From the bytes of any file to its grids."""

from dataclasses import dataclass, field
from itertools import islice

from quantifier.spreadsheets.opening import limits, text, workbook
from quantifier.spreadsheets.opening.grid import Grid, Row
from quantifier.spreadsheets.opening.header import Matcher
from quantifier.spreadsheets.problems import refusal


@dataclass(frozen=True, repr=False)
class Opened:
    grids: list[Grid]
    notes: list[str] = field(default_factory=list)


def open_file(content: bytes, matcher: Matcher, separators: str = text.SEPARATORS) -> Opened:
    """Opens a file of any format. In text, the separator is the one that gives the best header. Raises FileError."""
    if len(content) > limits.MAX_BYTES:
        raise refusal(limits.TOO_BIG)
    if content.startswith(workbook.SIGNATURES):
        return Opened(workbook.grids(content))
    decoded, assumed = text.decode(content)
    notes = [text.CODE_PAGE_NOTE] if assumed else []
    if workbook.MARKUP.match(decoded):
        if not (grids := workbook.grids(content)):
            raise refusal("This is a web page or XML with no table in it. Open it in Excel, and save it as XLSX.")
        return Opened(grids, notes)

    def fit(separator: str) -> tuple[int, ...]:
        header = matcher.find(_grid(decoded[: 2**20], separator, limits.HEADER_WITHIN_ROWS, strict=False))
        # With the wrong separator a row is one cell, which says nothing about whether it holds values.
        return header.fit._replace(is_not_data=True) if header else ()

    most = limits.MAX_ROWS + limits.HEADER_WITHIN_ROWS
    grid = _grid(decoded, max(separators, key=fit), most + 1, strict=True)
    if len(grid.rows) > most:
        raise refusal(limits.TOO_LONG)
    return Opened([grid], notes)


def _grid(decoded: str, separator: str, most: int, *, strict: bool) -> Grid:
    numbered = enumerate(text.csv_rows(decoded, separator, strict=strict), start=1)
    return Grid(rows=list(islice((Row(number, cells) for number, cells in numbered if any(cells)), most)))
