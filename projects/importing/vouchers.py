"""From a file to a preview, and from a confirmed preview to the ledger.

The file is never stored. Between preview and confirmation, only the vouchers that would be written wait, for an hour.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from uuid import UUID, uuid4

from django.core.cache import cache
from django.db import transaction

from projects.importing.choices import remember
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
from quantifier.spreadsheets.cells.columns import Table
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.tables.vouchers import ACTIVE, Record, records

KIND = "vouchers"
_WAITS_SECONDS = 60 * 60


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

    def batch(self) -> Batch:
        return Batch.of([*self.new, *(entry for entry, _ in self.changed)])


def plan(project: Project, table: Table, factor_set: FactorSet) -> Plan:
    """Vouchers match by id. What the file has no column for, and vouchers that it lacks, stay as they are."""
    seen_change = last_change(project)  # first, so that a change made meanwhile can only cause a refusal
    saved = writing.current_vouchers(project)
    kept = ["voucher_id", *(name for name in Record._fields if name not in table.values)]
    new, changed, unchanged = [], [], 0
    for key, record in zip(table.values.get("key", ()), records(table), strict=True):
        if (before := saved.get(key)) is None:
            new.append(Entry(key, record, None))
        elif record == before.record or (record := _over(before.record, record, kept)) == before.record:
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
    )


def _over(before: Record, given: Record, kept: list[str]) -> Record:
    values = {name: getattr(before, name) for name in kept}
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
    return f"import:{user.pk}:{project.pk}"


def hold(user: User, project: Project, found: Plan, choices: Choices) -> UUID:
    """Keeps the plan until it is confirmed, in place of this person's last one for the project."""
    token = uuid4()
    batch = found.batch()
    summary = f"Imported a file: {len(found.new):,} new, {len(found.changed):,} changed"
    cache.set(_slot(user, project), (token, found.seen_change, summary, choices, batch), _WAITS_SECONDS)
    return token


@transaction.atomic
def confirm(user: User, project: Project, token: UUID, reason: str = "") -> LedgerChange:
    held = cache.get(_slot(user, project))
    if held is None or held[0] != token:
        if made := project.ledger_changes.filter(token=token).first():
            return made  # a repeated click
        raise RefusedError("This preview has expired, or a newer one has replaced it. Upload the file again.")
    _, seen_change, summary, choices, batch = held
    change = writing.write(user, project, batch, token=token, summary=summary, reason=reason, seen_change=seen_change)
    remember(project.district, KIND, choices)
    cache.delete(_slot(user, project))
    return change
