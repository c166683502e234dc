"""The statewide figures of a selection. The dashboard, the PDF, the workbook and the API all show these."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.template.defaultfilters import pluralize

from factors.models import FactorSetVersion
from projects.models import Project, Round, ServedDistrict
from projects.models.subtotals import SplitBy
from projects.money.budgets import DistrictBalance
from projects.state.approved import NOTHING, ApprovedProject, approved_projects
from projects.state.schedule import Pace, paces
from projects.statewide.benefit_lines import kind_label
from projects.statewide.groups import TotalsRow as TotalsRow
from projects.statewide.groups import groups, workings
from projects.statewide.money import DistrictMoney, district_sums, entries_of, money_by_district
from projects.statewide.progress import Point, progress
from projects.statewide.selection import ANY_PRIORITY, NO_COUNTY, Selection, county_label, priority_label
from projects.statewide.sums import Sums, repeatable_read
from quantifier.california import DISTRICTS, NO_PRIORITY, PRIORITIES
from quantifier.methods.comparison import ComparisonRow, pair
from quantifier.methods.factors import Caveat
from quantifier.methods.measures import Measure, ratio

PARTS = ("kinds", "rounds", "counties", "projects", "priorities", "progress", "lagging", "notes")
"""What can be left out. Totals, districts and money never are."""


@dataclass(frozen=True)
class PriorityTotal:
    """One priority population's part of the vouchers."""

    label: str
    query: str
    number: int
    funds: Decimal
    percent: Decimal | None


@dataclass
class Statewide:
    selection: Selection
    total: TotalsRow
    by_district: list[TotalsRow]
    by_kind: list[TotalsRow]
    by_round: list[TotalsRow]
    by_project: list[tuple[ApprovedProject, TotalsRow]]
    priorities: list[PriorityTotal]
    """Each category, then all of them, then the rest. Empty without vouchers."""
    progress: list[Point]
    money: list[DistrictMoney]
    has_budgets: bool
    lagging: list[Pace]
    factor_sets: list[str]
    notes: list[str] = field(default_factory=list)
    by_county: list[TotalsRow] = field(default_factory=list)
    """The figures by where the work was done, so implemented only."""
    run_by_others: list[str] = field(default_factory=list)
    """The projects that other districts lead for the selected district."""
    project_count: int = 0
    imports: list[str] = field(default_factory=list)
    """The notes that say what was imported."""
    imported_projects: int = 0
    caveats: list[str] = field(default_factory=list)
    """The notes that say what the results rest on.

    These and `imports` are given even where the other notes are left out.
    """

    @property
    def results(self) -> list[ComparisonRow]:
        return pair(self.total.awarded.figures, self.total.implemented.figures)

    @cached_property
    def money_total(self) -> DistrictBalance:
        return DistrictBalance.sum(district.position for district in self.money)

    @property
    def allocated(self) -> Decimal | None:
        """The total allocated. None where no round of the selection has a budget."""
        total = self.money_total
        return total.allocated if total.allocated or (self.has_budgets and self.money) else None

    @property
    def without_vouchers(self) -> int:
        return self.total.implemented.number - sum(share.number for share in self.priorities[-2:])

    @property
    def priority(self) -> PriorityTotal | None:
        return self.priorities[-2] if self.priorities else None


@repeatable_read()
def statewide(
    selection: Selection,
    projects: Sequence[ApprovedProject] | None = None,
    *,
    only: Collection[str] = PARTS,
    measures: Collection[Measure] | None = None,
) -> Statewide:
    """Parts that are not among `only` are left empty, and `measures` that are not asked for are not summed."""
    sums = Sums(selection, projects, measures)
    books = entries_of(selection)
    whole = district_sums(replace(sums, selection=selection.whole), books)
    own = [row for row in whole if not row.key.is_cancelled]
    if selection.is_narrowed:
        own = sums.by(SplitBy.ALL, "district_id", "factor_set_id")
        ((project_count,),) = sums.select(SplitBy.ALL, "count(DISTINCT project_id)", "")
    else:
        project_count = sum(row.more.projects for row in own if row.is_award)
    by_district = groups(selection, own, lambda code: (DISTRICTS[code].name, {"district": code}))
    total = TotalsRow.empty(selection, "Total")
    for row in own:
        (total.awarded if row.is_award else total.implemented).add(row)
    versions = FactorSetVersion.objects.in_bulk({row.key.factor_set_id for row in own})
    money, has_budgets = money_by_district(selection, books, whole)
    found = Statewide(
        selection,
        total,
        by_district=sorted(by_district.values(), key=lambda each: each.label),
        by_kind=[],
        by_round=[],
        by_project=[],
        priorities=[],
        progress=[],
        money=money,
        has_budgets=has_budgets,
        lagging=[],
        factor_sets=sorted(map(str, versions.values())),
        run_by_others=_run_by_others(selection) if selection.district else [],
        project_count=project_count,
        caveats=sorted({note for row in whole for note in row.key.caveats.splitlines()}),
    )
    if any(row.more.has_imports for row in whole):
        _add_imports(found, sums)
    found.notes = [*found.caveats, *found.imports]
    for part in only:
        _ADD[part](found, sums)
    return found


