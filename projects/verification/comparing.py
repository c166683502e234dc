"""The printed values in data/, each beside its result and held to its tolerance."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from factors.bundled import bundled_set
from projects.verification.cases import CASES, DATA, Results
from quantifier import formats
from quantifier.methods.factors import FactorSet

_IN_ORDER = ("woodsmoke-2021-22", "woodsmoke-2018-19", "lawn-garden", "hearths", "inventory")


@dataclass(frozen=True)
class CheckedFigure:
    row: str
    column: str
    printed: Decimal
    right: Decimal
    """What it is held to: as printed, unless that is an erratum."""
    computed: Decimal | None
    allowed: Decimal

    @property
    def holds(self) -> bool:
        return self.computed is not None and abs(self.computed - self.right) <= self.allowed

    def _written(self, value: Decimal, more_places: int = 2, sign: str = "") -> str:
        places = max(-int(self.printed.as_tuple().exponent), 0) + more_places
        return f"{round(value, places) + 0:{sign},.{places}f}"

    @cached_property
    def cells(self) -> tuple[str, str, str, str]:
        """Printed, computed, the difference and the tolerance."""
        printed = self._written(self.printed, 0)
        if self.right != self.printed:
            printed += f" (should be {self._written(self.right, 0)})"
        if self.computed is None:
            return printed, formats.NOT_AVAILABLE, "", self._written(self.allowed)
        difference = self._written(self.computed - self.right, sign="+")
        return printed, self._written(self.computed), difference, self._written(self.allowed)


@dataclass(frozen=True)
class CheckedTable:
    title: str
    tolerance: str
    erratum: str
    is_fitted: bool
    """Whether its inputs were fitted to give these figures, so agreement is no independent proof."""
    comparisons: Sequence[CheckedFigure]

    @cached_property
    def failures(self) -> list[CheckedFigure]:
        return [each for each in self.comparisons if not each.holds]


@dataclass(frozen=True)
class Document:
    factor_set: FactorSet
    note: str
    tables: Sequence[CheckedTable]

    @property
    def count(self) -> int:
        return sum(len(table.comparisons) for table in self.tables)

    @property
    def failures(self) -> int:
        return sum(len(table.failures) for table in self.tables)


def verify() -> list[Document]:
    """Runs every method afresh, on the bundled factors."""
    return [_document(name) for name in _IN_ORDER]


@cache
def _printed(name: str) -> Mapping[str, Any]:
    return tomllib.loads((DATA / f"{name}.toml").read_text("utf-8"), parse_float=Decimal)


def _document(name: str) -> Document:
    printed = _printed(name)
    factor_set = bundled_set(printed["method"], name)
    tables = printed.get("tables", ())
    results = {case: CASES[case](factor_set) for case in {table["case"] for table in tables}}
    return Document(factor_set, printed.get("note", ""), [_table(table, results[table["case"]]) for table in tables])


def _table(table: Mapping[str, Any], results: Results) -> CheckedTable:
    """A figure may be off by half of its last digit, plus its table's `percent`, plus its column's `within`."""
    percent = Decimal(table.get("percent", 0))
    within = table.get("within", {})
    comparisons = []
    for row, figures in table["rows"].items():
        corrected = table.get("corrected", {}).get(row, figures)
        computed = results.get(row, {})
        for (column, name), printed, right in zip(table["columns"].items(), figures, corrected, strict=True):
            half_a_digit = Decimal(5).scaleb(int(Decimal(printed).as_tuple().exponent) - 1)
            half_a_digit *= column not in table.get("exact", ())
            allowed = half_a_digit + abs(right) * percent / 100 + within.get(column, within.get("others", 0))
            comparisons.append(
                CheckedFigure(row, column, Decimal(printed), Decimal(right), computed.get(name), allowed)
            )
    by_column = (f"{n:,}" if name == "others" else f"{n:,} for {name.partition(',')[0]}" for name, n in within.items())
    more = filter(None, [f"{percent}%" if percent else "", " or ".join(by_column)])
    tolerance = ", plus ".join(["Half of the last printed digit", *more]) + "."
    reason = table.get("why", "")
    return CheckedTable(
        table["title"],
        f"{tolerance} {reason}".strip(),
        table.get("erratum", ""),
        table.get("fitted", False),
        comparisons,
    )
