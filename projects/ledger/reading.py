"""A project's vouchers as they stand now, or as a report covered them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import Case, Count, OuterRef, Q, QuerySet, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce, NullIf

from projects.models import Estimate, PriorityTract, Project, TractList
from quantifier.california import NO_PRIORITY
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.spreadsheets.tables.vouchers import ACTIVE


def last_change(project: Project) -> int:
    return project.ledger_changes.values_list("number", flat=True).first() or 0


@dataclass(frozen=True)
class Ledger:
    project: Project
    change: int
    """As it stood after this change."""
    tract_list: TractList | None
    through: date | None = None
    """The last install date that counts."""
    report: Estimate | None = None
    """The one that covers it so."""

    @classmethod
    def now(cls, project: Project, through: date | None = None) -> "Ledger":
        return cls(project, last_change(project), TractList.objects.first(), through)

    @classmethod
    def of(cls, report: Estimate | None) -> "Ledger | None":
        """None for a report of plain counts."""
        if report is None or report.ledger_change is None:
            return None
        return cls(report.project, report.ledger_change, report.tract_list, report.as_of, report)

    @cached_property
    def approvals(self) -> list[Estimate]:
        """Until it is changed, a voucher stays judged as by the first of these earlier reports that covered it."""
        reports = self.project.estimates.filter(status=Estimate.Status.APPROVED, ledger_change__isnull=False)
        if self.report and self.report.revision:
            if self.report.voucher_bounds is None:
                return []
            reports = reports.filter(number__lt=self.report.number)
        return sorted(reports, key=lambda each: -each.number if each.voucher_bounds is None else each.number)

    def as_judged(self, of_approval: Callable[[Estimate], Any], otherwise: Any, kind: models.Field) -> Any:
        """For each voucher: what `of_approval` gives for the report that it is judged by, if there is one."""
        found = [(each, of_approval(each)) for each in self.approvals]
        if all(value == otherwise for _, value in found):
            return otherwise
        cases = (
            When(added_in__lte=each.ledger_change, status=ACTIVE, installed_on__lte=each.as_of, then=value)
            for each, value in found
        )
        return Case(*cases, default=otherwise, output_field=kind)

    @property
    def stamp(self) -> tuple[object, ...]:
        """Ledgers with the same stamp hold the same vouchers, judged in the same way, for good."""
        judged = self.tract_list and self.tract_list.pk, [each.pk for each in self.approvals]
        return self.project.start_key, self.project.pk, self.change, self.through, *judged

    def every(self) -> QuerySet[Any]:
        """Void ones too. `priority_counted` is the district's choice, or else what the tract suggests."""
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
        return self.project.vouchers.filter(added_in__lte=self.change, replaced_in__gt=self.change)

    @property
    def _counting(self) -> Q:
        return Q(status=ACTIVE) & (Q(installed_on__lte=self.through) if self.through else Q())

    def counted(self) -> QuerySet[Any]:
        return self.every().filter(self._counting)

    def covers(self, voucher_added_in: int, installed_on: date, status: str) -> bool:
        """For the current version of a voucher."""
        return voucher_added_in <= self.change and status == ACTIVE and installed_on <= (self.through or date.max)

    @cached_property
    def _by_type(self) -> list[tuple[str, str, int, Decimal]]:
        counted = self.in_force().filter(self._counting)
        return list(counted.values_list("old_device", "new_device").annotate(Count("pk"), Sum("amount")).order_by())

    @property
    def counts(self) -> dict[ChangeOutType, int]:
        return {ChangeOutType(old, new): count for old, new, count, _ in self._by_type}

    @property
    def amount(self) -> Decimal:
        return sum((amount for *_, amount in self._by_type), Decimal(0))


def cover(report: Estimate) -> None:
    """Takes a draft report's counts and spending from the ledger, if the project has vouchers."""
    ledger = Ledger.now(report.project, report.as_of)
    if not ledger.in_force().filter(status=ACTIVE).exists():
        if report.ledger_change is not None:
            report.ledger_change = report.tract_list = None
            report.save(update_fields=["ledger_change", "tract_list"])
        return
    report.ledger_change, report.tract_list = ledger.change, ledger.tract_list
    report.program_funds = ledger.amount + (report.admin_costs or 0)
    report.forget_faulty_counts()
    report.faulty_input.pop("program_funds", None)
    report.save(update_fields=["ledger_change", "tract_list", "program_funds", "faulty_input"])
    report.set_counts(ledger.counts)
