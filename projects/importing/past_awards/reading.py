"""From a sheet's rows to the awards and reports that they make up."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from projects.models import Estimate, Stage
from projects.programs import Program
from projects.programs.vouchers import VoucherLine, VoucherType
from projects.state.approved import NOTHING
from quantifier.california import DISTRICTS
from quantifier.formats import day, money
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.limits import MAX_ROWS
from quantifier.spreadsheets.problems import Cause, CellError
from quantifier.spreadsheets.tables.past_awards import AWARDED, FINAL
from quantifier.vouchers.fields import YES

Row = dict[str, Any]


class PastEstimate(NamedTuple):
    """One award or report. Those of a project sort in the order that they took place."""

    district: str
    title: str
    dated: date
    stage: str
    is_final: bool
    program_funds: Decimal
    admin_costs: Decimal
    other_funds: Decimal
    lines: tuple[VoucherLine, ...]

    @classmethod
    def of(cls, imported: Estimate) -> "PastEstimate":
        program = imported.program
        funds = imported.funds
        return cls(
            imported.project.district_id,
            imported.title,
            imported.arrival.dated,
            imported.stage,
            imported.is_final,
            funds.program,
            imported.admin_costs or NOTHING,
            funds.total - funds.program,
            _in_order(program.vouchers.lines(program.entered(imported))),
        )

    @property
    def project(self) -> tuple[str, str]:
        return self.district, self.title.casefold()

    @property
    def district_name(self) -> str:
        return DISTRICTS[self.district].name

    @property
    def number(self) -> int:
        return sum(line.number for line in self.lines)


def _in_order(lines: Sequence[VoucherLine]) -> tuple[VoucherLine, ...]:
    return tuple(sorted(lines, key=lambda line: str(line.kind)))


class _RowError(CellError):
    def __init__(self, row: Row, column: str, message: str, cause: Cause = Cause.UNREADABLE) -> None:
        super().__init__(message, cause)
        self.place = row["place"]
        self.column = column


def read_past_estimates(table: Table, program: Program, factor_set: FactorSet) -> list[PastEstimate]:
    """Rows that disagree with others are rejected. Nothing is judged together until every cell can be read."""
    if table.problems or not table.rows:
        return []
    groups = defaultdict(list)
    titles: dict[tuple[str, str], str] = {}
    for place, cells in enumerate(zip(*table.values.values(), strict=True)):
        row: Row = dict(zip(table.values, cells, strict=True), place=place, number=table.rows[place].number)
        title = titles.setdefault((row["district"], row["project"].casefold()), row["project"])
        stage = Stage.AWARDED.value if row["stage"] == AWARDED else Stage.IMPLEMENTED.value
        groups[row["district"], title, row["date"], stage].append(row)
    found = []
    errors = []
    for key, rows in sorted(groups.items()):
        try:
            found.append((_past(key, rows, program, factor_set), rows[0]))
        except _RowError as error:
            errors.append(error)
    errors = errors or list(_out_of_order(found))
    table.reject([table.fault(each.place, each.column, str(each), each.cause) for each in errors])
    return [] if errors else [past for past, _ in found]


def _past(key: tuple[str, str, date, str], rows: list[Row], program: Program, factor_set: FactorSet) -> PastEstimate:
    *_, stage = key
    is_award = stage == Stage.AWARDED
    lines = _lines(rows, program, factor_set)
    funds, admin_costs, other = (_once(rows, name) for name in ("program_funds", "admin_costs", "other_funds"))
    if "grant" in rows[0]:
        funds = sum((line.amount for line in lines), admin_costs or NOTHING)
    if funds is None:
        raise _RowError(rows[0], "program_funds", "Give the funds in one of its rows, or in each.", Cause.EMPTY)
    if admin_costs and admin_costs > funds:
        row = next(each for each in rows if each["admin_costs"])
        raise _RowError(
            row, "admin_costs", f"These are part of the {money(funds)} in program funds, so cannot be more."
        )
    if is_award and not lines:
        raise _RowError(rows[0], "count", f"An award needs at least one {program.item}.")
    is_final = not is_award and any(each["stage"] == FINAL or each.get("is_final") == YES for each in rows)
    return PastEstimate(*key, is_final, funds, admin_costs or NOTHING, other or NOTHING, lines)


def _lines(rows: list[Row], program: Program, factor_set: FactorSet) -> tuple[VoucherLine, ...]:
    rules = program.vouchers
    lines: dict[VoucherType, tuple[VoucherLine, int]] = {}
    for row in (each for each in rows if each["count"] or each.get("grant")):
        kind = VoucherType(**{name: row[name] for name in VoucherType._fields if name in row})
        if refused := rules.why_not(kind, factor_set):
            raise _RowError(row, *refused, Cause.NOT_ELIGIBLE)
        if not 0 < row["count"] <= MAX_ROWS:
            raise _RowError(row, "count", f"Give a count from 1 to {MAX_ROWS:,}.")
        (line,) = rules.lines(rules.entered([VoucherLine(kind, row["count"], row.get("grant") or NOTHING)], factor_set))
        if line.kind in lines:
            _, earlier_row = lines[line.kind]
            again = f"Row {earlier_row} has this too, for the same project and date. Put both in one row."
            raise _RowError(row, rules.chosen_by, again, Cause.DUPLICATE)
        lines[line.kind] = line, row["number"]
    return _in_order([line for line, _ in lines.values()])


def _once(rows: list[Row], column: str) -> Decimal | None:
    """Dollars that may repeat on each row."""
    given = [row for row in rows if row.get(column) is not None]
    for row in given[1:]:
        if row[column] != given[0][column]:
            raise _RowError(
                row,
                column,
                f"Row {given[0]['number']} has {money(given[0][column])} for the same project and date. "
                "Give the whole amount in each of its rows, or in only one.",
            )
    return given[0][column] if given else None


def _out_of_order(found: list[tuple[PastEstimate, Row]]) -> Iterator[_RowError]:
    awarded: dict[tuple[str, str], date] = {}
    ended: dict[tuple[str, str], date] = {}
    for past, _ in found:
        if past.stage == Stage.AWARDED:
            awarded.setdefault(past.project, past.dated)
    for past, row in found:
        if past.project in ended:
            yield _RowError(row, "date", f"This comes after the project's final report of {day(ended[past.project])}.")
        elif past.dated < awarded.get(past.project, past.dated):
            yield _RowError(row, "date", f"This comes before the project's award of {day(awarded[past.project])}.")
        if past.is_final:
            ended[past.project] = past.dated


def warnings_about(pasts: Sequence[PastEstimate], awards: Mapping[tuple[str, str], Decimal]) -> list[str]:
    """Figures that are likely slips. `awards` has those that were imported before, by project."""
    awarded = dict(awards)
    doubts = []
    for past in pasts:
        name = f"“{past.title}” of {past.district_name}"
        funds = past.program_funds
        if past.stage == Stage.AWARDED:
            awarded[past.project] = funds
            if not funds:
                doubts.append(f"{name} has an award of $0.")
        elif funds > (award := awarded.get(past.project, funds)):
            doubts.append(f"{name} reports {money(funds)} spent by {day(past.dated)}, on an award of {money(award)}.")
        elif past.number and not funds:
            doubts.append(f"{name} reports work done by {day(past.dated)}, and $0 spent.")
    return doubts
