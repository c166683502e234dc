"""Stand-ins for `quantifier.moved` and `projects.moved`, the tables of an earlier release."""

from quantifier.compat.hook import old_modules, old_names


def moved(old: str, new: str, names: str) -> dict[str, str]:
    return {old + name: f"{new}.{name}" for name in names.split()}


def _names_that_only_moved(rows: dict[str, str]) -> dict[str, str]:
    by_module: dict[str, list[str]] = {}
    for old, new in rows.items():
        module, _, name = new.partition(":")
        if name == old:
            by_module.setdefault(module, []).append(name)
    return {module: " ".join(names) for module, names in by_module.items()}


MODULES = old_modules
NAMES = {module: _names_that_only_moved(rows) for module, rows in old_names.items()}
