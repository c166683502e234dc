"""The documents' own inputs, run through the real methods. Each gives its results by row, and then by name."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from quantifier.methods import hearths, inventory, lawn_garden, woodsmoke
from quantifier.methods.calculation import Working
from quantifier.methods.factors import Address, FactorSet
from quantifier.methods.inventory import CODES, EMITTED, County
from quantifier.methods.inventory.changes import Baseline, net_change
from quantifier.methods.inventory.fuel import FIREPLACES
from quantifier.methods.inventory.tables import CONVERSIONS, EMISSIONS
from quantifier.methods.measures import total
from quantifier.methods.woodsmoke.explanation import explain
from quantifier.spreadsheets.tables.inventory_extras import read_baseline
from quantifier.spreadsheets.tables.inventory_file import read_counties

Results = Mapping[str, Mapping[str, Decimal | None]]
DATA = Path(__file__).parent / "data"
_INVENTORY_DATA = Path(__file__).parents[1] / "inventory" / "data"
# Table A-1's own count of the fireplaces removed, in its order of counties.
_REMOVED_IN_A1 = (1602, 1289, 110, 189, 248, 1401, 1018, 619)


def _named(working: Working) -> dict[str, Decimal | None]:
    return {step.label: step.value for step in working.steps} | working.values


def _change_outs(factors: FactorSet) -> Results:
    each = (
        (kind, woodsmoke.estimate({kind: 1}, woodsmoke.Funds(), factors)) for kind in woodsmoke.eligible_types(factors)
    )
    return {str(kind): benefits.totals for kind, benefits in each}


def _model(factors: FactorSet) -> Results:
    keys = [pollutant.key for pollutant in woodsmoke.POLLUTANTS]
    checks = ((kind, explain(kind, factors).checks) for kind in woodsmoke.eligible_types(factors))
    return {str(kind): dict(zip(keys, (each.step.value for each in its), strict=False)) for kind, its in checks}


def _lawn(factors: FactorSet) -> Results:
    examples = {
        "Example 1: 50 commercial walk-behind mowers, 5 years": ("commercial-walk-behind-mower", 50, 5),
        "Example 1: 40 commercial chainsaws, 4 years": ("commercial-chainsaw", 40, 4),
        "Example 2: 80 residential chainsaws, 3 years": ("residential-chainsaw", 80, 3),
    }
    lines = {name: lawn_garden.Equipment(*line) for name, line in examples.items()}
    return {name: _named(lawn_garden.estimate([line], factors).workings[0]) for name, line in lines.items()}


def _hearths(factors: FactorSet) -> Results:
    homes = hearths.HousingGroup(100, "great-basin-valleys-air-basin", "multi-family")
    return {"100 multi-family homes, Great Basin Valleys": hearths.estimate([homes], factors).totals}


def _counties(factors: FactorSet) -> list[County]:
    """The example's homes and survey, with the change-outs of Tables B-1 to B-3 in place of its totals."""
    surveyed = read_counties((_INVENTORY_DATA / "sjv-2015.csv").read_bytes(), factors).entries
    heading, *rows = (line.split(",") for line in (DATA / "burn-cleaner.csv").read_text("utf-8").splitlines())
    converted = {name: dict(zip(heading[1:], map(Decimal, cells), strict=True)) for name, *cells in rows}
    assert set(heading[1:]) <= CONVERSIONS.keys()
    return [replace(each, values={**each.without_change_outs().values, **converted[each.name]}) for each in surveyed]


def _valley(factors: FactorSet, counties: list[County] | None = None) -> Results:
    rows: dict[str, dict[str, Decimal | None]] = {}
    for each in inventory.estimate(counties or _counties(factors), factors).counties:
        row = rows[each.county.name] = _named(each.working)
        burned: dict[str, Decimal] = defaultdict(Decimal)
        for burning, tons in each.fuels.items():
            burned[f"{'fireplaces' if burning.device == FIREPLACES else 'wood_stoves'}.{burning.factors}"] += (
                tons.value or 0
            )
        row |= burned
        row |= {f"{code.key}.nh3_lb_per_year": _times(row[code.measure(EMITTED["nh3"]).key], 2000) for code in CODES}
        for step, kind in (
            ("Wood for aesthetics", "fireplace"),
            ("Wood for heat", "fireplace"),
            ("Fireplaces: manufactured logs", "manufactured-log"),
        ):
            rate = factors.get(Address(EMISSIONS.key, kind, "pm25"))
            row[f"PM2.5 of {step}"] = _times(row[step], rate.value / 2000) if rate else None
    whole = {key: total(row[key] for row in rows.values()) for key in next(iter(rows.values()))}
    return rows | {"Total": whole, "Total, tons a day": {key: value and value / 365 for key, value in whole.items()}}


def _times(value: Decimal | None, factor: Decimal | int) -> Decimal | None:
    return None if value is None else value * factor


def _valley_as_in_a1(factors: FactorSet) -> Results:
    bare = (each.without_change_outs() for each in _counties(factors))
    removed = zip(bare, map(Decimal, _REMOVED_IN_A1), strict=True)
    return _valley(factors, [replace(each, values={**each.values, "fireplaces_removed": n}) for each, n in removed])


def _net_change(factors: FactorSet) -> Results:
    earlier = Baseline.of(read_baseline((_INVENTORY_DATA / "carb-2015.csv").read_bytes()).entries)
    summary, *by_code = net_change(earlier, inventory.estimate(_counties(factors), factors)).matrices
    rows: dict[str, dict[str, Decimal | None]] = defaultdict(dict)
    for start, matrix in (("", summary), *zip((f"{code.key}." for code in CODES), by_code, strict=True)):
        for row, cells in matrix.lines():
            rows[row.label] |= {start + measure.key: value for value, measure in cells}
    return rows


CASES: dict[str, Callable[[FactorSet], Results]] = {
    "change-outs": _change_outs,
    "model": _model,
    "lawn": _lawn,
    "hearths": _hearths,
    "valley": _valley,
    "valley-as-in-a1": _valley_as_in_a1,
    "net-change": _net_change,
}
