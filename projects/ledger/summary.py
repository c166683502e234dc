"""The day's work in a ledger."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import Any, NamedTuple

from django.contrib.postgres.fields import ArrayField
from django.db.models import BooleanField, Count, ExpressionWrapper, Func, Q, QuerySet
from django.template.defaultfilters import pluralize
from django.utils import timezone

from projects.ledger import households, mailings
from projects.ledger.checks import checks
from projects.ledger.funds import VoucherFunds, funds_in
from projects.ledger.reading import BY_ID, Ledger, list_ids
from projects.models import Project, Round, Voucher
from projects.programs.vouchers import Check
from projects.state import ProjectState
from quantifier.vouchers.stages import VoucherStage, VoucherStatus

SOON_DAYS = 7
_NAMED = 5


@dataclass(frozen=True)
class Task:
    code: str
    label: str
    vouchers: Q
    moves: Sequence[str] = ()
    sort: str = ""


def usual_expiry(issued_on: date | None, funding_round: Round) -> date | None:
    return issued_on + timedelta(funding_round.voucher_days) if issued_on and funding_round.voucher_days else None


def good_through(voucher: Any, funding_round: Round) -> date | None:
    """An imported voucher may have no expiry of its own."""
    return voucher.expires_on or usual_expiry(voucher.issued_on, funding_round)


def ledger_tasks(funding_round: Round, today: date) -> list[Task]:
    expires_before_today = _expires_before(today, funding_round)
    expires_soon = _expires_before(today + timedelta(SOON_DAYS + 1), funding_round) & ~expires_before_today
    is_issued = Q(stage=VoucherStage.ISSUED)
    lacks_paperwork = Q(status=VoucherStatus.ACTIVE) & funding_round.program.vouchers.lacks_paperwork
    return [
        Task("past-date", "Past expiration date", is_issued & expires_before_today, ("expire", "extend"), "expires"),
        Task("expiring", f"Expires within {SOON_DAYS} days", is_issued & expires_soon, ("extend",), "expires"),
        Task("unpaid", "Installed but unpaid", Q(stage=VoucherStage.INSTALLED), ("pay",), "installed"),
        Task("paperwork", "Paperwork missing", lacks_paperwork, (), "installed"),
        Task("in-line", "Next on the waiting list", Q(stage=VoucherStage.WAITING), (), "applied"),
    ]


def tasks_of(project: Project) -> list[Task]:
    """A ledger's tasks today. Only a district that keeps addresses has mail among them."""
    tasks = ledger_tasks(project.round, timezone.localdate())
    if project.district.keeps_households:
        tasks.append(Task("not-mailed", "Not yet mailed", mailings.not_yet_mailed(), (), "applied"))
    return tasks


def _expires_before(day: date, funding_round: Round) -> Q:
    expires = Q(expires_on__lt=day)
    if funding_round.voucher_days:
        expires |= Q(expires_on=None, issued_on__lt=day - timedelta(funding_round.voucher_days))
    return expires


def expiring_counts(projects: Sequence[Project], today: date) -> list[tuple[Project, str, int]]:
    """How many issued vouchers of each project are "past-date", and how many "expiring", in one query."""
    asked = [(project, task) for project in projects for task in ledger_tasks(project.round, today)[:2]]
    counts = {f"n{n}": Count("pk", filter=Q(project=its) & task.vouchers) for n, (its, task) in enumerate(asked)}
    issued = Voucher.objects.current().filter(project__in=projects, stage=VoucherStage.ISSUED)
    found = zip(asked, issued.aggregate(**counts).values(), strict=True)
    return [(project, task.code, count) for (project, task), count in found if count]


def failing(check: Check) -> Q:
    return Q(stage__in=check.stages_checked) & check.faulty


def flags(conditions: Sequence[Q]) -> Func:
    each = (ExpressionWrapper(condition, BooleanField()) for condition in conditions)
    return Func(*each, template="ARRAY[%(expressions)s]::bool[]", output_field=ArrayField(BooleanField()))


@dataclass(frozen=True)
class VoucherMatches:
    what: Any
    """A task or a check."""
    count: int
    ids: Sequence[str]

    @property
    def which(self) -> str:
        return f"{self.count:,} voucher{pluralize(self.count)}: {list_ids(self.ids, of=self.count)}"


class Failure(NamedTuple):
    row: int
    voucher_id: str
    check: Check


