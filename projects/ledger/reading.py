"""A project's vouchers as they stand now, or as a report covered them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Count, F, OuterRef, QuerySet, Subquery, Sum, TextField, Value
from django.db.models.functions import Coalesce, NullIf

from projects.models import Estimate, PriorityTract, Project, TractList
from quantifier.california import NO_PRIORITY
from quantifier.methods.devices import ChangeOutType
from quantifier.spreadsheets.vouchers import ACTIVE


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

    @classmethod
    def now(cls, project: Project, through: date | None = None) -> "Ledger":
        return cls(project, last_change(project), TractList.objects.first(), through)

    @classmethod
    def of(cls, report: Estimate | None) -> "Ledger | None":
        """None for a report of plain counts."""
        if report is None or report.ledger_change is None:
            return None
        return cls(report.project, report.ledger_change, report.tract_list, report.as_of)

    @property
    def stamp(self) -> tuple[object, ...]:
        """Ledgers with the same stamp hold the same vouchers, for good."""
        return (
            self.project.start_key,
            self.project.pk,
            self.change,
            self.tract_list and self.tract_list.pk,
            self.through,
        )

    def every(self) -> QuerySet[Any]:
        """Void ones too. `priority_counted` is the district's choice, or else what the tract suggests."""
        return self._every.all()

    @cached_property
    def _every(self) -> QuerySet[Any]:
        vouchers = self.project.vouchers.filter(added_in__lte=self.change, replaced_in__gt=self.change)
        tracts = PriorityTract.objects.filter(tract_list=self.tract_list, tract=OuterRef("census_tract"))
        suggested = Subquery(tracts.values("category")) if self.tract_list else Value(None)
        return vouchers.alias(
            suggested=Coalesce(suggested, Value(NO_PRIORITY), output_field=TextField()),
        ).annotate(priority_counted=Coalesce(NullIf("priority", Value("")), F("suggested"), output_field=TextField()))

    def counted(self) -> QuerySet[Any]:
        vouchers = self.every().filter(status=ACTIVE)
        return vouchers.filter(installed_on__lte=self.through) if self.through else vouchers

    def covers(self, voucher_added_in: int, installed_on: date, status: str) -> bool:
        """For the current version of a voucher."""
        return voucher_added_in <= self.change and status == ACTIVE and installed_on <= (self.through or date.max)

    @cached_property
    def _by_type(self) -> list[tuple[str, str, int, Decimal]]:
        totals = self.counted().values_list("old_device", "new_device").annotate(Count("pk"), Sum("amount"))
        return list(totals.order_by())

    @property
    def counts(self) -> dict[ChangeOutType, int]:
        return {ChangeOutType(old, new): count for old, new, count, _ in self._by_type}

    @property
    def amount(self) -> Decimal:
        return sum((amount for *_, amount in self._by_type), Decimal(0))


def cover(report: Estimate) -> None:
    """Takes a draft report's counts and spending from the ledger, if the project has vouchers."""
    ledger = Ledger.now(report.project, report.as_of)
    if not Ledger(report.project, ledger.change, None).counted().exists():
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
