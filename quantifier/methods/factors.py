"""A factor set as the methods see it, whether it came from a bundled file or the database."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum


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


Table = Mapping[str, Mapping[str, Factor]]
"""Factors by row, then by column."""


@dataclass(frozen=True)
class FactorSet:
    method: str
    name: str
    version: int
    title: str
    citation: str
    tables: Mapping[str, Table]

    def __str__(self) -> str:
        return version_label(self.title, self.version)

    @property
    def reference(self) -> str:
        return version_reference(self.name, self.version)


def version_label(title: str, version: int) -> str:
    return f"{title}, version {version}"


def version_reference(name: str, version: int) -> str:
    """How links and commands name one exact version."""
    return f"{name}.v{version}"
