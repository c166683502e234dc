"""Stores each project's share of the statewide figures whenever what counts changes, so that pages only add them up."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import zip_longest
from operator import attrgetter
from typing import Any, NamedTuple

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Exists, OuterRef

from projects.models import Action, Estimate, Event, Project, Stage, Subtotal
from projects.models.record import COUNTING
from projects.models.subtotals import By
from projects.money import books
from projects.money.books import Books
from projects.programs import Program
from projects.standing.approved import NOTHING, Approval, ApprovedProject, as_it_stood
from projects.statewide.credits import Credit, Credits, counted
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


def refresh(projects: Sequence[Project]) -> None:
    """Of one program. The caller holds their locks, and those of their rounds' books."""
    if not projects:
        return
    program, events = projects[0].program, defaultdict(list)
    moves = Event.objects.filter(estimate__project__in=projects, action__in=(*COUNTING, Action.TAKE_BACK))
    for event in moves.select_related("estimate"):
        events[event.estimate.project_id].append(event)
    imports = (each for its in events.values() for each in its if each.action == Action.IMPORT)
    imported = {each.estimate_id: f"by {each.actor_name} on {day(each.at)}" for each in imports}

    # A row that a later change leaves as it was runs on.
    spans: dict[_Row, list[list[date]]] = defaultdict(list)
    for turn in zip_longest(*(_history(each, events[each.pk]) for each in projects)):
        periods = {project: (since, until) for since, until, project in filter(None, turn)}
        for project, row in _rows(program, list(periods), imported):
            (since, until), earlier = periods[project], spans[row]
            if earlier and earlier[-1][1] == since:
                earlier[-1][1] = until
            else:
                earlier.append([since, until])

    Subtotal.objects.filter(project__in=projects).delete()
    columns = ", ".join((*_Row._fields, "method", "since", "until"))
    with connection.cursor() as cursor, cursor.copy(f"COPY projects_subtotal ({columns}) FROM STDIN") as copy:
        for row, its in spans.items():
            for span in its:
                copy.write_row((*row._replace(amounts=list(row.amounts)), program.method, *span))  # type: ignore[arg-type]
    _add_up_rounds(program, list({each.round_id for each in projects}))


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
            [By.PROJECT.value, rounds, [each.value for each in By if each != By.ALL], date.max],
        )


def fill(**signal: Any) -> None:
    """After `migrate`, for the projects of an earlier version or of a backup."""
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    counts = Event.objects.filter(estimate__project=OuterRef("pk"), action__in=COUNTING)
    lacking = Project.objects.filter(
        Exists(counts.exclude(estimate__status=Estimate.Status.STRUCK)),
        ~Exists(Subtotal.objects.filter(project=OuterRef("pk"))),
    )
    with transaction.atomic():
        by_program = defaultdict(list)
        for project in lacking.select_related("round__factor_set").select_for_update(of=["self"]).order_by("pk"):
            by_program[project.program].append(project)
        for funding_round in sorted({each.round for its in by_program.values() for each in its}, key=attrgetter("pk")):
            books.lock(funding_round)
        for projects in by_program.values():
            refresh(projects)
        if by_program:
            connection.cursor().execute("ANALYZE projects_subtotal, projects_roundsubtotal")


def _history(project: Project, events: Sequence[Event]) -> Iterator[tuple[date, date, ApprovedProject]]:
    days = sorted({each.day for each in events})
    for since, until in zip_longest(days, days[1:], fillvalue=date.max):
        if standing := as_it_stood(project, events, since):
            yield since, until, standing


def _rows(
    program: Program, projects: Sequence[ApprovedProject], imported: dict[int, str]
) -> Iterator[tuple[ApprovedProject, _Row]]:
    credits, source = defaultdict(list), Credits(program, projects)
    for credit in source.of(counted(projects)):
        credits[credit.estimate.pk].append(credit)

    def row(project: ApprovedProject, estimate: Approval, parts: Iterable[Credit], *split: Any, **more: Any) -> _Row:
        tally = Tally(program)
        for part in parts:
            tally.add(part)
        amounts = tuple(_NOT_AVAILABLE if value is None else f"{value:f}" for value in tally.values)
        place = project.pk, project.round_id, project.district_id, estimate.factor_set_id
        return _Row(*place, estimate.stage == Stage.AWARDED, tally.number, tally.funds, amounts, *split, **more)

    for project in projects:
        money = Books([], [project]).total
        of_award = {name: getattr(money, name) for name in ("admin_costs", "returned", "reduced_by", "overspent")}
        for estimate in filter(None, (project.award, project.report)):
            kinds = {(estimate.factor_set_id, each.kind) for each in credits[estimate.pk] if each.kind}
            caveats = "\n".join(sorted({note for kind in kinds for note in source.caveats[kind]}))
            marks = {
                "is_cancelled": project.is_cancelled,
                "imported": imported.get(estimate.pk, ""),
                "caveats": caveats,
            }
            more = marks | of_award if estimate is project.award else marks
            yield project, row(project, estimate, credits[estimate.pk], By.PROJECT.value, **more)
            for split, parts in _splits(credits[estimate.pk]).items():
                line_amount = sum((each.line.amount for each in parts if each.line), NOTHING)
                yield project, row(project, estimate, parts, *split, line_amount)


def _splits(credits: Iterable[Credit]) -> dict[tuple[str, ...], list[Credit]]:
    found: dict[tuple[str, ...], list[Credit]] = defaultdict(list)
    for credit in credits:
        kind, county = (credit.kind, json.dumps(credit.line.kind) if credit.line else ""), county_of(credit)
        found[By.ALL.value, *kind, county, credit.priority].append(credit)
        for by, key in (
            (By.KIND, (*kind, "", "")),
            (By.COUNTY, ("", "", county, "")),
            (By.PRIORITY, ("", "", "", credit.priority)),
        ):
            if any(key):
                found[by.value, *key].append(credit)
    return found
