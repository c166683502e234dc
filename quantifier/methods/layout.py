"""How a method describes its factor tables, so that one editor can show, check and change them all."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from quantifier.methods.factors import Address, Factor, FactorSet

MOST_ROWS = 100
_LARGEST = Decimal(10) ** 9


INPUT_PLACES = 8
"""The most decimal places that a method's input may have."""


@dataclass(frozen=True)
class Quantity:
    """What a cell holds, and which values are possible."""

    label: str
    unit: str
    least: Decimal | int = 0
    most: Decimal | int = _LARGEST
    above_least: bool = False
    required: bool = True

    def why_not(self, value: Decimal) -> str | None:
        if self.above_least and value <= self.least:
            return f"It must be more than {self.least:,}."
        if value < self.least:
            return "It cannot be negative." if self.least == 0 else f"It cannot be less than {self.least:,}."
        unit = "%" if self.unit == "percent" else f" ({self.unit})"
        return f"It cannot be more than {self.most:,}{unit}." if value > self.most else None


@dataclass(frozen=True)
class KeyPart:
    """One of the names that make up a row's key. `known` maps the usual ones to their labels."""

    label: str
    known: Mapping[str, str]
    find: Callable[[str], str] | None = None
    """The key that a typed name means, where a label is not the only way to write it. May raise ValueError."""
    headings: tuple[str, ...] = ()
    """What a spreadsheet may call its column, besides the label."""
    kind_headings: tuple[str, ...] = ()
    """The headings of a column that says what kind of thing the name is, where one name can be several."""


@dataclass(frozen=True)
class TableLayout:
    """Either a grid of `columns`, or a list of `entries` with one value each."""

    key: str
    title: str
    description: str
    row_heading: str = "Input"
    columns: Mapping[str, Quantity] = field(default_factory=dict)
    entries: Mapping[str, Quantity] = field(default_factory=dict)
    fixed_rows: Mapping[str, str] = field(default_factory=dict)
    key_parts: tuple[KeyPart, ...] = ()
    """Given for a grid whose rows an admin may add and drop."""
    name_row: Callable[[str], str] = str
    most_rows: int = MOST_ROWS

    def row_keys(self, factor_set: FactorSet) -> list[str]:
        return list(self.entries or self.fixed_rows or factor_set.rows(self.key))

    def row_label(self, row: str) -> str:
        return self.entries[row].label if self.entries else self.fixed_rows.get(row) or self.name_row(row)

    def quantities(self, row: str) -> Mapping[str, Quantity]:
        return {"value": self.entries[row]} if self.entries else self.columns

    def cells(self, row: str) -> Iterator[tuple[Address, Quantity]]:
        return ((Address(self.key, row, column), quantity) for column, quantity in self.quantities(row).items())


@dataclass(frozen=True)
class Findings:
    problems: list[str] = field(default_factory=list)
    """The faults that stop a set from being published."""
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Layout:
    tables: tuple[TableLayout, ...]
    review: Callable[[FactorSet, FactorSet], Findings] = lambda draft, previous: Findings()
    """The method's own checks on a draft, beyond those that every table gets."""
    derive: Callable[[FactorSet], Mapping[Address, Factor]] | None = None
    """Gives the factors that the method's model would change, if it has a model."""
    title: str = ""
    """The method's name, for people."""

    def table(self, key: str) -> TableLayout:
        return {table.key: table for table in self.tables}[key]

    def quantity(self, address: Address) -> Quantity:
        return self.table(address.table).quantities(address.row)[address.column]

    def name(self, address: Address) -> str:
        table = self.table(address.table)
        label = self.quantity(address).label
        return label if table.entries else f"{table.row_label(address.row)}: {label}"
