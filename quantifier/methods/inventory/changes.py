"""One inventory against another: the net-change tables, and emissions with and without the change-outs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import compress
from typing import Any, NamedTuple

from quantifier.methods import inventory
from quantifier.methods.arithmetic import Expression, Number, Result, add_up
from quantifier.methods.calculation import Matrix, MatrixRow, Working, first_few, listed
from quantifier.methods.inventory import CODES, EMITTED, NH3_POUNDS, POUNDS_PER_TON, WINTER, YEARLY, Code, Emissions
from quantifier.methods.layout import Quantity
from quantifier.methods.measures import Measure

# The order and units of the source's Tables 6 to 12.
_ORDER = ("nox", "co", "so2", "rog", "pm10", "pm25")
_MEASURES = (*(EMITTED[pollutant] for pollutant in _ORDER), NH3_POUNDS)
BASELINE_COLUMNS = {m.key: Quantity(m.label, m.unit, most=10**9) for m in (*_MEASURES, EMITTED["nh3"])}


@dataclass(frozen=True)
class NetChange:
    """The difference between two inventories.

    Only counties that both inventories have are compared: a county that is missing did not emit nothing.
    """

    matrices: list[Matrix]
    only_before: list[str]
    only_after: list[str]
    totals: Mapping[str, Any] = field(default_factory=dict)
    gaps: Sequence[str] = ()
    """A note for each pollutant that the baseline has in only some of its rows."""

    @property
    def notes(self) -> list[str]:
        sides = (("this inventory", self.only_after), ("the baseline", self.only_before))
        left_out = (f"Left out, being only in {side}: {listed(only)}." for side, only in sides if only)
        direction = "Each change is this inventory less the baseline, so a fall in emissions is negative."
        return [direction, *left_out, *self.gaps]


class BaselineRow(NamedTuple):
    """What someone else estimated for one county and code."""

    county: str
    code: str
    """The key of one of CODES."""
    values: Mapping[str, Decimal]
    """The emissions, by the keys of BASELINE_COLUMNS. One that is left out is not available."""

    def as_text(self) -> tuple[str, str, dict[str, str]]:
        """The row with its numbers as text, since JSON would lose digits."""
        return self.county, self.code, {key: str(value) for key, value in self.values.items()}

    @classmethod
    def from_text(cls, county: str, code: str, values: Mapping[str, str]) -> "BaselineRow":
        return cls(county, code, {key: Decimal(value) for key, value in values.items()})


@dataclass(frozen=True)
class Baseline:
    workings: Sequence[Working]

    @classmethod
    def of(cls, rows: Iterable[BaselineRow]) -> "Baseline":
        found = {(row.county, row.code): row.values for row in rows}
        workings = {county: Working(county) for county, _ in found}
        for county, working in workings.items():
            for code in CODES:
                given = found.get((county, code.key), {})
                entered: dict[str, Expression] = {
                    key: working.enter(
                        replace(quantity, label=f"{quantity.label}, {code.name.lower()}"), given[key], "Baseline"
                    )
                    for key, quantity in BASELINE_COLUMNS.items()
                    if key in given
                }
                if NH3_POUNDS.key in entered:
                    entered.setdefault(EMITTED["nh3"].key, entered[NH3_POUNDS.key] / POUNDS_PER_TON)
                for measure in map(code.measure, EMITTED.values()):
                    working.results[measure] = Result(measure, entered.get(measure.key.partition(".")[2], Number(None)))
        return cls(list(workings.values()))


@dataclass(frozen=True)
class ProgramEffect:
    without: Emissions
    summary: Matrix
    by_county: Matrix
    winter: Matrix | None = None

    @property
    def totals(self) -> dict[str, Decimal | None]:
        matrices = filter(None, (self.summary, self.winter))
        return {measure.key: value for each in matrices for value, measure in list(each.lines())[-1][1]}


def _less(after: Sequence[Expression], before: Sequence[Expression]) -> list[Expression]:
    return [new - old for new, old in zip(after, before, strict=True)]


def _under(code: Code, workings: Sequence[Working]) -> list[Expression]:
    *others, nh3 = (add_up(each.results[code.measure(EMITTED[p])] for each in workings) for p in (*_ORDER, "nh3"))
    return [*others, nh3 * POUNDS_PER_TON]


def _only(matrix: Matrix, columns: Sequence[bool]) -> Matrix:
    """A pollutant that the baseline lacks would fill its column with "not available"."""
    rows = [replace(row, cells=list(compress(row.cells, columns))) for row in matrix.rows]
    return replace(matrix, measures=list(compress(matrix.measures, columns)), rows=rows) if any(columns) else matrix


def _lacking(workings: Sequence[Working]) -> list[list[str]]:
    """For each measure, the counties and codes that have no figure."""
    lacking: list[list[str]] = [[] for _ in _MEASURES]
    for working in workings:
        for code in CODES:
            for places, cell in zip(lacking, _under(code, [working]), strict=True):
                if cell.value is None:
                    places.append(f"{code.name.lower()} in {working.name}")
    return lacking


def net_change(before: Emissions | Baseline, after: Emissions) -> NetChange:
    """The emissions after, less those before, so a fall is negative, as in the source's Tables 8, 11 and 12."""
    old, new = ({working.name: working for working in each.workings} for each in (before, after))
    shared = [name for name in new if name in old]
    summary = []
    changes = []
    by_county = []
    for code in CODES:
        was, now = (_under(code, [side[name] for name in shared]) for side in (old, new))
        changes.append(_less(now, was))
        summary += [
            MatrixRow(f"{code.name}: baseline", was),
            MatrixRow(f"{code.name}: this inventory", now),
            MatrixRow(f"{code.name}: change", changes[-1], True),
        ]
        rows = [MatrixRow(name, _less(_under(code, [new[name]]), _under(code, [old[name]]))) for name in shared]
        rows.append(MatrixRow("Total", changes[-1], True))
        by_county.append(Matrix(f"Net change in {str(code).lower()}", "County", _MEASURES, rows, signed=True))
    summary.append(MatrixRow("Net change", list(map(add_up, zip(*changes, strict=True))), True))
    lacking = _lacking([old[name] for name in shared])
    given = [len(places) < len(shared) * len(CODES) for places in lacking]
    gaps = [
        f"The baseline has no {measure.label} for {first_few(places)}, so the sums with that in them are not available."
        for measure, places, is_given in zip(_MEASURES, lacking, given, strict=True)
        if places and is_given
    ]
    matrices = [_only(each, given) for each in (Matrix("Summary", "Source", _MEASURES, summary), *by_county) if shared]

    def values(cells: Sequence[Expression]) -> dict[str, Decimal | None]:
        found = {m.key: cell.value if shared else None for m, cell in zip(_MEASURES, cells, strict=True)}
        return found | {EMITTED["nh3"].key: (pounds := found[NH3_POUNDS.key]) and pounds / POUNDS_PER_TON}

    totals = values(summary[-1].cells) | {code.key: values(each) for code, each in zip(CODES, changes, strict=True)}
    return NetChange(matrices, [n for n in old if n not in new], [n for n in new if n not in old], totals, gaps)


def program_effect(emissions: Emissions) -> ProgramEffect | None:
    """What the change-outs reduced, as positive numbers. None for an inventory with no change-outs."""
    if not any(each.county.has_change_outs for each in emissions.counties):
        return None
    counties = (each.county.without_change_outs() for each in emissions.counties)
    without = inventory.estimate(counties, emissions.factor_set)
    pairs = zip((*without.workings, without.total), (*emissions.workings, emissions.total), strict=True)
    reductions = [
        MatrixRow(old.name, [old.results[m] - new.results[m] for m in YEARLY], new is emissions.total)
        for old, new in pairs
    ]

    def both_ways(title: str, measures: Sequence[Measure]) -> Matrix:
        old, new = ([each.total.results[m] for m in measures] for each in (without, emissions))
        rows = [MatrixRow("Without the program", old), MatrixRow("With the program", new)]
        return Matrix(title, "Emissions", measures, [*rows, MatrixRow("Reduction", _less(old, new), True)])

    return ProgramEffect(
        without,
        both_ways("With and without the program", YEARLY),
        Matrix("The program's reductions, by county", "County", YEARLY, reductions),
        both_ways("With and without the program, on a winter day", WINTER),
    )
