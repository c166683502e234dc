"""From a table of vouchers to a plan, and from a confirmed plan to the ledger."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from uuid import UUID, uuid4

from django.core.cache import cache
from django.db import transaction
from django.utils import timezone

from projects.importing.choices import remember
from projects.importing.uploads import WAITS_SECONDS
from projects.ledger import households, writing
from projects.ledger.funds import VoucherFunds, groups_of
from projects.ledger.opening import on_offer
from projects.ledger.reading import Ledger, last_change
from projects.ledger.writing import Batch, Entry, Reported, Saved, facts
from projects.models import LedgerChange, Project
from projects.standing import Standing
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.methods.comparison import Row, pair
from quantifier.methods.factors import FactorSet
from quantifier.methods.measures import Figure, Measure
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.cells.stages import INSTALLED, ISSUED, PAID, STAGES, following
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.sheet import Choices, Content
from quantifier.spreadsheets.tables import priorities
from quantifier.spreadsheets.tables.vouchers import read_vouchers, records
from quantifier.spreadsheets.tables.vouchers.households import Details, details
from quantifier.spreadsheets.tables.vouchers.record import Record, voucher_key

KIND = "vouchers"
OUT_OF_DATE = "That preview has expired, or a newer one has replaced it."


@dataclass(frozen=True, repr=False)  # templates print their context on a missed lookup, and this can be huge
class Plan:
    seen_change: int
    new: list[Entry]
    changed: list[tuple[Entry, Saved]]
    unchanged: int
    not_in_file: int
    reported: Reported
    totals: list[Row]
    """The ledger now, and as it would be."""
    by_number: int = 0
    """How many rows matched a voucher that was saved under the bare number of its id."""
    details: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """What changes in households and notes, by key."""
    stages: Mapping[str, int] = field(default_factory=dict)
    """How many of the file's rows are at each."""
    short: Decimal = Decimal(0)
    """If it issues vouchers: by how much they would pass the money that is free."""

    @property
    def changes(self) -> int:
        """How many vouchers are new or changed."""
        return len(self.new) + len({entry.key for entry, _ in self.changed}.union(self.details) - self._new_keys)

    @property
    def _new_keys(self) -> set[str]:
        return {entry.key for entry in self.new} if self.details else set()

    def batch(self) -> Batch:
        return Batch.of([*self.new, *(entry for entry, _ in self.changed)], self.details)


def read(
    project: Project, content: Content, factor_set: FactorSet, choices: Choices, more: Sequence[Column] = ()
) -> Table:
    def saved(ids: Sequence[str]) -> list[Record | None]:
        found = writing.current_vouchers(project)
        keys = writing.same_keys(map(voucher_key, ids), found) if found else ids
        return [each.record if (each := found.get(key)) else None for key in keys]

    layout, apart = project.program.vouchers.layout, writing.keys_apart(project)
    return read_vouchers(
        content, factor_set, timezone.localdate(), choices, apart, layout=layout, more=more, saved=saved
    )


def plan(project: Project, table: Table, factor_set: FactorSet) -> Plan:
    """Vouchers match by id. What the file has no column for, and vouchers that it lacks, stay as they are."""
    seen_change = last_change(project)  # first, so that a change made meanwhile can only cause a refusal
    saved = writing.current_vouchers(project)
    given, keys = records(table), writing.same_keys(table.values.get("key", ()), saved)
    by_number = _by_number(table, keys, given, saved)
    keys = [by_number.get(key, key) for key in keys] if by_number else keys
    new, changed = [], []
    for row, key, record in zip(table.rows, keys, given, strict=True):
        if (before := saved.get(key)) is None:
            new.append(Entry(key, record, None))
        elif record != before.record:
            merged = _over(before.record, record, table.sheet.part_with(row).columns, row.number in table.voided)
            changed += [(Entry(key, merged, before.pk), before)] * (merged != before.record)

    now = {key: each.record for key, each in saved.items()}
    after = [*(now | {entry.key: entry.record for entry, _ in changed}).values(), *(entry.record for entry in new)]
    standing, private = Standing.of(project), _changed_details(project, keys, table)
    opening = on_offer(standing, Ledger.now(project).opening)
    funds = [VoucherFunds(standing, opening, groups_of(each, opening)) for each in (now.values(), after)]
    issued = [(e.record, None) for e in new if e.record.stage == ISSUED] + [
        (e.record, was.record) for e, was in changed
    ]
    touched = {entry.key for entry, _ in changed} | (private.keys() & saved.keys())
    return Plan(
        seen_change=seen_change,
        new=new,
        changed=changed,
        unchanged=len(keys) - len(new) - len(touched),
        not_in_file=len(saved) - (len(keys) - len(new)),
        reported=Reported.among([was for e, was in changed if facts(e.record) != facts(was.record)], standing),
        totals=pair(*(_totals(each, factor_set) for each in funds)),
        by_number=len(by_number),
        details=private,
        stages={stage: n for stage in STAGES if (n := table.values.get("stage", []).count(stage))},
        short=funds[1].short * any(r.stage == ISSUED and (r.amount or 0) > writing.held(was) for r, was in issued),
    )


