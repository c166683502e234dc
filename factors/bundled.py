"""The factor sets that ship as data files. Reading them needs no database."""

import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from quantifier.methods.factors import Basis, Factor, FactorSet, Table

DEFAULT_NAMES = {"woodsmoke": "woodsmoke-2021-22"}


@cache
def bundled_sets() -> tuple[FactorSet, ...]:
    sets = (_read(path) for path in (Path(__file__).parent / "data").glob("*.toml"))
    return tuple(sorted(sets, key=lambda factor_set: (factor_set.name, factor_set.version)))


def bundled_set(method: str, name: str | None = None) -> FactorSet:
    """The newest version of `name`, or the exact one if `name` is a reference like "name.v1"."""
    wanted = name or DEFAULT_NAMES[method]
    candidates = [factor_set for factor_set in bundled_sets() if factor_set.method == method]
    for factor_set in reversed(candidates):
        if wanted in (factor_set.name, factor_set.reference):
            return factor_set
    known = ", ".join(dict.fromkeys(factor_set.name for factor_set in candidates))
    raise LookupError(f"There is no bundled {method} factor set named “{wanted}”. Use one of: {known}.")


def _read(path: Path) -> FactorSet:
    data = tomllib.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)
    tables = {name: _table(table) for name, table in data.pop("tables").items()}
    return FactorSet(**data, tables=tables)


def _table(table: dict[str, Any]) -> Table:
    return {
        row: {
            column["key"]: Factor(Decimal(value), column["unit"], column["source"], Basis(table["basis"]))
            for column, value in zip(table["columns"], values, strict=True)
        }
        for row, values in table["rows"].items()
    }
