"""Districts' money as two tables, in which every row adds up from left to right."""

from collections.abc import Sequence
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from django.utils.html import format_html
from django.utils.safestring import SafeString

from projects.money.budgets import DistrictBalance
from quantifier.formats import money
from quantifier.templatetags.layout import link
from quantifier.web.tables import SortableColumn, SortableTable, in_order


class MoneyRow(NamedTuple):
    name: str
    address: str
    """Where its name leads, if anywhere."""
    position: DistrictBalance


class _Term(NamedTuple):
    """One column of a sum. An occasional one is left out where every row has nothing in it."""

    key: str
    heading: str
    sub: str = ""
    is_occasional: bool = False

    def value(self, row: MoneyRow) -> Decimal:
        amount: Decimal = getattr(row.position, self.key)
        return amount


_ALLOCATIONS = (
    _Term("allocated", "Allocated", "with transfers"),
    _Term("unbudgeted", "+ Other rounds", "that have no budget", is_occasional=True),
    _Term("awarded", "\N{MINUS SIGN} Awarded"),
    _Term("reduced_by", "\N{MINUS SIGN} Reductions", "returned to the round", is_occasional=True),
    _Term("overspent", "\N{MINUS SIGN} Overspent", is_occasional=True),
    _Term("left", "= Not awarded"),
)
_AWARDS = (
    _Term("awarded", "Awarded"),
    _Term("overspent", "+ Overspent", is_occasional=True),
    _Term("spent", "\N{MINUS SIGN} Reported spending"),
    _Term("returned_unspent", "\N{MINUS SIGN} Returned", "unspent"),
    _Term("not_yet_spent", "= Not yet spent"),
)


def money_tables(
    heading: str, rows: Sequence[MoneyRow], total: MoneyRow | None = None, query: str | None = None, sort: str = ""
) -> list[SortableTable]:
    """The table of allocations, if any row has one, and the table of awards."""

    def table(label: str, terms: Sequence[_Term]) -> SortableTable:
        columns = [SortableColumn("name", heading, attrgetter("name"), _name, style="")]
        for term in terms:
            if not term.is_occasional or any(map(term.value, rows)):
                show = _spending if term.key == "spent" else None
                columns.append(SortableColumn(term.key, term.heading, term.value, show, money, term.sub))
        totals = [total] if total else []
        return SortableTable(label, columns, in_order(rows, columns, sort), totals, "money", query, sort)

    tables = []
    if any(row.position.assigned or row.position.transferred for row in rows):
        tables.append(table("Allocations", _ALLOCATIONS))
    tables.append(table("Awards and reported spending", _AWARDS))
    return tables


def _name(row: MoneyRow) -> SafeString:
    return link(row.address, row.name)


def _spending(row: MoneyRow) -> str:
    spent = money(row.position.spent)
    if not row.position.admin_costs:
        return spent
    return format_html('{} <span class="sub">includes {} administration</span>', spent, money(row.position.admin_costs))
