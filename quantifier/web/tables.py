"""Tables that sort by any column, through the address."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from quantifier.spelling import name_order


@dataclass(frozen=True)
class SortableColumn:
    key: str
    heading: str
    value: Callable[[Any], Any]
    """What a row sorts by. Those with None come last."""
    show: Callable[[Any], str] | None = None
    """Gives the cell's text from the row. Without it, `write` is given the value."""
    write: Callable[[Any], str] = str
    sub: str = ""
    style: str = "num"

    @property
    def label(self) -> str:
        """What stands beside each of its numbers on a phone."""
        return ", ".join(filter(None, (self.heading, self.sub))) if self.style == "num" else ""

    def cell(self, row: Any) -> str:
        text = self.show(row) if self.show else self.write(self.value(row))
        return text if isinstance(text, SafeString) else escape(text)


@dataclass(frozen=True)
class SortableTable:
    label: str
    columns: Sequence[SortableColumn]
    """The first names the row. One with no key does not sort."""
    rows: Sequence[Any]
    totals: Sequence[Any] = ()
    """Rows that stay at the foot."""
    style: str = ""
    query: str | None = None
    """The page's own, to which a heading's link adds `sort`. None in a PDF."""
    sort: str = ""
    """A column's key, after a minus sign for the highest first."""

    def head(self) -> SafeString:
        headings = [(column, self._order(column), self._next_sort(column)) for column in self.columns]
        return render_to_string("web/cells.html#sortable_head", {"headings": headings, "query": self.query})

    def body(self) -> SafeString:
        rows = [self._row(row, is_total=False) for row in self.rows]
        rows += [self._row(row, is_total=True) for row in self.totals]
        return render_to_string("web/cells.html#sortable_body", {"rows": rows})

    def _row(self, row: Any, *, is_total: bool) -> tuple[bool, str, list[tuple[SortableColumn, str]]]:
        first, *others = self.columns
        return is_total, first.cell(row), [(column, column.cell(row)) for column in others]

    def _order(self, column: SortableColumn) -> str:
        """How the table is sorted by this column, as `aria-sort` says it. Empty if it is not."""
        if not column.key or self.sort.removeprefix("-") != column.key:
            return ""
        return "descending" if self.sort.startswith("-") else "ascending"

    def _next_sort(self, column: SortableColumn) -> str:
        """The sort that a heading links to: the reverse of now, or else numbers descending and words ascending."""
        if not column.key or self.query is None:
            return ""
        order = self._order(column)
        is_descending = order == "ascending" if order else column.style == "num"
        return f"-{column.key}" if is_descending else column.key


def in_order(rows: Iterable[Any], columns: Sequence[SortableColumn], sort: str) -> list[Any]:
    """The rows sorted by a column, or as they were if no column has that key."""
    value = next((each.value for each in columns if each.key and each.key == sort.removeprefix("-")), None)
    found = list(rows)
    if value is None:
        return found

    def place(row: Any) -> Any:
        return name_order(value(row)) if isinstance(value(row), str) else value(row)

    known = sorted((row for row in found if value(row) is not None), key=place, reverse=sort.startswith("-"))
    return known + [row for row in found if value(row) is None]
