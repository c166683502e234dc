"""A factor set as the methods see it, whether it came from a bundled file or the database."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, Self

FACTOR_PLACES = 12


class Basis(StrEnum):
    PUBLISHED = "published"
    RECONSTRUCTED = "reconstructed"
    ASSUMED = "assumed"


@dataclass(frozen=True)
class Factor:
    value: Decimal
    unit: str
    source: str
    basis: Basis


class Address(NamedTuple):
    table: str
    row: str
    column: str = "value"


Table = Mapping[str, Mapping[str, Factor]]
"""Factors by row, then by column. A factor that is missing has no entry."""


@dataclass(frozen=True)
class FactorSet:
    method: str
    name: str
    version: int
    title: str
    citation: str
    tables: Mapping[str, Table]
    eligibility: str = ""
    """Why some things have no factors here. Shown when one is refused."""

    def __str__(self) -> str:
        return version_label(self.title, self.version)

    @property
    def reference(self) -> str:
        return version_reference(self.name, self.version)

    @cached_property
    def worked_out(self) -> dict[Any, Any]:
        """A place where a method may keep what follows from these factors alone."""
        return {}

    def rows(self, table: str) -> Table:
        return self.tables.get(table, {})

    def get(self, address: Address) -> Factor | None:
        return self.rows(address.table).get(address.row, {}).get(address.column)

    def cells(self) -> Iterator[tuple[Address, Factor]]:
        for table, rows in self.tables.items():
            for row, columns in rows.items():
                for column, factor in columns.items():
                    yield Address(table, row, column), factor

    def with_factors(self, factors: Mapping[Address, Factor | None]) -> "FactorSet":
        """A copy with these cells set, or cleared by None. Their rows are added as needed."""
        tables = {table: {row: dict(columns) for row, columns in rows.items()} for table, rows in self.tables.items()}
        for (table, row, column), factor in factors.items():
            columns = tables.setdefault(table, {}).setdefault(row, {})
            if factor:
                columns[column] = factor
            else:
                columns.pop(column, None)
        return replace(self, tables=tables)

    def without_row(self, table: str, row: str) -> "FactorSet":
        kept = {key: columns for key, columns in self.rows(table).items() if key != row}
        return replace(self, tables={**self.tables, table: kept})


def version_label(title: str, version: int) -> str:
    return f"{title}, version {version}"


def version_reference(name: str, version: int) -> str:
    """How links and commands name one exact version."""
    return f"{name}.v{version}"


class Caveat(str):
    """A note that must go wherever its result does: that the result rests on more than published factors."""

    among_others: str
    """Its wording where these results are added to others."""

    def __new__(cls, text: str, among_others: str = "") -> Self:
        caveat = super().__new__(cls, text)
        caveat.among_others = among_others or text
        return caveat


def caveats_among(notes: Iterable[str]) -> list[Caveat]:
    return [note for note in notes if isinstance(note, Caveat)]
