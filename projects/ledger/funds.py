"""How much of an award is still available to issue."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet, prefetch_related_objects

from projects.ledger.opening import DECLINED, OpeningBalance, current_opening
from projects.ledger.reading import Ledger
from projects.models import Estimate, LedgerChange, Project, Stage, Voucher
from projects.programs import PROGRAMS
from projects.programs.vouchers import VoucherLine, VoucherType
from projects.state import ProjectState
from quantifier.vouchers.stages import FUNDED_STAGES, SPENT_STAGES, VoucherStage

_NOTHING = Decimal(0)


class VoucherGroup(NamedTuple):
    """Vouchers that are alike."""

    stage: str
    is_early: bool
    """Installed by the last day of the opening balance."""
    vouchers: int
    line: VoucherLine


_GROUPED_FIELDS = ("project_id", "stage", "installed_on", "units", "amount", *VoucherType._fields)


def group_vouchers(records: Iterable[Any], opening: OpeningBalance | None) -> list[VoucherGroup]:
    """Adds up the vouchers that are alike, whether or not they are saved yet."""
    alike = defaultdict(list)
    for voucher in records:
        is_early = bool(opening and voucher.installed_on and voucher.installed_on <= opening.through)
        alike[voucher.stage, is_early, VoucherType.of(voucher)].append(voucher)
    groups = []
    for (stage, is_early, kind), vouchers in alike.items():
        units = sum(voucher.units or 1 for voucher in vouchers)
        dollars = sum((voucher.amount or _NOTHING for voucher in vouchers), _NOTHING)
        groups.append(VoucherGroup(stage, is_early, len(vouchers), VoucherLine(kind, units, dollars)))
    return groups


@dataclass(frozen=True)
class VoucherFunds:
    standing: ProjectState
    whole_opening: OpeningBalance | None
    groups: Sequence[VoucherGroup]

    @property
    def award(self) -> Estimate:
        assert self.standing.award, "only a project with an award has a ledger"
        return self.standing.award

    def lines(self, *stages: str) -> list[VoucherLine]:
        return [group.line for group in self.groups if group.stage in stages]

    def vouchers(self, *stages: str) -> int:
        return sum(group.vouchers for group in self.groups if group.stage in stages)

    def dollars(self, *stages: str) -> Decimal:
        return sum((line.amount for line in self.lines(*stages)), _NOTHING)

    @cached_property
    def opening(self) -> OpeningBalance | None:
        """What is left of it."""
        early = [group.line for group in self.groups if group.is_early and group.stage in SPENT_STAGES]
        return (self.whole_opening and self.whole_opening.less(early, self.award.program.vouchers)) or None

    @property
    def earlier(self) -> OpeningBalance | None:
        """Money that was reported as spent is not free, unless the district says that the report no longer holds."""
        return self.opening if self.opening and self.opening.answer != DECLINED else None

    @property
    def administration(self) -> Decimal:
        """The money set aside for administration. Once the project is over, only what was reported."""
        planned = None if self.standing.is_over else self.award
        return max((each.admin_costs or _NOTHING for each in (planned, self.standing.report) if each), default=_NOTHING)

    @property
    def administration_basis(self) -> str:
        """Which figure `administration` is."""
        is_budget = not self.standing.is_over and self.administration == (self.award.admin_costs or _NOTHING)
        return "budgeted" if is_budget else "reported"

    @property
    def spent(self) -> Decimal:
        return self.dollars(*SPENT_STAGES) + (self.earlier.amount if self.earlier else 0)

    @property
    def promised(self) -> Decimal:
        return self.dollars(VoucherStage.ISSUED)

    @property
    def issued(self) -> int:
        return self.vouchers(VoucherStage.ISSUED)

    @property
    def waiting(self) -> int:
        return self.vouchers(VoucherStage.WAITING)

    @cached_property
    def free(self) -> Decimal:
        """A project that is closed out has given back what it did not spend."""
        left = (self.award.program_funds or _NOTHING) - self.administration - self.spent
        if self.award.kept is not None and not self.standing.is_complete:
            return min(self.award.kept - self.committed, _NOTHING)
        return (min(left, _NOTHING) if self.standing.is_complete else left) - self.promised

    @property
    def given_back(self) -> Decimal:
        """The rest of the award of a project that is over, which it can no longer issue."""
        used = self.administration + self.spent + self.promised
        return max((self.award.program_funds or _NOTHING) - used - self.free, _NOTHING)

    @property
    def committed(self) -> Decimal:
        """Spent or committed. Administration that was only planned is neither."""
        report = self.standing.report
        reported, administration = (report.equipment_funds, report.admin_costs or 0) if report else (_NOTHING, 0)
        return max(self.spent, reported) + administration + self.promised

    @property
    def short(self) -> Decimal:
        return max(-self.free, _NOTHING)

    @property
    def average(self) -> Decimal:
        """The average amount of the vouchers so far, or else of what the award planned for."""
        dollars = self.dollars(*FUNDED_STAGES)
        vouchers = self.vouchers(*FUNDED_STAGES)
        return round(dollars / vouchers if dollars else self.award.equipment_funds / (self.award.change_outs or 1), 0)

    @property
    def buys(self) -> int:
        return int(self.free / self.average) if self.free > 0 and self.average else 0

    @property
    def undecided(self) -> int:
        """Issued vouchers that do not yet say what they are for."""
        return sum(
            each.vouchers for each in self.groups if each.stage == VoucherStage.ISSUED and not each.line.kind.is_known
        )

    @cached_property
    def if_all_installed(self) -> Any:
        """The benefits, without the `undecided`."""
        return self.benefits_of(*FUNDED_STAGES)

    def benefits_of(self, *stages: str) -> Any:
        """The benefits of the vouchers at these stages, with the `earlier` work."""
        rules = self.award.program.vouchers
        factor_set = self.award.factor_set.load()
        lines = self.lines(*stages)
        if self.earlier:
            lines += self.earlier.lines
        allowed = {
            kind for kind in {line.kind for line in lines} if kind.is_known and not rules.why_not(kind, factor_set)
        }
        return rules.benefits((line for line in lines if line.kind in allowed), factor_set)

    @property
    def outlook(self) -> list[Any]:
        """The few results that people ask about, if every issued voucher is installed."""
        return [each for each in self.if_all_installed.results if each.measure in self.award.program.vouchers.outlook]


def funds_in(ledger: Ledger, standing: ProjectState) -> VoucherFunds:
    """The funds as of that ledger's change."""
    opening = current_opening(standing, ledger.opening)
    vouchers = ledger.in_force().values_list(*_GROUPED_FIELDS, named=True)
    return VoucherFunds(standing, opening, group_vouchers(vouchers, opening))


