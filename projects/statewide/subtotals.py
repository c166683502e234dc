"""Stores each project's share of the statewide figures whenever what counts changes, so that pages only add them up."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import zip_longest
from typing import Any, NamedTuple

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from projects.models import Action, Event, Project, Round, Stage, Subtotal
from projects.models.record import COUNTING
from projects.models.subtotals import SplitBy
from projects.money import budgets
from projects.money.budgets import RoundBudget
from projects.programs import Program
from projects.state.approved import NOTHING, Approval, ApprovedProject, project_as_of
from projects.statewide.benefit_lines import BenefitLine, BenefitLines, counted
from projects.statewide.selection import county_of
from projects.statewide.tally import Tally
from quantifier.formats import day

_NOT_AVAILABLE = "NaN"


class _Row(NamedTuple):
    project_id: int
    round_id: int
    district_id: str
    factor_set_id: int
    is_award: bool
    number: int
    funds: Decimal
    amounts: tuple[str, ...]
    split_by: str
    kind: str = ""
    line_kind: str = ""
    county: str = ""
    priority: str = ""
    line_amount: Decimal = NOTHING
    is_cancelled: bool = False
    admin_costs: Decimal = NOTHING
    returned: Decimal = NOTHING
    reduced_by: Decimal = NOTHING
    overspent: Decimal = NOTHING
    caveats: str = ""
    imported: str = ""
    projects: int = 1


class _Period(NamedTuple):
    """The days on which a project's figures stayed the same."""

    since: date
    until: date
    project: ApprovedProject


def refresh(projects: Sequence[Project]) -> None:
    """Stores the subtotals of some projects of one program. The caller holds their locks, and their rounds'."""
    if not projects:
        return
    program = projects[0].program
    spans = _spans(program, projects)
    Subtotal.objects.filter(project__in=projects).delete()
    columns = ", ".join((*_Row._fields, "method", "since", "until"))
    with connection.cursor() as cursor, cursor.copy(f"COPY projects_subtotal ({columns}) FROM STDIN") as copy:
        for row, its_spans in spans.items():
            values = row._asdict() | {"amounts": list(row.amounts)}
            for since, until in its_spans.items():
                copy.write_row((*values.values(), program.method, since, until))
    _add_up_rounds(program, list({each.round_id for each in projects}))


def _spans(program: Program, projects: Sequence[Project]) -> dict[_Row, dict[date, date]]:
    """Each row, with the first day of every span in which it counted and the day after that span."""
    events = defaultdict(list)
    imported = {}
    moves = Event.objects.filter(estimate__project__in=projects, action__in=(*COUNTING, Action.TAKE_BACK))
    for event in moves.select_related("estimate"):
        events[event.estimate.project_id].append(event)
        if event.action == Action.IMPORT:
            imported[event.estimate_id] = f"by {event.actor_name} on {day(event.at)}"

    spans: dict[_Row, dict[date, date]] = defaultdict(dict)
    # Every project's first period is worked out together, then every second one, to keep the queries few.
    for turn in zip_longest(*(_history(project, events[project.pk]) for project in projects)):
        periods = {period.project: period for period in turn if period}
        for project, row in _rows(program, list(periods), imported):
            period = periods[project]
            # A row that a later change leaves as it was runs on.
            running_since = (since for since, until in spans[row].items() if until == period.since)
            spans[row][next(running_since, period.since)] = period.until
    return spans


def _add_up_rounds(program: Program, rounds: list[int]) -> None:
    kept = "method, round_id, factor_set_id, is_award, split_by, kind, line_kind, county, priority"
    kept += ", is_cancelled, caveats"
    summed = ("projects", "number", "funds", "line_amount", "admin_costs", "returned", "reduced_by", "overspent")
    amounts = ", ".join(f"sum(amounts[{place + 1}])" for place in range(len(program.summed)))
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM projects_roundsubtotal WHERE round_id = ANY(%s)", [rounds])
        cursor.execute(
            f"""
            INSERT INTO projects_roundsubtotal (district_id, {kept}, imported, amounts, {", ".join(summed)})
            SELECT CASE WHEN split_by = %s THEN district_id ELSE '' END, {kept}, max(imported), ARRAY[{amounts}],
                {", ".join(f"sum({name})" for name in summed)}
            FROM projects_subtotal WHERE round_id = ANY(%s) AND split_by = ANY(%s) AND until = %s GROUP BY 1, {kept}
            """,
            [SplitBy.PROJECT.value, rounds, [each.value for each in SplitBy if each != SplitBy.ALL], date.max],
        )


