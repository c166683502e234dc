"""What differs between two factor sets."""

from dataclasses import dataclass
from decimal import Decimal

from quantifier.methods.factors import Address, Factor, FactorSet
from quantifier.methods.layout import Layout, TableLayout


@dataclass(frozen=True)
class CellChange:
    address: Address
    name: str
    before: Factor | None
    after: Factor | None

    @property
    def percent(self) -> Decimal | None:
        if not (self.before and self.after and self.before.value):
            return None
        return (self.after.value - self.before.value) * 100 / abs(self.before.value)

    @property
    def slip(self) -> str:
        """Why this looks like a typing mistake, if it does."""
        if not (self.before and self.after) or self.before.value == self.after.value:
            return ""
        before = self.before.value
        after = self.after.value
        if before * after < 0:
            return "The sign changes."
        if not before or not after:
            return "It was zero." if after else "It becomes zero."
        if abs(after) >= abs(before) * 10:
            return "It is at least ten times larger."
        return "It is at least ten times smaller." if abs(after) * 10 <= abs(before) else ""


@dataclass(frozen=True)
class TableChanges:
    table: TableLayout
    added: list[str]
    dropped: list[str]
    cells: list[CellChange]
    """The changed cells, without those of dropped rows."""

    @property
    def added_labels(self) -> list[str]:
        return [self.table.row_label(row) for row in self.added]

    @property
    def dropped_labels(self) -> list[str]:
        return [self.table.row_label(row) for row in self.dropped]


def differences(before: FactorSet, after: FactorSet, layout: Layout) -> list[TableChanges]:
    found = []
    for table in layout.tables:
        old_rows = table.row_keys(before)
        new_rows = table.row_keys(after)
        cells = [
            CellChange(address, layout.name(address), before.get(address), after.get(address))
            for row in new_rows
            for address, _ in table.cells(row)
            if before.get(address) != after.get(address)
        ]
        added = [row for row in new_rows if row not in old_rows]
        dropped = [row for row in old_rows if row not in new_rows]
        if cells or added or dropped:
            found.append(TableChanges(table, added, dropped, cells))
    return found


def changed_cells(changes: list[TableChanges]) -> list[CellChange]:
    return [cell for table in changes for cell in table.cells]
