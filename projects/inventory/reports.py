"""An inventory as its page, its PDF and its workbook show it."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.utils.safestring import SafeString

from projects.models import Inventory
from projects.reports.calculation import marked
from quantifier.charts import Chart, bar_chart
from quantifier.line_charts import Series, line_chart
from quantifier.maps import county_map
from quantifier.methods.calculation import listed
from quantifier.methods.inventory import CODES, DAILY, METHOD, PM25, WINTER_PM25, YEARLY, Emissions
from quantifier.methods.inventory.changes import NetChange
from quantifier.methods.inventory.report import Report, report
from quantifier.methods.inventory.tables import (
    CHANGE_OUTS,
    MONTHS,
    NEW_DEVICES,
    OLD_DEVICES,
    OPTIONAL,
    REQUIRED,
)
from quantifier.methods.layout import Quantity
from quantifier.methods.places import slug
from quantifier.spreadsheets.tables.calculation_book import calculation_workbook

_OF_PM25 = YEARLY.index(PM25)
_MOST_FACTORS_PRINTED = 120


def emissions_of(inventory: Inventory) -> Report:
    emissions = report(inventory.emissions(), inventory.baseline, inventory.forecast)
    outside = [county.name for county in inventory.counties if county.name not in inventory.district.counties]
    notes = [f"Outside {inventory.district}: {listed(outside)}."] if outside else []
    if early := sorted({str(each.year) for each in inventory.forecast if each.year <= inventory.year}):
        notes.append(f"The forecast has factors for {listed(early)}, which is not after the inventory's own year.")
    return replace(emissions, notes=[*emissions.notes, *notes])


def monthly_chart(emissions: Emissions) -> Chart | None:
    if (matrix := emissions.daily_by_month) is None:
        return None
    values = ((row.label, row.cells[_OF_PM25].value) for row in matrix.rows)
    return bar_chart(f"PM2.5, {matrix.title[0].lower()}{matrix.title[1:]}", DAILY[_OF_PM25], values)


def forecast_chart(emissions: Report, base_year: int | None) -> SafeString:
    """A file alone does not say which its base year is."""
    base, *later = emissions.forecast.matrices[0].rows if emissions.forecast else [None]
    years = {base_year: base} | {int(row.label): row for row in later if row}
    points = [(date(year, 1, 1), row.cells[_OF_PM25].value) for year, row in years.items() if year and row]
    return line_chart("PM2.5 forecast, tons a year", PM25, [Series("PM2.5", sorted(points))])


def figures(emissions: Emissions, inventory: Inventory | None = None, base_year: int | None = None) -> dict[str, Any]:
    """What the templates need beside the emissions themselves. With the `inventory`, counties link to their pages."""
    found = emissions if isinstance(emissions, Report) else report(emissions)
    counties = [each.county for each in found.counties]
    optional = OPTIONAL | MONTHS
    converted = [each for each in counties if each.has_conversions]
    start = inventory and f"{inventory.get_absolute_url()}counties/"
    link = (lambda name: f"{start}{slug(name)}/") if start else None
    by_county = {each.name: each.results[PM25].value for each in found.workings}
    winter = found.effect and found.effect.winter
    factors = found.forecast.factors if found.forecast else ()
    names = {code.key: code.name for code in CODES}
    return {
        "folder": METHOD,
        "benefits": found,
        "counties_url": start,
        "winter": found.total.results[WINTER_PM25],
        "average_day": found.total.results[DAILY[_OF_PM25]],
        "winter_reduction": winter and winter.rows[-1].cells[_OF_PM25],
        "map": county_map(by_county, PM25, link, others="Not in this inventory"),
        "months": monthly_chart(found),
        "effect": found.effect,
        "forecast_chart": forecast_chart(found, inventory.year if inventory else base_year),
        "forecast_factors": len(factors) <= _MOST_FACTORS_PRINTED and [(each, names[each.code]) for each in factors],
        "inputs": [
            ("Homes and devices", REQUIRED.values(), [(c, [c.values[key] for key in REQUIRED]) for c in counties]),
            ("Change-outs", CHANGE_OUTS.values(), [(c, c.change_outs.values()) for c in counties]),
            *(
                (
                    f"What the {old} were changed to",
                    [Quantity(name.capitalize(), "devices") for name in NEW_DEVICES.values()],
                    [(c, [c.values.get(f"{old}_to_{new}", 0) for new in NEW_DEVICES]) for c in converted],
                )
                for old in OLD_DEVICES
                if converted
            ),
        ],
        "own_values": [(c, [(q, c.values[key]) for key, q in optional.items() if key in c.values]) for c in counties],
    }


def _title(inventory: Inventory) -> str:
    return f"{inventory}, {inventory.year}"


def inventory_workbook(inventory: Inventory) -> bytes:
    title = _title(inventory) if inventory.is_example else marked(_title(inventory))
    heading = [title, f"{inventory.district}. Factor set: {inventory.factor_set}", *filter(None, [inventory.notes])]
    if inventory.baseline:
        heading.append(f"Baseline: {inventory.baseline_name}")
    emissions = emissions_of(inventory)
    return calculation_workbook({"": emissions, **emissions.others}, emissions.matrices, heading, emissions.notes)


def change_notes(inventory: Inventory, baseline: Inventory, change: NetChange) -> list[str]:
    differ = f"The two use different factors: {inventory.factor_set}, against {baseline.factor_set}."
    notes = list(change.notes)
    if inventory.factor_set != baseline.factor_set:
        notes.append(differ)
    return notes


def change_workbook(
    inventory: Inventory, baseline: Inventory, sides: tuple[Emissions, Emissions], change: NetChange, notes: list[str]
) -> bytes:
    heading = [
        marked("Net change in emissions"),
        f"This inventory: {_title(inventory)}",
        f"Baseline: {_title(baseline)}",
    ]
    before, after = sides
    return calculation_workbook({"Baseline": before, "This": after}, change.matrices, heading, notes)
