"""One inventory against another: the net-change tables, and emissions with and without the change-outs."""

from collections.abc import Sequence
from dataclasses import dataclass

from quantifier.methods import inventory
from quantifier.methods.arithmetic import Expression, add_up
from quantifier.methods.calculation import Matrix, MatrixRow, Working
from quantifier.methods.inventory import CODES, EMITTED, NH3_POUNDS, POUNDS_PER_TON, YEARLY, Code, Emissions

# The order and units of the source's Tables 6 to 12.
_ORDER = ("nox", "co", "so2", "rog", "pm10", "pm25")
_MEASURES = (*(EMITTED[pollutant] for pollutant in _ORDER), NH3_POUNDS)


@dataclass(frozen=True)
class NetChange:
    """Only counties that both inventories have are compared: a county that is missing did not emit nothing."""

    matrices: list[Matrix]
    only_before: list[str]
    only_after: list[str]


@dataclass(frozen=True)
class ProgramEffect:
    without: Emissions
    summary: Matrix
    by_county: Matrix


def _less(after: Sequence[Expression], before: Sequence[Expression]) -> list[Expression]:
    return [new - old for new, old in zip(after, before, strict=True)]


def _under(code: Code, workings: Sequence[Working]) -> list[Expression]:
    *others, nh3 = (add_up(each.results[code.measure(EMITTED[p])] for each in workings) for p in (*_ORDER, "nh3"))
    return [*others, nh3 * POUNDS_PER_TON]


def net_change(before: Emissions, after: Emissions) -> NetChange:
    """After less before, so a fall in emissions is negative, as in the source's Tables 8, 11 and 12."""
    old, new = ({working.name: working for working in each.workings} for each in (before, after))
    shared = [name for name in new if name in old]
    summary, changes, by_county = [], [], []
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
    matrices = [Matrix("Summary", "Source", _MEASURES, summary), *by_county] if shared else []
    return NetChange(matrices, [name for name in old if name not in new], [name for name in new if name not in old])


def program_effect(emissions: Emissions) -> ProgramEffect | None:
    """None for an inventory with no change-outs. A reduction is positive."""
    if not any(each.county.has_change_outs for each in emissions.counties):
        return None
    counties = (each.county.without_change_outs() for each in emissions.counties)
    without = inventory.estimate(counties, emissions.factor_set)
    pairs = zip((*without.workings, without.total), (*emissions.workings, emissions.total), strict=True)
    reductions = [
        MatrixRow(old.name, [old.results[m] - new.results[m] for m in YEARLY], new is emissions.total)
        for old, new in pairs
    ]
    rows = [
        MatrixRow("Without the program", without.results),
        MatrixRow("With the program", emissions.results),
        MatrixRow("Reduction", reductions[-1].cells, True),
    ]
    return ProgramEffect(
        without,
        Matrix("With and without the program", "Emissions", YEARLY, rows),
        Matrix("The program's reductions, by county", "County", YEARLY, reductions),
    )
