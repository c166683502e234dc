"""A factor table arranged for reading: its cells, and its sources as numbered notes."""

from dataclasses import dataclass

from quantifier.methods.factors import Basis, Factor, FactorSet
from quantifier.methods.layout import Layout, Quantity, TableLayout


@dataclass(frozen=True)
class ShownCell:
    quantity: Quantity
    factor: Factor | None
    note: int


@dataclass(frozen=True)
class ShownRow:
    key: str
    label: str
    cells: list[ShownCell]


@dataclass(frozen=True)
class ShownTable:
    layout: TableLayout
    rows: list[ShownRow]
    sources: list[tuple[str, Basis]]


def shown_table(factor_set: FactorSet, table: TableLayout) -> ShownTable:
    notes: dict[tuple[str, Basis], int] = {}

    def cell(factor: Factor | None, quantity: Quantity) -> ShownCell:
        return ShownCell(
            quantity, factor, notes.setdefault((factor.source, factor.basis), len(notes) + 1) if factor else 0
        )

    rows = [
        ShownRow(row, table.row_label(row), [cell(factor_set.get(at), quantity) for at, quantity in table.cells(row)])
        for row in table.row_keys(factor_set)
    ]
    return ShownTable(table, rows, list(notes))


def shown_tables(factor_set: FactorSet, layout: Layout) -> list[ShownTable]:
    return [shown_table(factor_set, table) for table in layout.tables]
