"""Every name of a release still works, and the project's own code uses none of the old ones."""

import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

from quantifier.compat.hook import old_modules, old_names
from tests.hosting.server import ROOT

RELEASED = [line.split(" ", 2) for line in Path(__file__).with_name("public-names.txt").read_text().splitlines()]


def accepts(function, call):
    """Whether it takes a release's longest call by position, and its shortest by keyword."""
    signature = inspect.signature(function)
    try:
        signature.bind(*call["positional"], **dict.fromkeys(call["keywords"]))
        signature.bind(**dict.fromkeys(call["required"]))
    except TypeError:
        return False
    return True


def fault_of(module, name, kind):
    try:
        found = resolve_name(f"{module}:{name}")
    except (ImportError, AttributeError) as error:
        return f"{module}:{name}: {error}"
    if kind == "class" and not inspect.isclass(found):
        return f"{module}:{name} is no class"
    if kind.startswith("(") and not (callable(found) and accepts(found, parameters_of(kind))):
        return f"{module}:{name} no longer takes {kind}"
    return None


def parameters_of(written):
    """From "(a, b=, *, c)", where = marks a default."""
    positional, _, keywords = written.strip("()").partition("*")
    names = re.findall(r"\w+", positional), re.findall(r"\w+", keywords)
    return {"positional": names[0], "keywords": names[1], "required": re.findall(r"(\w+)\b(?!=)", written)}


@pytest.mark.real_pdf  # or `print_html` would be the tests' own
def test_every_released_name_is_at_its_path_and_takes_its_arguments():
    assert len(RELEASED) > 2000
    faults = [fault_of(*row) for row in RELEASED]
    assert [fault for fault in faults if fault] == []


def test_that_check_finds_a_name_that_is_gone_or_takes_other_arguments():
    assert fault_of("quantifier.formats", "number", "(value, measure, *, signed=)") is None
    for name, kind in (("gone", "class"), ("money", "class"), ("money", "(amount)"), ("number", "(value)")):
        assert fault_of("quantifier.formats", name, kind)


def test_an_old_path_gives_the_module_itself_and_leaves_it_its_own_name():
    moved = {old: new for old, new in old_modules.items() if new}
    assert [old for old, new in moved.items() if import_module(old) is not import_module(new)] == []
    assert [import_module(old).__spec__.name for old in moved] == list(moved.values())


def test_an_old_name_is_the_same_object_as_the_new_one():
    for module, rows in old_names.items():
        for old, new in rows.items():
            if new.startswith("."):
                new = f"{module}:{old.partition('.')[0]}{new}"
            assert resolve_name(f"{module}:{old}") is resolve_name(new), (module, old)
        with pytest.raises(AttributeError, match="never_there"):
            _ = import_module(module).never_there


def test_each_way_to_import_works_first_in_a_new_process_and_without_django():
    program = """
import quantifier.spreadsheets.numbers
from quantifier.methods import woodsmoke_model
from quantifier.methods.devices import ChangeOutType
from quantifier.methods.woodsmoke import devices, model
from quantifier.spreadsheets.tables.vouchers import staging
from quantifier.spreadsheets.tables.vouchers.record import BLANK
assert (quantifier.spreadsheets.numbers.parse_count("1,200"), woodsmoke_model) == (1200, model)
assert BLANK.but(stage="paid").status == "active" and callable(staging.settle)
assert ChangeOutType is devices.ChangeOutType and "django" not in __import__("sys").modules
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_renamed_package_still_gives_its_modules_by_their_old_names():
    from projects.standing import access, approved

    assert (access.__name__, approved.__name__) == ("projects.state.permissions", "projects.state.approved")


def test_our_own_code_uses_only_the_new_names():
    old = {*old_modules, *(f"{module}.{name}" for module, rows in old_names.items() for name in rows)}
    used = set()
    for path in (path for top in ("quantifier", "factors", "projects") for path in (ROOT / top).rglob("*.py")):
        for module, names in re.findall(r"from ([\w.]+) import (\([^)]*\)|.*)", path.read_text()):
            used |= {module, *(f"{module}.{name}" for name in re.findall(r"\w+", re.sub(r" as \w+", "", names)))}
    assert ("projects.estimates.workflow" in used, used & old) == (True, set())
