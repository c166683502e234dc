"""The factor sets that ship as data files. Reading them needs no database.

A table names a source for each column. A cell is a number, or [number, source] where its source is another.
"""

import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from quantifier.methods.factors import Address, Basis, Factor, FactorSet
from quantifier.methods.registry import LAYOUTS

DEFAULT_NAMES = {method: method for method in LAYOUTS} | {"woodsmoke": "woodsmoke-2021-22"}
_DATA = Path(__file__).parent / "data"


@cache
def bundled_sets() -> tuple[FactorSet, ...]:
    return tuple(sorted(map(_read, _DATA.glob("*.toml")), key=lambda each: (each.name, each.version)))


def bundled_set(method: str, name: str | None = None) -> FactorSet:
    """The newest version of `name`, or the exact one if `name` is a reference like "name.v1"."""
    wanted = name or DEFAULT_NAMES[method]
    candidates = [factor_set for factor_set in bundled_sets() if factor_set.method == method]
    for factor_set in reversed(candidates):
        if wanted in (factor_set.name, factor_set.reference):
            return factor_set
    known = ", ".join(dict.fromkeys(factor_set.name for factor_set in candidates))
    raise LookupError(f"There is no bundled {method} factor set named “{wanted}”. Use one of: {known}.")


def _toml(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)


def _read(path: Path) -> FactorSet:
    data = _toml(path)
    factors: dict[Address, Factor] = {}
    for part in (data, *(_toml(_DATA / "parts" / name) for name in data.get("include", []))):
        for key, table in part["tables"].items():
            for row, cells in table["rows"].items():
                for (column, usual), cell in zip(table["columns"].items(), cells, strict=True):
                    value, source = cell if isinstance(cell, list) else (cell, usual)
                    address = Address(key, row, column)
                    cited = part["sources"][source]
                    quantity = LAYOUTS[data["method"]].quantity(address)
                    factors[address] = Factor(Decimal(value), quantity.unit, cited["text"], Basis(cited["basis"]))
    details = {name: data[name] for name in ("method", "name", "version", "title", "citation")}
    return FactorSet(**details, tables={}, eligibility=data.get("eligibility", "")).with_factors(factors)