def funds_of(standings: Sequence[ProjectState]) -> list[VoucherFunds]:
    """The funds of each project that has an award, in two queries."""
    projects = {each.award.project_id: each for each in standings if each.award and each.award.program.has_vouchers}
    last_changes = LedgerChange.objects.filter(project__in=projects).order_by("project", "-number").distinct("project")
    stored_openings = dict(last_changes.values_list("project", "opening"))
    vouchers = defaultdict(list)
    for voucher in Voucher.objects.current().filter(project__in=projects).values_list(*_GROUPED_FIELDS, named=True):
        vouchers[voucher.project_id].append(voucher)
    funds = []
    for pk, standing in projects.items():
        opening = current_opening(standing, OpeningBalance.from_json(stored_openings.get(pk)))
        funds.append(VoucherFunds(standing, opening, group_vouchers(vouchers[pk], opening)))
    return funds


def unanswered_opening(draft: Estimate) -> OpeningBalance | None:
    """The typed counts that a draft report from vouchers would lose, unless the district has said what to do."""
    opening = funds_of([ProjectState.of(draft.project)])[0].opening if draft.ledger_change is not None else None
    return opening if opening and not opening.answer else None


def under_way(projects: QuerySet[Project]) -> QuerySet[Project]:
    statuses = Project.Status.AWARDED, Project.Status.IN_PROGRESS, Project.Status.CLOSED
    return projects.filter(status__in=statuses).order_by("reference")


def funds_under_way(projects: QuerySet[Project]) -> list[VoucherFunds]:
    found = under_way(projects).select_related("district", "round").prefetch_related("estimates__factor_set")
    states = [ProjectState(project.estimates.all()) for project in found]
    # Only a report of typed counts can give an opening balance, for which its lines are read.
    typed = [each for state in states for each in state.submitted(Stage.IMPLEMENTED) if each.ledger_change is None]
    prefetch_related_objects(typed, *(program.relation for program in PROGRAMS.values()))
    return funds_of(states)