def rebuild(**signal: Any) -> None:
    """Works out every subtotal afresh. It follows each `migrate`, so that no release relies on an earlier one's."""
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    with transaction.atomic():
        by_program = defaultdict(list)
        for project in (
            Project.objects.select_related("round__factor_set").select_for_update(of=["self"]).order_by("pk")
        ):
            by_program[project.program].append(project)
        for funding_round in Round.objects.order_by("pk"):
            budgets.lock(funding_round)
        for projects in by_program.values():
            refresh(projects)
        if by_program:
            connection.cursor().execute("ANALYZE projects_subtotal, projects_roundsubtotal")


def _history(project: Project, events: Sequence[Event]) -> Iterator[_Period]:
    days = sorted({each.day for each in events})
    for since, until in zip_longest(days, days[1:], fillvalue=date.max):
        if approved := project_as_of(project, events, since):
            yield _Period(since, until, approved)


def _rows(
    program: Program, projects: Sequence[ApprovedProject], imported: dict[int, str]
) -> Iterator[tuple[ApprovedProject, _Row]]:
    source = BenefitLines(program, projects)
    benefit_lines = defaultdict(list)
    for benefit in source.of(counted(projects)):
        benefit_lines[benefit.estimate.pk].append(benefit)
    for project in projects:
        for estimate in filter(None, (project.award, project.report)):
            its_benefit_lines = benefit_lines[estimate.pk]
            yield project, _project_row(source, project, estimate, its_benefit_lines, imported.get(estimate.pk, ""))
            for split, parts in _splits(its_benefit_lines).items():
                line_amount = sum((each.line.amount for each in parts if each.line), NOTHING)
                yield (
                    project,
                    _sum(program, project, estimate, parts)._replace(line_amount=line_amount, **split._asdict()),
                )


def _project_row(
    source: BenefitLines,
    project: ApprovedProject,
    estimate: Approval,
    benefit_lines: Sequence[BenefitLine],
    imported: str,
) -> _Row:
    """The row for a whole award or report. An award's also has the project's money."""
    kinds = {each.kind for each in benefit_lines if each.kind}
    caveats = {note for kind in kinds for note in source.caveats[estimate.factor_set_id, kind]}
    row = _sum(source.program, project, estimate, benefit_lines)
    row = row._replace(is_cancelled=project.is_cancelled, imported=imported, caveats="\n".join(sorted(caveats)))
    if estimate is not project.award:
        return row
    money = RoundBudget([], [project]).total
    return row._replace(
        admin_costs=money.admin_costs, returned=money.returned, reduced_by=money.reduced_by, overspent=money.overspent
    )


def _sum(program: Program, project: ApprovedProject, estimate: Approval, benefit_lines: Iterable[BenefitLine]) -> _Row:
    tally = Tally(program)
    for benefit in benefit_lines:
        tally.add(benefit)
    return _Row(
        project_id=project.pk,
        round_id=project.round_id,
        district_id=project.district_id,
        factor_set_id=estimate.factor_set_id,
        is_award=estimate.stage == Stage.AWARDED,
        number=tally.number,
        funds=tally.funds,
        amounts=tuple(_NOT_AVAILABLE if value is None else f"{value:f}" for value in tally.values),
        split_by=SplitBy.PROJECT.value,
    )


class _Split(NamedTuple):
    split_by: str
    kind: str = ""
    line_kind: str = ""
    county: str = ""
    priority: str = ""


def _splits(benefit_lines: Iterable[BenefitLine]) -> dict[_Split, list[BenefitLine]]:
    """The benefit lines grouped by type, by county, by priority, and by all three."""
    groups: dict[_Split, list[BenefitLine]] = defaultdict(list)
    for benefit in benefit_lines:
        line_kind = json.dumps(benefit.line.kind) if benefit.line else ""
        county = county_of(benefit)
        groups[_Split(SplitBy.ALL.value, benefit.kind, line_kind, county, benefit.priority)].append(benefit)
        if benefit.kind or line_kind:
            groups[_Split(SplitBy.KIND.value, kind=benefit.kind, line_kind=line_kind)].append(benefit)
        if county:
            groups[_Split(SplitBy.COUNTY.value, county=county)].append(benefit)
        if benefit.priority:
            groups[_Split(SplitBy.PRIORITY.value, priority=benefit.priority)].append(benefit)
    return groups