@dataclass(frozen=True)
class LedgerSummary:
    funds: VoucherFunds
    chores: list[VoucherMatches]
    checks: list[VoucherMatches]
    next_in_line: Sequence[tuple[int, str]]
    """The row and id of the first few vouchers on the waiting list."""
    failures: Sequence[Failure] = ()


def district_checks(ledger: Ledger, standing: ProjectState) -> list[Check]:
    """A report's, and those that only the district sees."""
    assert standing.award, "only a project with an award has a ledger"
    return [*checks(ledger, standing.award), *households.same_address(ledger.project)]


def failures(vouchers: QuerySet[Any], made: Sequence[Check]) -> list[Failure]:
    """Each check that each voucher fails, in the order of the ids."""
    if not made:
        return []
    rows = vouchers.annotate(fails=flags([check.faulty for check in made])).order_by("key")
    return [
        Failure(row, voucher_id, check)
        for row, voucher_id, stage, fails in rows.values_list("pk", "voucher_id", "stage", "fails")
        for check, has_failed in zip(made, fails, strict=True)
        if has_failed and stage in check.stages_checked
    ]


def with_faults(vouchers: Iterable[Any], failed: Iterable[Failure]) -> list[Any]:
    """The vouchers, each with its `faults`: the checks that it fails, and their messages."""
    by_row = {voucher.pk: voucher for voucher in vouchers}
    for voucher in by_row.values():
        voucher.faults = []
    for row, _, check in failed:
        if row in by_row:
            by_row[row].faults.append((check, check.message(by_row[row])))
    return list(by_row.values())


def summarize_ledger(ledger: Ledger, standing: ProjectState, made: Sequence[Check]) -> LedgerSummary:
    """The ledger's funds, tasks and failed checks, all as of one change, whatever is saved meanwhile."""
    tasks = tasks_of(ledger.project)
    if standing.is_over:  # nothing is left to issue
        tasks = [task for task in tasks if task.code != "in-line"]
    by_task = _vouchers_by_task(ledger, tasks)
    failed = failures(ledger.in_force(), made)
    return LedgerSummary(
        funds=funds_in(ledger, standing),
        chores=[_matches(task, [each.voucher_id for each in by_task[task.code]]) for task in tasks],
        checks=[_matches(check, [each.voucher_id for each in failed if each.check is check]) for check in made],
        next_in_line=[(each.pk, each.voucher_id) for each in by_task.get("in-line", [])[:3]],
        failures=failed,
    )


def _vouchers_by_task(ledger: Ledger, tasks: Sequence[Task]) -> dict[str, list[Any]]:
    """Each task's vouchers, by the date that matters to it and then by id."""
    vouchers = ledger.in_force().annotate(has_tasks=flags([task.vouchers for task in tasks])).order_by(*BY_ID)
    dates = ("applied_on", "issued_on", "expires_on", "installed_on")
    rows = list(vouchers.values_list("pk", "voucher_id", "has_tasks", *dates, named=True))

    def day_of(task: Task, voucher: Any) -> date:
        if task.sort == "expires":
            return good_through(voucher, ledger.project.round) or date.max
        return getattr(voucher, f"{task.sort}_on") or date.max

    return {
        task.code: sorted((row for row in rows if row.has_tasks[place]), key=partial(day_of, task))
        for place, task in enumerate(tasks)
    }


def _matches(what: Task | Check, ids: Sequence[str]) -> VoucherMatches:
    return VoucherMatches(what, len(ids), ids[:_NAMED])


class CheckedVouchers(NamedTuple):
    """Some of a ledger's vouchers as they stand, each with its `faults`."""

    ledger: Ledger
    checks: list[Check]
    vouchers: list[Any]

    @classmethod
    def of(cls, project: Project, keys: Iterable[str]) -> "CheckedVouchers":
        standing = ProjectState.of(project)
        ledger = Ledger.now(project, standing=standing)
        checks = district_checks(ledger, standing)
        return cls(ledger, checks, _checked(ledger, keys, checks))

    def as_of_change(self, number: int) -> list[Any]:
        """The same vouchers as they stood then, under the same checks."""
        return _checked(replace(self.ledger, change=number), (each.key for each in self.vouchers), self.checks)


def _checked(ledger: Ledger, keys: Iterable[str], checks: Sequence[Check]) -> list[Any]:
    vouchers = ledger.every().filter(key__any=list(keys)).order_by("key")
    return with_faults(vouchers, failures(vouchers, checks))
