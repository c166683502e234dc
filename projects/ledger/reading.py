"""A project's vouchers as they stand now, or as a report covered them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import Case, Count, F, Func, Max, OuterRef, Q, QuerySet, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce, Length, NullIf

from projects.ledger.opening import OpeningBalance
from projects.models import Estimate, PriorityTract, Project, TractList
from projects.models.ledger import is_installed_by, is_reported_in
from projects.programs.vouchers import VoucherLine, VoucherType
from projects.state import ProjectState
from quantifier.california import NO_PRIORITY
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.vouchers.stages import VoucherStatus

UNITS = Sum(Coalesce("units", 1), default=0)
"""A woodsmoke voucher is one change-out."""
# So that V-2 comes before V-10.
BY_ID = (Func(F("key"), Value("0123456789"), function="rtrim"), Length("key"), F("key"))
NEWEST = (Coalesce("installed_on", "issued_on", "applied_on").desc(nulls_last=True), F("key").desc())
PER_PAGE = 25


def list_ids(ids: Sequence[str], of: int | None = None, most: int = 5) -> str:
    """The first few of a list of voucher ids."""
    more = (of or len(ids)) - len(ids[:most])
    return ", ".join(ids[:most]) + (f" and {more:,} more" if more else "")


def last_change(project: Project) -> int:
    return project.ledger_changes.values_list("number", flat=True).first() or 0


@dataclass(frozen=True)
class Ledger:
    project: Project
    change: int
    """The number of the change after which it is read."""
    tract_list: TractList | None
    through: date | None = None
    """The last install date that counts."""
    report: Estimate | None = None
    """The one that covers it so."""
    opening: OpeningBalance | None = None
    """The whole opening balance, carried or not. A report has what was left of it in `opening_balance`."""
    standing: ProjectState | None = field(default=None, compare=False)
    """The project's state, where it is at hand, which saves a query."""

    @classmethod
    def now(cls, project: Project, through: date | None = None, standing: ProjectState | None = None) -> "Ledger":
        number, opening = project.ledger_changes.values_list("number", "opening").first() or (0, None)
        return cls(
            project, number, TractList.objects.first(), through, None, OpeningBalance.from_json(opening), standing
        )

    @classmethod
    def of(cls, report: Estimate | None) -> "Ledger | None":
        """The ledger as a report covered it. None for a report of plain counts."""
        if report is None or report.ledger_change is None:
            return None
        return cls(report.project, report.ledger_change, report.tract_list, report.as_of, report)

    @cached_property
    def approvals(self) -> list[Estimate]:
        """The earlier approved reports. Until it is changed, a voucher stays judged by the first that covered it."""
        every = self.standing.estimates if self.standing else self.project.estimates.filter(ledger_change__isnull=False)
        reports = [each for each in every if each.status == Estimate.Status.APPROVED and each.ledger_change is not None]
        if self.report and self.report.revision:
            if self.report.voucher_bounds is None:
                return []
            reports = [each for each in reports if each.number < self.report.number]
        return sorted(reports, key=lambda each: -each.number if each.voucher_bounds is None else each.number)

    def as_judged(self, of_approval: Callable[[Estimate], Any], otherwise: Any, kind: models.Field) -> Any:
        """An expression for each voucher: what `of_approval` gives for the report that judges it, or `otherwise`."""
        found = [(each, of_approval(each)) for each in self.approvals]
        if all(value == otherwise for _, value in found):
            return otherwise
        cases = [When(is_reported_in(report), then=value) for report, value in found]
        return Case(*cases, default=otherwise, output_field=kind)

    def rows_by_approval(self) -> dict[int, list[int]]:
        """The rows of the voucher versions that each of the `approvals` judges, by the report's id."""
        rows = defaultdict(list)
        if self.approvals:
            judge = self.as_judged(lambda report: Value(report.pk), None, models.BigIntegerField())
            for report_id, row in self.project.vouchers.values_list(judge, "pk"):
                rows[report_id].append(row)
        return rows

    def every(self) -> QuerySet[Any]:
        """The vouchers at every stage. `priority_counted` is the district's choice, or else what the tract suggests."""
        return self._every.all()

    @cached_property
    def _every(self) -> QuerySet[Any]:
        usual = Value(self.tract_list and self.tract_list.pk, models.IntegerField())
        its_list = self.as_judged(
            lambda report: Value(report.tract_list_id, models.IntegerField()), usual, models.IntegerField()
        )
        tracts = PriorityTract.objects.filter(tract_list=OuterRef("its_list"), tract=OuterRef("census_tract"))
        suggested = Subquery(tracts.values("category")) if self.tract_list or its_list is not usual else Value(None)
        vouchers = self.in_force().alias(its_list=its_list)
        counted = Coalesce(
            NullIf("priority", Value("")), suggested, Value(NO_PRIORITY), output_field=models.TextField()
        )
        return vouchers.annotate(priority_counted=counted)  # type: ignore[no-any-return]

    def in_force(self) -> QuerySet[Any]:
        return self.project.vouchers.as_of_change(self.change)

    @property
    def _counting(self) -> Q:
        return is_installed_by(self.through)

    def counted(self) -> QuerySet[Any]:
        return self.every().filter(self._counting)

    def facts_mark(self) -> str:
        """A mark that changes once a report would: not for a payment, or a voucher that is not installed by then."""
        rows = self.in_force().filter(self._counting)
        found = rows.aggregate(count=Count("pk"), newest=Max(Coalesce("facts_from", "added_in"), default=0))
        opening = OpeningBalance.from_json(self.report.opening_balance) if self.report else None
        carried = f"{opening.count}.{opening.amount:.2f}" if opening else ""
        return f"{found['count']}.{found['newest']}.{self.tract_list.pk if self.tract_list else 0}.{carried}"

    def lines(self, only: Q | None = None) -> list[VoucherLine]:
        """The totals by type of the vouchers that count, unless `only` says which."""
        rows = self.in_force().filter(only or self._counting).values_list(*VoucherType._fields)
        sums = rows.annotate(all_units=UNITS, dollars=Sum("amount", default=0)).order_by()
        return [VoucherLine(VoucherType(*kind), units, dollars) for *kind, units, dollars in sums]

    @property
    def counts(self) -> dict[ChangeOutType, int]:
        return {ChangeOutType(line.kind.old_device, line.kind.new_device): line.number for line in self.lines()}

    @property
    def amount(self) -> Decimal:
        return sum((line.amount for line in self.lines()), Decimal(0))

    def carried(self) -> OpeningBalance | None:
        """What is left of the opening balance, if it counts."""
        if self.opening is None or not self.opening.is_carried:
            return None
        early = self.lines(self._counting & Q(installed_on__lte=self.opening.through))
        return self.opening.less(early, self.project.program.vouchers) or None


def fill_report(report: Estimate) -> None:
    """Takes a draft report's counts and spending from the ledger, if anything there counts, or did."""
    if report.is_on_paper:  # it says what the paper says, and the ledger is the district's own
        return
    ledger = Ledger.now(report.project, report.as_of)
    program = report.program
    opening = ledger.carried()
    is_covered = bool(opening) or ledger.in_force().filter(status=VoucherStatus.ACTIVE).exists()
    if not is_covered and report.ledger_change is None:
        return
    lines = ledger.lines()
    report.ledger_change, report.tract_list = (ledger.change, ledger.tract_list) if is_covered else (None, None)
    report.opening_balance = opening.as_json() if opening else None
    spent = sum((line.amount for line in lines), opening.amount if opening else Decimal(0))
    report.program_funds = spent + (report.admin_costs or 0)
    report.forget_faulty_counts()
    report.faulty_input.pop("program_funds", None)
    report.save(update_fields=["ledger_change", "tract_list", "opening_balance", "program_funds", "faulty_input"])
    if opening:
        lines += opening.lines
    program.store(report, program.vouchers.entered(lines, report.factor_set.load()))
