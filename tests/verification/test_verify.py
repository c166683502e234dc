import io
from copy import deepcopy
from dataclasses import replace
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from factors.bundled import bundled_set
from quantifier.methods.factors import Address
from tests.support import text


def verify():
    call_command("verify", stdout=(output := io.StringIO()))
    return " ".join(output.getvalue().split())


def change(monkeypatch, method, address):
    """Raises one bundled factor by 3%."""

    def changed(of, name):
        factor_set = bundled_set(of, name)
        tables = deepcopy(factor_set.tables)
        if name == method:
            row = tables[address.table][address.row]
            row[address.column] = replace(row[address.column], value=row[address.column].value * Decimal("1.03"))
        return replace(factor_set, tables=tables)

    monkeypatch.setattr("projects.verification.comparing.bundled_set", changed)


def test_every_printed_figure_agrees_and_no_database_is_needed():
    printed = verify()
    assert printed.endswith("figures agree, within the stated tolerances.")
    for words in ("Table A-12", "Table 12: the net total", "-151 (should be 151) 151.12", "no independent proof"):
        assert words in printed


@pytest.mark.parametrize(
    ("method", "address", "table"),
    [
        ("woodsmoke-2021-22", Address("change_outs", "fireplace/pellet", "pm25_lb"), "Equations 2 to 6"),
        ("lawn-garden", Address("equipment", "commercial-chainsaw", "horsepower"), "Examples 1 and 2"),
        ("hearths", Address("usage", "great-basin-valleys-air-basin/multi-family", "stove_wood_lb"), "The example"),
        ("inventory", Address("constants", "tons_per_cord"), "Table A-12"),
    ],
)
def test_a_changed_factor_fails_it(monkeypatch, method, address, table):
    change(monkeypatch, method, address)
    with pytest.raises(CommandError, match=f"outside the tolerance, in: .*{table}"):
        verify()


def test_the_public_page_runs_the_methods_on_each_visit(client, db, monkeypatch):
    page = text(client.get("/verification/"))
    assert ("figures agree, within" in page, "OUTSIDE" in page, "No independent proof" in page) == (True, False, True)
    assert "Erratum. The example prints 0.005 ton per lb" in page
    change(monkeypatch, "inventory", Address("constants", "tons_per_cord"))
    page = text(client.get("/verification/"))
    assert ("figures are outside the tolerance" in page, "OUTSIDE" in page) == (True, True)
