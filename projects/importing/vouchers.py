"""From a table of vouchers to a plan, and from a confirmed plan to the ledger."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from uuid import UUID, uuid4

from django.core.cache import cache
from django.db import transaction

from projects.importing.choices import remember
from projects.importing.uploads import WAITS_SECONDS
from projects.ledger import writing
from projects.ledger.reading import last_change
from projects.ledger.writing import Batch, Entry, Reported, Saved
from projects.models import LedgerChange, Project
from projects.standing import Standing
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.methods import woodsmoke
from quantifier.methods.comparison import Row, pair
from quantifier.methods.factors import FactorSet
from quantifier.methods.measures import Figure
from quantifier.methods.woodsmoke import Funds
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.tables import priorities
from quantifier.spreadsheets.tables.vouchers import ACTIVE, VOID, Record, records, voucher_key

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

    def batch(self) -> Batch:
        return Batch.of([*self.new, *(entry for entry, _ in self.changed)])


def plan(project: Project, table: Table, factor_set: FactorSet) -> Plan:
    """Vouchers match by id. What the file has no column for, and vouchers that it lacks, stay as they are."""
    seen_change = last_change(project)  # first, so that a change made meanwhile can only cause a refusal
    saved = writing.current_vouchers(project)
    given, keys = records(table), writing.same_keys(table.values.get("key", ()), saved)
    by_number = _by_number(table, keys, given, saved)
    new, changed, unchanged = [], [], 0
    for row, own_key, record in zip(table.rows, keys, given, strict=True):
        if (before := saved.get(key := by_number.get(own_key, own_key))) is None:
            new.append(Entry(key, record, None))
        elif record == before.record or (
            (record := _over(before.record, record, table.sheet.part_with(row).columns)) == before.record
        ):
            unchanged += 1
        else:
            changed.append((Entry(key, record, before.pk), before))

    now = {key: each.record for key, each in saved.items()}
    after = [*(now | {entry.key: entry.record for entry, _ in changed}).values(), *(entry.record for entry in new)]
    return Plan(
        seen_change=seen_change,
        new=new,
        changed=changed,
        unchanged=unchanged,
        not_in_file=len(saved) - len(changed) - unchanged,
        reported=Reported.among([before for _, before in changed], Standing.of(project)),
        totals=pair(_totals(now.values(), factor_set), _totals(after, factor_set)),
        by_number=len(by_number),
    )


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


def _over(before: Record, given: Record, columns: Collection[str]) -> Record:
    values = {name: getattr(before, name) for name in Record._fields if name == "voucher_id" or name not in columns}
    if given.status == VOID:  # with no column for it, a person said so of a struck-through row
        values.pop("status", None)
    both = ((each.priority, each.other_priorities) for each in (before, given))
    values["priority"], values["other_priorities"] = priorities.over(next(both), next(both), columns)
    for side in ("old", "new"):
        # With no column of its own, stove or insert follows the device's wording where that says or the device differs.
        form, device = f"{side}_form", f"{side}_device"
        if getattr(given, form) or getattr(given, device) != getattr(before, device):
            values.pop(form, None)
    return given._replace(**values)


def _totals(vouchers: Iterable[Record], factor_set: FactorSet) -> list[Figure]:
    active = [record for record in vouchers if record.status == ACTIVE]
    pairs = Counter((record.old_device, record.new_device) for record in active)
    funds = Funds(sum((record.amount for record in active), Decimal(0)))
    benefits = woodsmoke.estimate({ChangeOutType(*each): count for each, count in pairs.items()}, funds, factor_set)
    return [*benefits.results, funds.figures[0]]


def _slot(user: User, project: Project) -> str:
    return f"import-plan:{user.pk}:{project.pk}"


def hold(user: User, project: Project, found: Plan, choices: Choices, remarks: str = "") -> UUID:
    """Keeps the plan until it is confirmed, in place of this person's last one for the project."""
    token = uuid4()
    batch = found.batch()
    summary = f"Imported a file: {len(found.new):,} new, {len(found.changed):,} changed{remarks}"
    cache.set(_slot(user, project), (token, found.seen_change, summary, choices, batch), WAITS_SECONDS)
    return token


@transaction.atomic
def confirm(user: User, project: Project, token: UUID, reason: str = "") -> LedgerChange:
    held = cache.get(_slot(user, project))
    if held is None or held[0] != token:
        if made := project.ledger_changes.filter(token=token).first():
            return made  # a repeated click
        raise RefusedError(OUT_OF_DATE)
    _, seen_change, summary, choices, batch = held
    change = writing.write(user, project, batch, token=token, summary=summary, reason=reason, seen_change=seen_change)
    remember(project.district, KIND, choices)
    cache.delete(_slot(user, project))
    return change