def _changed_details(project: Project, keys: list[str], table: Table) -> dict[str, dict[str, str]]:
    given = details(table)
    saved, none = households.details_of(project) if given else {}, Details()
    rows = ((key, saved.get(key, none), cells) for key, cells in zip(keys, given, strict=False))
    return {key: cells for key, before, cells in rows if before._replace(**cells) != before}


def _by_number(table: Table, keys: list[str], given: list[Record], saved: Mapping[str, Saved]) -> dict[str, str]:
    """A cell that shows WS-001 may hold 1, and earlier releases saved that. They are one if the rest agrees."""
    free = {key for key in saved.keys() - keys if key[0].isdigit()} if not table.sheet.is_of_records else set()
    found = {}
    for row, key, record in zip(table.rows, keys, given, strict=True) if free else ():
        held = table.sheet.cell(row, "voucher_id")
        is_dressed = voucher_key(held) in free
        number = voucher_key(held if is_dressed else "".join(re.findall("[0-9]+", record.voucher_id)[-1:]))
        if key not in saved and number in free:
            before = saved[number].record
            same_day = before.installed_on == record.installed_on
            same_work = all(getattr(before, n) == getattr(record, n) for n in ("old_device", "new_device", "amount"))
            if (any if is_dressed else all)((same_day, same_work)):
                found[key] = number
                free.remove(number)
    return found


def _over(before: Record, given: Record, columns: Collection[str], is_voided: bool) -> Record:
    values = {name: getattr(before, name) for name in Record._fields if name == "voucher_id" or name not in columns}
    both = ((each.priority, each.other_priorities) for each in (before, given))
    values["priority"], values["other_priorities"] = priorities.over(next(both), next(both), columns)
    for side in ("old", "new"):
        # With no column of its own, stove or insert follows the device's wording where that says or the device differs.
        form, device = f"{side}_form", f"{side}_device"
        if getattr(given, form) or getattr(given, device) != getattr(before, device):
            values.pop(form, None)
    merged = given._replace(**values)
    is_told = is_voided or "status" in columns or "stage" in columns
    return merged.at(given.stage if is_told else following(before.stage, before.stage_by_dates, merged.stage_by_dates))


def _totals(funds: VoucherFunds, factor_set: FactorSet) -> list[Figure]:
    """Of the vouchers alone, but for what is free."""
    benefits = funds.award.program.vouchers.benefits(funds.lines(INSTALLED, PAID), factor_set)
    dollars = {"Spent": funds.dollars(INSTALLED, PAID), "Promised": funds.promised, "Free to issue": funds.free}
    return [*benefits.results, *(Figure(Measure(name, name, "", "money"), value) for name, value in dollars.items())]


def _slot(user: User, project: Project) -> str:
    return f"import-batch:{user.pk}:{project.reference}"


def hold(user: User, project: Project, found: Plan, choices: Choices, remarks: str = "") -> UUID:
    """Keeps the plan until it is confirmed, in place of this person's last one for the project."""
    token = uuid4()
    batch = found.batch()
    summary = f"Imported a file: {len(found.new):,} new, {found.changes - len(found.new):,} changed{remarks}"
    cache.set(_slot(user, project), (token, found.seen_change, summary, choices, batch, found.short), WAITS_SECONDS)
    return token


@transaction.atomic
def confirm(user: User, project: Project, token: UUID, reason: str = "") -> LedgerChange:
    held = cache.get(_slot(user, project))
    if held is None or held[0] != token:
        if made := project.ledger_changes.filter(token=token).first():
            return made  # a repeated click
        raise RefusedError(OUT_OF_DATE)
    _, seen_change, summary, choices, batch, short = held
    change = writing.write(
        user, project, batch, token=token, summary=summary, reason=reason, seen_change=seen_change, beyond_free=short
    )
    remember(project.district, KIND, choices)
    cache.delete(_slot(user, project))
    return change
