"""Tables that sort by any column, through the address."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from django.utils.html import conditional_escape
from django.utils.safestring import SafeString

from quantifier.spelling import name_order


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    value: Callable[[Any], Any]
    """What a row sorts by. Those with None come last."""
    show: Callable[[Any], str] | None = None
    """From the row. Without it, `write` is given the value."""
    write: Callable[[Any], str] = str
    sub: str = ""
    style: str = "num"

    def cell(self, row: Any) -> str:
        text = self.show(row) if self.show else self.write(self.value(row))
        return text if isinstance(text, SafeString) else escape(text)


@dataclass(frozen=True)
class Table:
    label: str
    columns: Sequence[Column]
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
        return SafeString("".join(map(self._heading, self.columns)))

    def body(self) -> SafeString:
        def row(each: Any, start: str) -> str:
            cells = "".join(f'<td class="{column.style}">{column.cell(each)}</td>' for column in self.columns[1:])
            return f'{start}<th scope="row">{self.columns[0].cell(each)}</th>{cells}</tr>\n'

        rows = [row(each, "<tr>") for each in self.rows]
        return SafeString("".join(rows + [row(each, '<tr class="total">') for each in self.totals]))

    def _heading(self, column: Column) -> str:
        text = conditional_escape(column.heading) + (
            f' <span class="sub">{escape(column.sub)}</span>' * bool(column.sub)
        )
        way = {column.key: "ascending", f"-{column.key}": "descending"}.get(self.sort) if column.key else None
        if column.key and self.query is not None:
            is_down = way == "ascending" if way else column.style == "num"
            text = f'<a href="?{escape(self.query)}&amp;sort={"-" * is_down}{column.key}">{text}</a>'
        return f"""<th scope="col" class="{column.style}"{f' aria-sort="{way}"' * bool(way)}>{text}</th>"""


def in_order(rows: Iterable[Any], columns: Sequence[Column], sort: str) -> list[Any]:
    """As they were, if no column has that key."""
    value = next((each.value for each in columns if each.key and each.key == sort.removeprefix("-")), None)
    found = list(rows)
    if value is None:
        return found

    def place(row: Any) -> Any:
        return name_order(value(row)) if isinstance(value(row), str) else value(row)

    known = sorted((row for row in found if value(row) is not None), key=place, reverse=sort.startswith("-"))
    return known + [row for row in found if value(row) is None]
