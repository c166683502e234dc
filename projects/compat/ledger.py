"""Stand-ins for the ledger's earlier ways to write and add up vouchers."""

import csv
import io
import zlib
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any
from uuid import UUID

from django.db.models import BooleanField, Count, ExpressionWrapper, Q, QuerySet, Sum, Value

from projects.ledger.change_set import ChangeSet, Entry
from projects.ledger.funds import VoucherGroup
from projects.ledger.opening import OpeningBalance
from projects.ledger.reading import UNITS, Ledger
from projects.ledger.reported import reported_totals
from projects.ledger.views import saving
from projects.ledger.writing import ChangeRequest, save_change
from projects.models import Estimate, HeaterList, LedgerChange, Project, Round, Voucher
from projects.programs.vouchers import VoucherLine, VoucherType
from quantifier.accounts.models import User
from quantifier.accounts.permissions import SignedInRequest
from quantifier.vouchers.data import VoucherData, amount_held, reported_facts
from quantifier.vouchers.stages import VoucherStage, VoucherStatus


@dataclass(frozen=True, repr=False)
class Batch:
    """A `ChangeSet` whose vouchers are compressed CSV."""

    rows: bytes
    replaces: dict[str, int]
    new_keys: list[str]
    types: Collection[tuple[Any, ...]]
    facts: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    promised: Mapping[str, Decimal] = field(default_factory=dict)
    details: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    has_active: bool = True

    @classmethod
    def of(cls, entries: Sequence[Entry], details: Mapping[str, Mapping[str, str]] | None = None) -> "Batch":
        in_order = sorted(entries, key=lambda entry: bool(entry.replaces))
        records = {entry.key: entry.record.with_stage_from_status() for entry in in_order}
        edits = ChangeSet([entry._replace(record=records[entry.key]) for entry in entries])
        text = io.StringIO()
        csv.writer(text).writerows((entry.key, *records[entry.key]) for entry in in_order)
        return cls(
            rows=zlib.compress(text.getvalue().encode()),
            replaces=edits.replaces,
            new_keys=edits.new_keys,
            types=edits.types,
            facts={key: reported_facts(records[key]) for key in edits.replaces},
            promised={key: amount_held(each) for key, each in records.items() if each.stage == VoucherStage.ISSUED},
            details=details or {},
            has_active=edits.has_active,
        )


def _change_set(batch: Batch) -> ChangeSet:
    fields: list[Any] = [Voucher._meta.get_field(name) for name in VoucherData._fields]
    entries = []
    for key, *texts in csv.reader(io.StringIO(zlib.decompress(batch.rows).decode())):
        values = (
            None if each.null and not text else each.to_python(text) for each, text in zip(fields, texts, strict=True)
        )
        entries.append(Entry(key, VoucherData._make(values), batch.replaces.get(key)))
    return ChangeSet(entries, batch.details)


def plan_batch(self: Any) -> Batch:
    edits = self.edits()
    return Batch.of(edits.entries, edits.details)


def write(
    user: User,
    project: Project,
    batch: Batch,
    *,
    token: UUID,
    summary: str,
    reason: str = "",
    seen_change: int | None = None,
    beyond_free: Decimal = Decimal(0),
    opening: OpeningBalance | None = None,
    **more: Any,
) -> LedgerChange:
    request = ChangeRequest(
        user=user, token=token, summary=summary, reason=reason, seen_change=seen_change, beyond_free=beyond_free, **more
    )
    return save_change(project, replace(_change_set(batch), opening=opening), request)


def written(request: SignedInRequest, project: Project, form: Any, batch: Batch, summary: str) -> dict[str, Any]:
    return saving.save_form(request, project, form, _change_set(batch), summary)


def covers(self: Ledger, voucher_added_in: int, installed_on: date | None, status: str) -> bool:
    is_in_time = installed_on is not None and installed_on <= (self.through or date.max)
    return voucher_added_in <= self.change and status == VoucherStatus.ACTIVE and is_in_time


def grouped(vouchers: QuerySet[Any], is_early: Q, *more: str) -> Any:
    early = ExpressionWrapper(is_early, BooleanField()) if is_early else Value(False)
    rows = vouchers.annotate(is_early=early).values_list(*more, "stage", "is_early", *VoucherType._fields)
    return rows.annotate(Count("pk"), all_units=UNITS, dollars=Sum("amount", default=0)).order_by()


def group_of(row: Sequence[Any]) -> VoucherGroup:
    stage, is_early, *kind, vouchers, units, dollars = row
    return VoucherGroup(stage, bool(is_early), vouchers, VoucherLine(VoucherType(*kind), units, dollars))


def reported_vouchers(
    reports: Sequence[int], by: Sequence[str], since: date = date.min, through: date = date.max
) -> list[tuple[Any, ...]]:
    """The reports' vouchers, added up.

    Each row has the report's id, the values of `by`, then the count, amount, total cost and last install date.
    """
    fields = ("county", "census_tract", "old_form", "new_form", "priority_counted", *VoucherType._fields)
    groups = defaultdict(list)
    for row in reported_totals(reports, fields, since, through):
        values = row._asdict()
        values["tract_start"] = row.census_tract[:5]
        values["type"] = f"{row.old_device}/{row.new_device}"
        values["priority"] = row.priority_counted
        groups[row.report, *(values[name] for name in by)].append(row)
    totals = []
    for key, rows in groups.items():
        sums = [sum(getattr(row, name) for row in rows) for name in ("number", "dollars", "cost")]
        totals.append((*key, *sums, max(row.last_installed_on for row in rows)))
    return sorted(totals, key=itemgetter(0))


def _stamp(ledger: Ledger) -> tuple[object, ...]:
    tract_list = ledger.tract_list and ledger.tract_list.pk
    approvals = [each.pk for each in ledger.approvals]
    return ledger.project.start_key, ledger.project.pk, ledger.change, ledger.through, tract_list, approvals


stamp = property(_stamp)


def findings_stamp(ledger: Ledger, award: Estimate) -> tuple[object, ...]:
    """A value that changes whenever the findings may: with the round's rules and the district's other ledgers too."""
    funding_round = ledger.project.round
    rules = [getattr(funding_round, field.attname) for field in Round._meta.concrete_fields]
    changes = LedgerChange.objects.filter(project__district_id=ledger.project.district_id).count()
    return _stamp(ledger), award.pk, rules, changes, HeaterList.objects.values_list("pk").last()
