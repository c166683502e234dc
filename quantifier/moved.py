"""Keeps released import paths working. Each old path gives the very module that the new one does.

The project's own code uses only the new paths. `projects/moved.py` adds its rows to this table.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any


def moved(old: str, new: str, names: str) -> dict[str, str]:
    """Modules that kept their names: `old` is all that came before each, and `new` is its package now."""
    return {old + name: f"{new}.{name}" for name in names.split()}


_METHODS, _SHEETS = "quantifier.methods.", "quantifier.spreadsheets."
MODULES = {
    **moved(_METHODS, f"{_METHODS}woodsmoke", "co_benefits devices explanation"),
    **moved(f"{_METHODS}woodsmoke_", f"{_METHODS}woodsmoke", "model review tables"),
    **moved(f"{_METHODS}hearths_", f"{_METHODS}hearths", "tables"),
    **moved(f"{_METHODS}inventory_", f"{_METHODS}inventory", "changes fuel tables"),
    **moved(f"{_METHODS}lawn_garden_", f"{_METHODS}lawn_garden", "tables"),
    **moved(_SHEETS, f"{_SHEETS}opening", "limits sheet speed text workbook workbook_patches workbook_process"),
    **moved(_SHEETS, f"{_SHEETS}cells", "columns dates device_names numbers places"),
    **moved(_SHEETS, f"{_SHEETS}tables", "calculation_book change_outs factor_grid factor_table method_files tracts"),
    **moved(_SHEETS, f"{_SHEETS}tables", "hearths_file inventory_file lawn_garden_file woodsmoke_file"),
    **moved(_SHEETS, f"{_SHEETS}tables", "voucher_sheets vouchers"),
}
NAMES = {
    f"{_SHEETS}cells.columns": {f"{_SHEETS}cells.table": "Wording Table read_table read_columns"},
    f"{_SHEETS}opening.sheet": {f"{_SHEETS}opening.wording": "words", f"{_SHEETS}opening.personal": "is_personal"},
    f"{_SHEETS}tables.vouchers": {
        f"{_SHEETS}cells.stages": "ACTIVE VOID STATUSES",
        f"{_SHEETS}tables.vouchers.record": "DASHES",
        f"{_SHEETS}tables.vouchers.columns": "LONGEST_ID LONGEST_MODEL MOST_DOLLARS EMISSION_RATE RATE_PLACES "
        "parse_id parse_model parse_amount voucher_columns",
    },
}
"""Where a module was split: by the module as it is now called, the names that left it for each other one."""


class _Alias(Loader):
    def exec_module(self, module: ModuleType) -> None:
        if new := MODULES[module.__name__]:  # without one, it is a package that everything has left
            sys.modules[module.__name__] = import_module(new)


def _moved_name(module: str, name: str) -> Any:
    for new, names in NAMES[module].items():
        if name in names.split():
            return getattr(import_module(new), name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _Split(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__)
        super().exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, _Alias(), is_package=not MODULES[name])
        if name in NAMES and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _Split(name, spec.origin)
            return spec
        return None


sys.meta_path.insert(0, _Finder())
