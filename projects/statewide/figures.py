"""The statewide figures of a selection. The dashboard, the PDF, the workbook and the API all show these."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.utils import timezone

from projects.approved import NOTHING, Approval, ApprovedProject, through
from projects.models import FundsEntry, Round, Stage
from projects.money.books import Books, Position
from projects.programs import WOODSMOKE, Program
from projects.schedule import Pace, paces
from projects.statewide.credits import Credit, Credits, kind_label, measures_of
from projects.statewide.selection import ANY_PRIORITY, Selection, priority_label
from quantifier.california import DISTRICTS, NO_PRIORITY, PRIORITIES
from quantifier.methods import lawn_garden, woodsmoke
from quantifier.methods.comparison import Row, pair
from quantifier.methods.measures import Figure, Measure, ratio

PROGRAM_FUNDS = Measure("program_funds", "Program funds", "", "money")
_COST_PER_MTCO2E = Measure("program_dollars_per_mtco2e", "Cost per MTCO2e", "", "money")
_MOST_PERIODS = 13


def _sum(values: Sequence[Any]) -> Decimal | None:
    try:
        return sum(values, NOTHING)
    except TypeError:  # one is not available
        return None


class Tally:
    def __init__(self, program: Program) -> None:
        self.program, self.number, self.funds = program, 0, NOTHING
        self._parts: list[Sequence[Any]] = [[NOTHING] * len(measures_of(program))]

    def add(self, part: "Credit | Tally") -> None:
        self.number += part.number
        self.funds += part.funds
        if values := part.values:
            self._parts.append(values)

    @property
    def values(self) -> Sequence[Decimal | None]:
        """Added up only now, a column at a time, which is several times quicker."""
        if len(self._parts) > 1:
            self._parts = [list(map(_sum, zip(*self._parts, strict=True)))]
        return self._parts[0]

    def value(self, measure: Measure) -> Decimal | None:
        return self.values[measures_of(self.program).index(measure)]

    @property
    def count(self) -> Figure:
        return Figure(woodsmoke.CHANGE_OUTS if self.program is WOODSMOKE else lawn_garden.UNITS, Decimal(self.number))

    @property
    def reductions(self) -> list[Figure]:
        return [Figure(m, v) for m, v in zip(measures_of(self.program), self.values, strict=True) if m.kind != "money"]

    @property
    def headline(self) -> Figure:
        measure = woodsmoke.GHG if self.program is WOODSMOKE else lawn_garden.WEIGHTED
        return Figure(measure, self.value(measure))

    @property
    def cost(self) -> Figure:
        if self.program is WOODSMOKE:
            return Figure(_COST_PER_MTCO2E, ratio(self.funds or None, self.headline.value))
        return Figure(lawn_garden.COST_EFFECTIVENESS, ratio(self.value(lawn_garden.ANNUAL_COST), self.headline.value))

    @property
    def figures(self) -> list[Figure]:
        return [self.count, *self.reductions, Figure(PROGRAM_FUNDS, self.funds), self.cost]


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


@dataclass(frozen=True)
class Point:
    """How things stood on one date."""

    label: str
    query: str
    awarded: int
    implemented: int
    spent: Decimal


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

    @property
    def results(self) -> list[Row]:
        return pair(self.total.awarded.figures, self.total.implemented.figures)

    @property
    def money_total(self) -> Position:
        return Position.sum(position for *_, position in self.money)

    @property
    def without_vouchers(self) -> int:
        return self.total.implemented.number - sum(share.number for share in self.priorities[-2:])

    @property
    def priority(self) -> Share | None:
        return self.priorities[-2] if self.priorities else None


def counted(projects: Iterable[ApprovedProject]) -> list[tuple[ApprovedProject, Approval]]:
    return [(project, each) for project in projects for each in (project.award, project.report) if each]


def statewide(selection: Selection, projects: Sequence[ApprovedProject] | None = None) -> Statewide:
    projects = selection.projects() if projects is None else projects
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
    led = [project for project in projects if selection.district in ("", project.district_id)]
    money, has_budgets = _money(selection, led)
    return Statewide(
        selection,
        total,
        by_district=sorted(by_district.values(), key=lambda each: each.label),
        by_kind=sorted(by_kind.values(), key=lambda each: (-each.awarded.number, each.label)),
        by_round=[by_round[pk] for pk in used],
        by_project=sorted(by_project.items(), key=lambda item: item[0].reference),
        priorities=_priorities(selection, credits),
        progress=_progress(selection, source, projects),
        money=money,
        has_budgets=has_budgets,
        lagging=[] if selection.as_of else _lagging(led),
        factor_sets=sorted(str(source.versions[pk]) for pk in {credit.estimate.factor_set_id for credit in credits}),
        notes=[note.replace("These results rest", "Some of these results rest") for note in source.notes],
    )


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
            if each.budget is None:  # nothing was allocated but the awards themselves
                position.assigned = position.awarded
            if selection.district in ("", code) and position != Position():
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
        return Share(
            priority_label(key),
            selection.query(priority=key),
            sum(numbers[part] for part in parts),
            dollars,
            ratio(dollars * 100, paid),
        )

    categories = [key for key in PRIORITIES if key != NO_PRIORITY]
    shares = [
        *(share(key, key) for key in categories),
        share(ANY_PRIORITY, *categories),
        share(NO_PRIORITY, NO_PRIORITY),
    ]
    return shares if any(numbers[key] for key in PRIORITIES) else []


def _progress(selection: Selection, source: Credits, projects: Sequence[ApprovedProject]) -> list[Point]:
    """Each point is what this selection gives as of that date."""
    own = [project for project in projects if selection.district in ("", project.district_id)]
    sums = {each.pk: (each.change_outs, each.program_funds) for p in own for each in (*p.awards, *p.reports)}
    if selection.district:
        shared = [(p, each) for p in projects if source.served.get(p.award.pk) for each in p.reports]
        sums |= {each.pk: (0, NOTHING) for _, each in shared}
        for credit in filter(selection.takes, source.of(shared)):
            number, funds = sums[credit.estimate.pk]
            sums[credit.estimate.pk] = (number + credit.number, funds + credit.funds)
    days = [each.approved_on for project in projects for each in project.reports if each.pk in sums]

    def standing(approvals: Iterable[list[Approval]], on: date) -> list[tuple[int, Decimal]]:
        latest = (next((a.pk for a in reversed(each) if a.approved_on <= on), 0) for each in approvals)
        return [sums[pk] for pk in latest if pk in sums]

    points = []
    for label, end in _periods(min(days), selection.as_of or timezone.localdate()) if days else ():
        done, planned = standing((p.reports for p in projects), end), standing((p.awards for p in own), end)
        awarded, implemented = (sum(number for number, _ in each) for each in (planned, done))
        points.append(
            Point(label, selection.query(as_of=end), awarded, implemented, sum((f for _, f in done), NOTHING))
        )
    return points


def _periods(first: date, last: date) -> Iterator[tuple[str, date]]:
    """Quarters, or years where those would be too many. The last one ends on the last day."""
    start, end = (each.year * 4 + (each.month - 1) // 3 for each in (first, last))
    step = 1 if end - start < _MOST_PERIODS else 4
    for quarter in range(start // step * step + step, end + 1, step):
        closing = date(quarter // 4, quarter % 4 * 3 + 1, 1) - timedelta(1)
        yield f"End of {closing:%B %Y}", closing
    yield f"{last:%B} {last.day}, {last.year}", last
