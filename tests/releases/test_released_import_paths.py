import re
import subprocess
import sys
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import pytest
from quantifier.moved import MODULES, NAMES

from tests.hosting.server import ROOT
from tests.ledger.support import put, voucher, waiting


def test_every_released_function_and_class_is_at_its_path():
    released = [line.split() for line in Path(__file__).with_name("public-names.txt").read_text().splitlines()]
    found = [(import_module(module), names) for module, *names in released if module != "projects.demo.settings"]
    assert [(module, name) for module, names in found for name in names if not hasattr(module, name)] == []


def test_an_old_path_gives_the_module_itself_and_leaves_it_its_own_name():
    moved = {old: new for old, new in MODULES.items() if new}
    assert [old for old, new in moved.items() if import_module(old) is not import_module(new)] == []
    assert [import_module(old).__spec__.name for old in moved] == list(moved.values())


def test_a_name_that_left_its_module_is_the_same_object():
    for old, went in NAMES.items():
        for new, names in went.items():
            assert all(getattr(import_module(old), name) is getattr(import_module(new), name) for name in names.split())
        with pytest.raises(AttributeError, match="never_there"):
            _ = import_module(old).never_there


def test_each_way_to_import_works_first_in_a_new_process_and_without_django():
    program = """
import quantifier.spreadsheets.numbers
from quantifier.methods import woodsmoke_model
from quantifier.methods.devices import ChangeOutType
from quantifier.methods.woodsmoke import devices, model
assert (quantifier.spreadsheets.numbers.parse_count("1,200"), woodsmoke_model) == (1200, model)
assert ChangeOutType is devices.ChangeOutType and "django" not in __import__("sys").modules
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_our_own_code_uses_only_the_new_paths():
    old = {*MODULES, *(f"{m}.{name}" for m, went in NAMES.items() for names in went.values() for name in names.split())}
    used = set()
    for path in (path for top in ("quantifier", "factors", "projects") for path in (ROOT / top).rglob("*.py")):
        for module, names in re.findall(r"from ([\w.]+) import (\([^)]*\)|.*)", path.read_text()):
            used |= {module, *(f"{module}.{name}" for name in re.findall(r"\w+", re.sub(r" as \w+", "", names)))}
    assert ("projects.estimates.workflow" in used, used & old) == (True, set())


def test_the_ledgers_digest_is_still_given_though_it_is_no_longer_stored(owner, award):
    from projects.ledger import digest
    from projects.models import LedgerDigest, VoucherFault

    put(owner, award.project, voucher(total_cost=Decimal(2000)), waiting("W"))
    figures = digest.refresh(award.project)
    assert ["over-cost", False, "Amount over the total cost", 1, ["V-1"]] in figures["checks"]
    assert (figures["chores"]["in-line"], len(figures["newest"])) == ([1, ["W"]], 2)
    assert (LedgerDigest.objects.all().delete()[0], list(VoucherFault.objects.filter(code="over-cost"))) == (0, [])
