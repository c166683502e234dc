"""The statewide figures of a selection. The dashboard, the PDF, the workbook and the API all show these."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from projects.models import Action, Event, FundsEntry, Origin, Round, ServedDistrict, Stage
from projects.money.books import Books, Position
from projects.standing.approved import NOTHING, Approval, ApprovedProject, through
from projects.standing.schedule import Pace, paces
from projects.statewide.credits import Credit, Credits, kind_label
from projects.statewide.progress import Point, progress
from projects.statewide.selection import ANY_PRIORITY, NO_COUNTY, Selection, county_label, county_of, priority_label
from projects.statewide.tally import Tally
from quantifier.california import DISTRICTS, NO_PRIORITY, PRIORITIES
from quantifier.formats import day
from quantifier.methods.comparison import Row, pair
from quantifier.methods.measures import ratio


@dataclass
class Group:
    label: str
    query: str
    """Selects this group's projects."""
    awarded: Tally
    implemented: Tally

    @property
    def achieved(self) -> Decimal | None:
        return pair([self.awarded.headline], [self.implemented.headline])[0].percent


@dataclass(frozen=True)
class Share:
    """Of the vouchers."""

    label: str
    query: str
    number: int
    funds: Decimal
    percent: Decimal | None


@dataclass
class Statewide:
    selection: Selection
    total: Group
    by_district: list[Group]
    by_kind: list[Group]
    by_round: list[Group]
    by_project: list[tuple[ApprovedProject, Group]]
    priorities: list[Share]
    """Each category, then all of them, then the rest. Empty without vouchers."""
    progress: list[Point]
    money: list[tuple[str, str, Position]]
    """Each district's name and query."""
    has_budgets: bool
    lagging: list[Pace]
    factor_sets: list[str]
    notes: list[str] = field(default_factory=list)
    by_county: list[Group] = field(default_factory=list)
    """Where the work was done, so implemented only."""
    run_by_others: list[str] = field(default_factory=list)
    """Under a district filter: the projects that other districts lead for it."""

    @property
    def results(self) -> list[Row]:
        return pair(self.total.awarded.figures, self.total.implemented.figures)

    @property
    def money_total(self) -> Position:
        return Position.sum(position for *_, position in self.money)

    @property
    def allocated(self) -> Decimal | None:
        """None where no round of the selection has a budget."""
        total = self.money_total
        return total.allocated if total.allocated or (self.has_budgets and self.money) else None

    @property
    def without_vouchers(self) -> int:
        return self.total.implemented.number - sum(share.number for share in self.priorities[-2:])

    @property
    def priority(self) -> Share | None:
        return self.priorities[-2] if self.priorities else None


def counted(projects: Iterable[ApprovedProject]) -> list[tuple[ApprovedProject, Approval]]:
    live = (project for project in projects if not project.is_cancelled)
    return [(project, each) for project in live for each in (project.award, project.report) if each]


def statewide(selection: Selection, projects: Sequence[ApprovedProject] | None = None) -> Statewide:
    projects = selection.projects() if projects is None else projects
    projects = [project for project in projects if selection.takes_district(project.district_id)]
    source, rounds = Credits(selection.program, projects), Round.objects.in_bulk()
    credits = list(filter(selection.takes, source.of(counted(projects))))

    def group(label: str, **narrowed: Any) -> Group:
        return Group(label, selection.query(**narrowed), Tally(selection.program), Tally(selection.program))

    def grouped(key: Callable[[Credit], Any], start: Callable[[Any], Group]) -> dict[Any, Group]:
        groups: dict[Any, Group] = {}
        awarded = Stage.AWARDED.value
        for credit in credits:
            if name := key(credit):
                found = groups.get(name) or groups.setdefault(name, start(name))
                (found.awarded if credit.estimate.stage == awarded else found.implemented).add(credit)
        return groups

    by_project = grouped(
        lambda credit: credit.project,
        lambda project: Group(project.award.title, "", *(Tally(selection.program) for _ in Stage)),
    )
    total, by_round = group("Total"), {pk: group(each.name, round=each) for pk, each in rounds.items()}
    for project, part in by_project.items():
        for whole in (total, by_round[project.round_id]):
            whole.awarded.add(part.awarded)
            whole.implemented.add(part.implemented)
    by_district = grouped(lambda credit: credit.district_id, lambda code: group(DISTRICTS[code][0], district=code))
    by_kind = grouped(lambda credit: credit.kind, lambda kind: group(kind_label(kind), kind=kind))
    used = sorted({project.round_id for project in by_project}, key=lambda pk: (rounds[pk].opens_on, pk))
    by_county = grouped(county_of, lambda county: group(county_label(county), county=county))
    money, has_budgets = _money(selection, projects)
    return Statewide(
        selection,
        total,
        by_district=sorted(by_district.values(), key=lambda each: each.label),
        by_kind=sorted(by_kind.values(), key=lambda each: (-each.awarded.number, each.label)),
        by_round=[by_round[pk] for pk in used],
        by_project=sorted(by_project.items(), key=lambda item: item[0].reference),
        priorities=_priorities(selection, credits),
        progress=progress(selection, source, projects),
        money=money,
        has_budgets=has_budgets,
        lagging=[] if selection.as_of else _lagging(projects),
        factor_sets=sorted(str(source.versions[pk]) for pk in {credit.estimate.factor_set_id for credit in credits}),
        notes=[note.replace("These results rest", "Some of these results rest") for note in source.notes]
        + _imported(by_project),
        by_county=[by_county[key] for key in sorted(by_county, key=lambda key: (key == NO_COUNTY, key))],
        run_by_others=_run_by_others(selection) if selection.district else [],
    )


