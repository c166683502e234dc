"""The tables of a web page, which many systems export under the name .xls. As in Excel, they make one sheet."""

import email
import email.policy
import re
from collections.abc import Iterator
from html.parser import HTMLParser

from quantifier.spreadsheets.opening.grid import GridBuilder, Style

_STRUCK = "line-through"
_HIDDEN = "display:none"
_STRIKES = ("s", "strike", "del")
_BREAKS = ("br", "p", "div", "li")
_UNSEEN = ("script", "style", "title")
_WIDEST = 16_384


def read_sheets(text: str) -> Iterator[GridBuilder]:
    page = _Page()
    if text.lstrip().upper().startswith("MIME-VERSION"):  # Excel's "single file web page"
        parts = email.message_from_string(text.lstrip(), policy=email.policy.default).walk()
        text = "".join(each.get_content() for each in parts if each.get_content_type() == "text/html")
    page.feed(text)
    page.close()
    for table in page.open_tables:
        table.end_cell()
    if page.builder.values:
        yield page.builder


class _Table:
    def __init__(self, builder: GridBuilder, looks: str) -> None:
        self.builder = builder
        self.looks = looks
        self.row = self.column = self.next_column = 0
        self.spanned: dict[int, tuple[int, int]] = {}
        """The last row of each cell from a row above, and the column after it, by its first column."""
        self.texts: list[str] | None = None
        self.row_is_struck = self.is_struck = False

    def start_row(self, row: int, looks: str) -> None:
        self.end_cell()
        self.row = row
        self.next_column = 0
        self.row_is_struck = _STRUCK in looks + self.looks
        if _HIDDEN in looks + self.looks:
            self.builder.grid.hidden_rows.append((row, row))

    def start_cell(self, looks: str, rows: int, columns: int) -> None:
        self.end_cell()
        while self.next_column in self.spanned:
            last_row, column_after = self.spanned[self.next_column]
            if last_row < self.row:
                break
            self.next_column = column_after
        self.column = self.next_column
        self.next_column = self.next_column + min(columns, _WIDEST)
        if rows > 1:
            self.spanned[self.column] = self.row + rows - 1, self.next_column
        self.builder.merge(self.row, self.column, rows, columns)
        self.texts = []
        self.is_struck = self.row_is_struck or _STRUCK in looks

    def end_cell(self) -> None:
        if self.texts and (text := " ".join("".join(self.texts).split())):
            self.builder.put(self.row, self.column, text)
            self.builder.dress(self.row, self.column, Style(self.is_struck))
        self.texts = None


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.builder = GridBuilder("Table")
        self.rows = 0
        self.open_tables: list[_Table] = []
        self.classes: dict[str, str] = {}
        self.unseen = ""

    def _looks(self, tag: str, given: dict[str, str | None]) -> str:
        rules = [given.get("style") or "", *(self.classes.get(name, "") for name in (given.get("class") or "").split())]
        looks = "".join(rules).replace(" ", "").lower()
        if "hidden" in given:
            looks += _HIDDEN
        if tag in _STRIKES:
            looks += _STRUCK
        return looks

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        looks = self._looks(tag, given)
        table = self.open_tables[-1] if self.open_tables else None
        if tag in _UNSEEN:
            self.unseen = tag
        elif tag == "table":
            self.open_tables.append(_Table(self.builder, looks))
        elif table and tag in ("tr", "td", "th"):
            if tag == "tr" or not table.row:
                self.rows += 1
                table.start_row(self.rows, looks if tag == "tr" else "")
            if tag != "tr":
                table.start_cell(looks, _count(given.get("rowspan")), _count(given.get("colspan")))
        elif table and table.texts is not None:
            table.is_struck |= _STRUCK in looks
            table.texts.append(" " if tag in _BREAKS else "")

    def handle_endtag(self, tag: str) -> None:
        if tag == self.unseen:
            self.unseen = ""
        elif self.open_tables and tag in ("td", "th", "tr", "table"):
            (self.open_tables.pop() if tag == "table" else self.open_tables[-1]).end_cell()

    def handle_data(self, data: str) -> None:
        if self.unseen == "style":
            for selectors, _, rules in (each.partition("{") for each in data.split("}")):
                kept = "".join(each for each in (_STRUCK, _HIDDEN) if each in rules.replace(" ", ""))
                self.classes |= dict.fromkeys(re.findall(r"\.([\w-]+)", selectors) if kept else (), kept)
        elif not self.unseen and self.open_tables and (texts := self.open_tables[-1].texts) is not None:
            texts.append(data)


def _count(given: str | None) -> int:
    return max(int(given), 1) if given and re.fullmatch("[0-9]{1,9}", given) else 1
