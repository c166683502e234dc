"""The import hook that makes a table of old names work.

Each row leads from an old name to today's, in one of three forms:

    "old.module": "new.module"                    or "", for a package that everything has left
    "module:old_name": "other.module:new_name"    or ":new_name", in the same module
    "module:Class.old_member": ".new_member"      or "other.module:stand_in"

Before a colon, modules and classes go by today's names. An old name gives the very object that the new one does.
"""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

old_modules: dict[str, str] = {}
old_names: dict[str, dict[str, str]] = defaultdict(dict)
"""The rows with a colon, by module."""


def install(table: Mapping[str, str]) -> None:
    for old, new in table.items():
        module, _, name = old.partition(":")
        if name:
            old_names[module][name] = module + new if new.startswith(":") else new
            continue
        old_modules[old] = new
        # `from old_package import old_module` looks under the package's new name.
        package, _, last_part = old.rpartition(".")
        if table.get(package) and f"{table[package]}.{last_part}" != new:
            old_modules[f"{table[package]}.{last_part}"] = new
    if _Finder not in map(type, sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in old_modules:
            return ModuleSpec(name, _OldModuleLoader(), is_package=not old_modules[name])
        if name in old_names:
            spec = PathFinder.find_spec(name, path)
            if spec and spec.origin:
                spec.loader = _OldNamesLoader(name, spec.origin)
            return spec
        return None


class _OldModuleLoader(Loader):
    """Gives today's module in place of the one that was asked for."""

    def exec_module(self, module: ModuleType) -> None:
        if new := old_modules[module.__name__]:
            sys.modules[module.__name__] = import_module(new)


class _OldNamesLoader(SourceFileLoader):
    """Loads a module, and adds the names that it and its classes used to have."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_find_old_name, module.__name__)
        super().exec_module(module)
        for old, new in old_names[module.__name__].items():
            class_name, _, member = old.partition(".")
            if member:
                setattr(getattr(module, class_name), member, _OldMember(new))


def _find_old_name(module: str, name: str) -> Any:
    if name not in old_names[module]:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return resolve_name(old_names[module][name])


class _OldMember:
    """A method or property under its old name. A stand-in is imported only once it is used."""

    def __init__(self, new: str) -> None:
        self.new = new

    def __get__(self, instance: object, owner: type) -> Any:
        if self.new.startswith("."):
            return getattr(owner if instance is None else instance, self.new.removeprefix("."))
        return resolve_name(self.new).__get__(instance, owner)