def _imported(projects: Iterable[ApprovedProject]) -> list[str]:
    found = [
        each.pk
        for project in projects
        for each in (project.award, project.report)
        if each and each.origin == Origin.IMPORTED
    ]
    imports = Event.objects.filter(estimate__pk__any=found, action=Action.IMPORT).order_by("at")
    by = defaultdict(set)
    for name, at, project in imports.values_list("actor_name", "at", "estimate__project") if found else ():
        by[name, day(at)].add(project)
    return [
        f"Figures of {len(its):,} project{'s' * (len(its) > 1)} were imported by {name} on {when}. "
        "They were not submitted or approved here."
        for (name, when), its in by.items()
    ]


def _run_by_others(selection: Selection) -> list[str]:
    served = ServedDistrict.objects.filter(district_id=selection.district)
    awards = set(served.values_list("estimate_id", flat=True))
    return [
        f"{project.reference}, led by {DISTRICTS[project.district_id][0]}"
        for project in (replace(selection, district="").projects() if awards else ())
        if project.award.pk in awards
    ]


def _lagging(projects: Iterable[ApprovedProject]) -> list[Pace]:
    found = (pace for pace in paces(projects) if pace.is_overdue or pace.is_behind)
    return sorted(found, key=lambda pace: (DISTRICTS[pace.project.district_id][0], pace.project.reference))


def _money(selection: Selection, projects: Sequence[ApprovedProject]) -> tuple[list[tuple[str, str, Position]], bool]:
    entries = FundsEntry.objects.filter(through(selection.as_of), round__factor_set__method=selection.program.method)
    by_round: dict[int, tuple[list[FundsEntry], list[ApprovedProject]]] = defaultdict(lambda: ([], []))
    for entry in entries.filter(**{"round": selection.round} if selection.round else {}):
        by_round[entry.round_id][0].append(entry)
    for project in projects:
        by_round[project.round_id][1].append(project)
    books, positions = [Books(*each) for each in by_round.values()], defaultdict(list)
    for each in books:
        for code, position in each.positions.items():
            if each.budget is None:
                position.unbudgeted = position.committed
            if selection.takes_district(code) and position != Position():
                positions[code].append(position)
    rows = [
        (DISTRICTS[code][0], selection.query(district=code), Position.sum(found)) for code, found in positions.items()
    ]
    return sorted(rows, key=lambda row: row[0]), all(each.budget is not None for each in books)


def _priorities(selection: Selection, credits: Iterable[Credit]) -> list[Share]:
    numbers, funds = dict.fromkeys(("", *PRIORITIES), 0), dict.fromkeys(("", *PRIORITIES), NOTHING)
    for credit in credits:
        numbers[credit.priority] += credit.number
        funds[credit.priority] += credit.funds
    paid = sum((funds[key] for key in PRIORITIES), NOTHING)

    def share(key: str, *parts: str) -> Share:
        dollars = sum((funds[part] for part in parts), NOTHING)
        number = sum(numbers[part] for part in parts)
        return Share(priority_label(key), selection.query(priority=key), number, dollars, ratio(dollars * 100, paid))

    categories = [key for key in PRIORITIES if key != NO_PRIORITY]
    shares = [
        *(share(key, key) for key in categories),
        share(ANY_PRIORITY, *categories),
        share(NO_PRIORITY, NO_PRIORITY),
    ]
    return shares if any(numbers[key] for key in PRIORITIES) else []
