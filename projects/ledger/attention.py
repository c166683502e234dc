"""The ledger at a glance: its money, the day's work and what the checks find, from one pass over its vouchers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.contrib.postgres.aggregates import ArrayAgg
from django.contrib.postgres.fields import ArrayField
from django.db.models import BooleanField, Count, ExpressionWrapper, Func, Q, QuerySet, TextField

from projects.ledger.funds import VoucherFunds, group_of, grouped
from projects.ledger.moves import MOVES
from projects.ledger.opening import on_offer
from projects.ledger.reading import Ledger
from projects.ledger.writing import some
from projects.models import Project, Round, Voucher
from projects.models.ledger import STILL_CURRENT
from projects.programs.vouchers import Check
from projects.standing import Standing
from quantifier.spreadsheets.cells.stages import ACTIVE, INSTALLED, ISSUED, VOID, WAITING

SOON_DAYS = 7


@dataclass(frozen=True)
class Chore:
    code: str
    label: str
    vouchers: Q
    moves: Sequence[str] = ()
    sort: str = ""


def chores(funding_round: Round, today: date) -> list[Chore]:
    def ends_before(day: date) -> Q:
        days = funding_round.voucher_days
        return Q(expires_on__lt=day) | (Q(expires_on=None, issued_on__lt=day - timedelta(days)) if days else Q())

    past, issued = ends_before(today), Q(stage=ISSUED)
    soon = issued & ends_before(today + timedelta(SOON_DAYS + 1)) & ~past
    paperwork = Q(status=ACTIVE) & funding_round.program.vouchers.lacks_paperwork
    return [
        Chore("past-date", "Past its date", issued & past, ("expire", "extend"), "expires"),
        Chore("expiring", f"About to expire, within {SOON_DAYS} days", soon, ("extend",), "expires"),
        Chore("unpaid", "Installed but unpaid", Q(stage=INSTALLED), ("pay",), "installed"),
        Chore("paperwork", "Paperwork missing", paperwork, (), "installed"),
        Chore("in-line", "Next in line", Q(stage=WAITING), (), "applied"),
    ]


def running_out(projects: Sequence[Project], today: date) -> list[tuple[Project, str, int]]:
    """In one query: how many issued vouchers of each are "past-date", and how many "expiring"."""
    asked = [(project, chore) for project in projects for chore in chores(project.round, today)[:2]]
    counts = {f"n{n}": Count("pk", filter=Q(project=its) & chore.vouchers) for n, (its, chore) in enumerate(asked)}
    issued = Voucher.objects.filter(project__in=projects, replaced_in=STILL_CURRENT, stage=ISSUED)
    found = zip(asked, issued.aggregate(**counts).values(), strict=True)
    return [(project, chore.code, count) for (project, chore), count in found if count]


def failing(check: Check) -> Q:
    return (~Q(status=VOID) if check.is_early else Q(status=ACTIVE)) & check.faulty


def flags(conditions: Sequence[Q]) -> Func:
    each = (ExpressionWrapper(condition, BooleanField()) for condition in conditions)
    return Func(*each, template="ARRAY[%(expressions)s]::bool[]", output_field=ArrayField(BooleanField()))


@dataclass(frozen=True)
class Found:
    what: Any
    """A chore or a check."""
    count: int
    ids: Sequence[str]

    @property
    def which(self) -> str:
        return f"{self.count:,} voucher{'s' * (self.count != 1)}: {some(self.ids, of=self.count)}"

    @property
    def offers(self) -> list[tuple[str, str]]:
        """A chore's moves, each with the words for making it with all of these."""
        them = {1: "it", 2: "both"}.get(self.count, f"all {self.count:,}")
        return [(name, MOVES[name].label.format(them)) for name in self.what.moves]


@dataclass(frozen=True)
class Glance:
    funds: VoucherFunds
    chores: list[Found]
    checks: list[Found]


def glance(ledger: Ledger, standing: Standing, to_do: Sequence[Chore], checks: Sequence[Check]) -> Glance:
    opening = on_offer(standing, ledger.opening)
    conditions = [*(chore.vouchers for chore in to_do), *map(failing, checks)]
    vouchers: QuerySet[Any] = ledger.in_force().annotate(flags=flags(conditions))
    first_ids = Func(ArrayAgg("voucher_id"), template="(%(expressions)s)[1:5]", output_field=ArrayField(TextField()))
    rows = list(
        grouped(vouchers, Q(installed_on__lte=opening.through) if opening else Q(), "flags").annotate(ids=first_ids)
    )
    groups, found = [group_of(row[1:-1]) for row in rows], []
    for place, what in enumerate((*to_do, *checks)):
        own = [(group.vouchers, row[-1]) for group, row in zip(groups, rows, strict=True) if row[0][place]]
        found += [Found(what, sum(n for n, _ in own), sorted(each for _, ids in own for each in ids)[:5])] * bool(own)
    return Glance(
        VoucherFunds(standing, opening, groups),
        [each for each in found if isinstance(each.what, Chore)],
        [each for each in found if isinstance(each.what, Check)],
    )
