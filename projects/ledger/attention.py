"""The day's work in a ledger."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db.models import BooleanField, Count, ExpressionWrapper, Func, Q

from projects.ledger.funds import VoucherFunds
from projects.ledger.reading import some
from projects.models import Project, Round, Voucher
from projects.models.ledger import STILL_CURRENT
from projects.programs.vouchers import Check
from quantifier.spreadsheets.cells.stages import ACTIVE, INSTALLED, ISSUED, VOID, WAITING

SOON_DAYS = 7


@dataclass(frozen=True)
class Chore:
    code: str
    label: str
    vouchers: Q
    moves: Sequence[str] = ()
    sort: str = ""
    ends: tuple[date, date] | None = None
    """If it is of the issued vouchers whose last day is within these."""


def usual_expiry(issued_on: date | None, funding_round: Round) -> date | None:
    return issued_on + timedelta(funding_round.voucher_days) if issued_on and funding_round.voucher_days else None


def good_through(voucher: Any, funding_round: Round) -> date | None:
    """An imported voucher may have no expiry of its own."""
    return voucher.expires_on or usual_expiry(voucher.issued_on, funding_round)


def chores(funding_round: Round, today: date) -> list[Chore]:
    def ends_before(day: date) -> Q:
        days = funding_round.voucher_days
        return Q(expires_on__lt=day) | (Q(expires_on=None, issued_on__lt=day - timedelta(days)) if days else Q())

    def ending(code: str, label: str, moves: Sequence[str], first: date, last: date) -> Chore:
        within = ends_before(last + timedelta(1)) & (~ends_before(first) if first > date.min else Q())
        return Chore(code, label, Q(stage=ISSUED) & within, moves, "expires", (first, last))

    paperwork = Q(status=ACTIVE) & funding_round.program.vouchers.lacks_paperwork
    return [
        ending("past-date", "Past its date", ("expire", "extend"), date.min, today - timedelta(1)),
        ending(
            "expiring", f"About to expire, within {SOON_DAYS} days", ("extend",), today, today + timedelta(SOON_DAYS)
        ),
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


@dataclass(frozen=True)
class Glance:
    funds: VoucherFunds
    chores: list[Found]
    checks: list[Found]
    next_in_line: Sequence[tuple[int, str]]
    """Each one's row and id."""
    newest: Sequence[int]
    """The rows that the ledger opens on."""