def _add_kinds(found: Statewide, sums: Sums) -> None:
    rows = sums.by(SplitBy.KIND, "kind", where="kind <> ''")
    by_kind = groups(found.selection, rows, lambda kind: (kind_label(kind), {"kind": kind}))
    found.by_kind = sorted(by_kind.values(), key=lambda each: (-each.awarded.number, each.label))


def _add_rounds(found: Statewide, sums: Sums) -> None:
    rounds = Round.objects.in_bulk()
    rows = sums.by(SplitBy.PROJECT, "round_id", where="NOT is_cancelled")
    by_round = groups(found.selection, rows, lambda pk: (rounds[pk].name, {"round": rounds[pk]}))
    found.by_round = [by_round[pk] for pk in sorted(by_round, key=lambda pk: (rounds[pk].opens_on, pk))]


def _add_counties(found: Statewide, sums: Sums) -> None:
    rows = sums.by(SplitBy.COUNTY, "county", where="county <> ''")
    by_county = groups(found.selection, rows, lambda county: (county_label(county), {"county": county}))
    found.by_county = [by_county[key] for key in sorted(by_county, key=lambda key: (key == NO_COUNTY, key))]


def _add_projects(found: Statewide, sums: Sums) -> None:
    chosen = found.selection.projects() if sums.projects is None else sums.projects
    projects = {each.pk: each for each in chosen}
    rows = sums.by(SplitBy.PROJECT, "project_id", where="NOT is_cancelled")
    by_project = groups(found.selection, rows, lambda pk: (projects[pk].award.title, {}))
    found.by_project = sorted(((projects[pk], each) for pk, each in by_project.items()), key=lambda p: p[0].reference)


def _add_progress(found: Statewide, sums: Sums) -> None:
    found.progress = progress(found.selection.whole, projects=sums.projects)


def _add_notes(found: Statewide, sums: Sums) -> None:
    notes = dict.fromkeys(note for _, benefits in workings(sums) for note in benefits.notes)
    found.notes = [note.among_others if isinstance(note, Caveat) else note for note in notes]
    found.notes += found.imports


def _add_imports(found: Statewide, sums: Sums) -> None:
    ending = "AND imported <> '' AND NOT is_cancelled GROUP BY ROLLUP (imported) ORDER BY min(since), imported"
    rows = replace(sums, selection=found.selection.whole).select(
        SplitBy.PROJECT, "imported, count(DISTINCT project_id)", ending
    )
    found.imported_projects = dict(rows)[None]
    found.imports = [
        f"Figures of {count:,} project{pluralize(count)} were imported {how}. They were not submitted or approved here."
        for how, count in rows
        if how
    ]


def _run_by_others(selection: Selection) -> list[str]:
    served = ServedDistrict.objects.filter(district_id=selection.district)
    awards = set(served.values_list("estimate_id", flat=True))
    if not awards:
        return []
    return [
        f"{project.reference}, led by {project.district_name}"
        for project in replace(selection, district="").projects()
        if project.award.pk in awards
    ]


def _add_lagging(found: Statewide, sums: Sums) -> None:
    if not found.selection.as_of:
        live: dict[str, Any] = found.selection.filters | {
            "status__in": [Project.Status.AWARDED, Project.Status.IN_PROGRESS]
        }
        projects = approved_projects(**live) if sums.projects is None else sums.projects
        late = (pace for pace in paces(projects) if pace.is_overdue or pace.is_behind)
        found.lagging = sorted(late, key=lambda pace: (pace.project.district_name, pace.project.reference))


def _add_priorities(found: Statewide, sums: Sums) -> None:
    rows = replace(sums, measures=()).by(SplitBy.PRIORITY, "priority", where="priority <> ''")
    paid = sum((row.funds for row in rows), NOTHING)

    def share(key: str, *parts: str) -> PriorityTotal:
        own = [row for row in rows if row.key.priority in parts]
        number = sum(row.number for row in own)
        dollars = sum((row.funds for row in own), NOTHING)
        query = found.selection.query(priority=key)
        return PriorityTotal(priority_label(key), query, number, dollars, ratio(dollars * 100, paid))

    categories = [key for key in PRIORITIES if key != NO_PRIORITY]
    if rows:
        found.priorities = [share(key, key) for key in categories]
        found.priorities += [share(ANY_PRIORITY, *categories), share(NO_PRIORITY, NO_PRIORITY)]


_ADD = {
    "kinds": _add_kinds,
    "rounds": _add_rounds,
    "counties": _add_counties,
    "projects": _add_projects,
    "priorities": _add_priorities,
    "progress": _add_progress,
    "lagging": _add_lagging,
    "notes": _add_notes,
}
