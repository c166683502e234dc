"""What is behind a statewide total: its projects, and then its counts, factors and sources."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.core.paginator import Paginator
from django.urls import reverse
from django.utils.html import format_html

from projects.models.subtotals import SplitBy
from projects.state.approved import NOTHING, ApprovedProject, approved_projects
from projects.statewide.charts import tables
from projects.statewide.columns import SIDES, of_measure
from projects.statewide.figures import statewide
from projects.statewide.groups import TotalsRow, groups, workings
from projects.statewide.selection import Selection
from projects.statewide.sums import Sums, repeatable_read
from projects.statewide.tally import PROGRAM_FUNDS, Tally
from quantifier import formats
from quantifier.web.tables import SortableColumn, SortableTable

_ON_A_PAGE = 25
_ANY = "REFERENCE"
_OF_PROJECT = "(SELECT {} FROM projects_project WHERE id = project_id)"
_BY_TITLE = _OF_PROJECT.format("lower(normalize(title, NFKD))")  # whatever the case, and with É among the Es


_MONEY_COLUMNS = (
    ("admin_costs", "Administration", "part of reported spending"),
    ("reduced_by", "Reductions", "not in Awarded"),
    ("returned", "Returned", "with reductions"),
)


@dataclass
class _Row:
    name: str
    awarded: Tally
    implemented: Tally
    admin_costs: Decimal
    returned: Decimal
    reduced_by: Decimal


def _row(pages: Sequence[str], project: ApprovedProject, group: TotalsRow) -> _Row:
    page, working = (each.replace(_ANY, project.reference) for each in pages)
    marks = filter(None, (project.reference, project.provenance, "Canceled" if project.is_cancelled else ""))
    name = format_html(
        '<a href="{}">{}</a><span class="sub">{} · <a href="{}">Its calculation</a></span>',
        page,
        project.award.title,
        " · ".join(marks),
        working,
    )
    administration = project.report.admin_costs if project.report else NOTHING
    return _Row(name, group.awarded, group.implemented, administration, project.returned, project.reduced_by)


@repeatable_read()
def drill_down(selection: Selection, sort: str, page_number: str | None) -> dict[str, Any]:
    program = selection.program
    sums = Sums(selection)
    figures = statewide(selection, only=())
    is_money = selection.shown_measure == PROGRAM_FUNDS and not selection.is_narrowed
    chosen = (program.count, selection.shown_measure) if selection.measure else program.leading
    # Typed counts have no dollars by type.
    measures = [each for each in dict.fromkeys((*chosen, PROGRAM_FUNDS)) if each != PROGRAM_FUNDS or not selection.kind]
    orders = {SortableColumn("name", "Project", attrgetter("name"), write=lambda name: name, style=""): _BY_TITLE}
    for measure in measures:
        for side, only in zip(SIDES, ("is_award", "NOT is_award"), strict=True):
            orders[of_measure(program, measure, side)] = sums.sum_of(measure, only)
    if is_money:
        for key, heading, sub in _MONEY_COLUMNS:
            orders[SortableColumn(key, heading, attrgetter(key), write=formats.money, sub=sub)] = f"sum({key})"

    order = next((sql for column, sql in orders.items() if column.key == sort.removeprefix("-")), "")
    order = order and f"{order} {'DESC NULLS LAST' if sort.startswith('-') else 'NULLS FIRST'}, "
    ending = (
        f"{'' if is_money else 'AND NOT is_cancelled'} GROUP BY 1 ORDER BY {order}{_OF_PROJECT.format('reference')}"
    )
    page = Paginator([pk for (pk,) in sums.select(SplitBy.PROJECT, "project_id", ending)], _ON_A_PAGE).get_page(
        page_number
    )
    projects = {each.pk: each for each in approved_projects(selection.as_of, pk__any=list(page))}
    shares = groups(
        selection, replace(sums, projects=list(projects.values())).by(SplitBy.PROJECT, "project_id"), lambda _: ("", {})
    )
    money = figures.money_total
    total = figures.total
    as_of = f"?as_of={selection.as_of}" if selection.as_of else ""
    pages = [reverse(route, args=[_ANY]) + as_of for route in ("project", "project-calculation")]
    table = SortableTable(
        "Projects",
        list(orders),
        [_row(pages, projects[pk], shares[pk]) for pk in page],
        [
            _Row(
                f"Total of {page.paginator.count:,}",
                total.awarded,
                total.implemented,
                money.admin_costs,
                money.returned,
                money.reduced_by,
            )
        ],
        "paired",
        selection.query(),
        sort,
    )
    return tables(figures, linked=True) | {"page": page, "table": table, "workings": workings(sums)}
