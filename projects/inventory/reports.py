"""An inventory as its page, its PDF and its workbook show it."""

from dataclasses import replace
from typing import Any

from projects.models import Inventory
from projects.reports.calculation import marked
from quantifier.charts import Chart, bar_chart
from quantifier.methods.calculation import Calculation, listed
from quantifier.methods.inventory import METHOD, PM25, YEARLY, Emissions
from quantifier.methods.inventory.changes import NetChange, program_effect
from quantifier.methods.inventory.tables import CHANGE_OUTS, MONTHS, OPTIONAL, REQUIRED
from quantifier.spreadsheets.tables.calculation_book import calculation_workbook


def emissions_of(inventory: Inventory) -> Emissions:
    emissions = inventory.emissions()
    outside = [county.name for county in inventory.counties if county.name not in inventory.district.counties]
    notes = [f"Outside {inventory.district}: {listed(outside)}."] * bool(outside)
    return replace(emissions, notes=[*emissions.notes, *notes])


def monthly_chart(emissions: Emissions) -> Chart | None:
    matrix, place = emissions.by_month, YEARLY.index(PM25)
    if matrix is None:
        return None
    values = ((row.label, row.cells[place].value) for row in matrix.rows)
    return bar_chart(f"PM2.5 {matrix.title[0].lower()}{matrix.title[1:]}", matrix.measures[place], values)


def figures(emissions: Emissions) -> dict[str, Any]:
    """What the templates need beside the emissions themselves."""
    counties, optional = [each.county for each in emissions.counties], OPTIONAL | MONTHS
    return {
        "folder": METHOD,
        "benefits": emissions,
        "months": monthly_chart(emissions),
        "effect": program_effect(emissions),
        "inputs": [
            (title, list(columns.values()), [(c, [c.values.get(key, 0) for key in columns]) for c in counties])
            for title, columns in (("Homes and devices", REQUIRED), ("Change-outs", CHANGE_OUTS))
        ],
        "own_values": [(c, [(q, c.values[key]) for key, q in optional.items() if key in c.values]) for c in counties],
    }


def _title(inventory: Inventory) -> str:
    return f"{inventory}, {inventory.year}"


def inventory_workbook(inventory: Inventory) -> bytes:
    title = _title(inventory) if inventory.is_example else marked(_title(inventory))
    heading = [title, f"{inventory.district}. Factor set: {inventory.factor_set}", *filter(None, [inventory.notes])]
    emissions = emissions_of(inventory)
    effect = program_effect(emissions)
    calculations: dict[str, Calculation] = {"": emissions, **({"No program": effect.without} if effect else {})}
    matrices = [*emissions.matrices, *([effect.summary, effect.by_county] if effect else [])]
    return calculation_workbook(calculations, matrices, heading, emissions.notes)


def change_notes(inventory: Inventory, baseline: Inventory, change: NetChange) -> list[str]:
    notes = ["Each change is this inventory less the baseline, so a fall in emissions is negative."]
    for side, only in (("this inventory", change.only_after), ("the baseline", change.only_before)):
        notes += [f"Left out, being only in {side}: {listed(only)}."] * bool(only)
    if inventory.factor_set != baseline.factor_set:
        notes.append(f"The two use different factors: {inventory.factor_set}, against {baseline.factor_set}.")
    return notes


def change_workbook(
    inventory: Inventory, baseline: Inventory, sides: tuple[Emissions, Emissions], change: NetChange, notes: list[str]
) -> bytes:
    heading = [
        marked("Net change in emissions"),
        f"This inventory: {_title(inventory)}",
        f"Baseline: {_title(baseline)}",
    ]
    return calculation_workbook({"Baseline": sides[0], "This": sides[1]}, change.matrices, heading, notes)
