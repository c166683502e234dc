"""Changing the ledger. The form and the import both come through here, and each change is all or nothing."""

import csv
import io
import zlib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from operator import attrgetter
from typing import Any, NamedTuple
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.db.models import Q
from django.db.models.functions import Coalesce

from projects import standing as standings
from projects.ledger import digest, households
from projects.ledger.funds import funds_of
from projects.ledger.opening import CARRIED, Opening, typed_in_draft
from projects.ledger.reading import Ledger, cover, some
from projects.models import Estimate, LedgerChange, Project, Stage
from projects.models.ledger import HAS_ODD_KEY, STILL_CURRENT
from projects.programs.vouchers import Kind
from projects.standing import Standing
from projects.standing.access import leads
from quantifier.accounts.models import User, now_by
from quantifier.errors import RefusedError
from quantifier.formats import money
from quantifier.spreadsheets.cells.columns import NO
from quantifier.spreadsheets.cells.stages import ACTIVE, INSTALLED, ISSUED, PAID, VOID
from quantifier.spreadsheets.tables.vouchers.record import Record, likeness, voucher_key

# A larger import is checked when the ledger is next opened.
_DIGESTED_AT_ONCE = 20_000


class Entry(NamedTuple):
    """A voucher to write, and the row of the version that it replaces."""

    key: str
    record: Record
    replaces: int | None


@dataclass(frozen=True, repr=False)
class Batch:
    """Entries made ready for Postgres, compactly enough to wait between a preview and its confirmation."""

    rows: bytes
    """Compressed CSV."""
    replaces: dict[str, int]
    new_keys: list[str]
    types: Collection[tuple[Any, ...]]
    """Each is a `Kind`."""
    facts: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    """Of those that replace a version. They are the last rows, in this order."""
    promised: Mapping[str, Decimal] = field(default_factory=dict)
    details: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Changes to households and notes, which make no new version."""
    has_active: bool = True

    @classmethod
    def of(cls, entries: Sequence[Entry], details: Mapping[str, Mapping[str, str]] | None = None) -> "Batch":
        in_order = sorted(entries, key=lambda entry: bool(entry.replaces))
        records, text = [entry.record.settled() for entry in in_order], io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            (entry.key, *record) for entry, record in zip(in_order, records, strict=True)
        )
        return cls(
            rows=zlib.compress(text.getvalue().encode(), 1),
            replaces={key: replaces for key, _, replaces in entries if replaces},
            new_keys=[key for key, _, replaces in entries if not replaces],
            types={_KIND(record) for record in records if record.status != VOID},
            facts={key: facts(record) for key, record, replaces in in_order if replaces},
            promised={
                e.key: r.amount or Decimal(0) for e, r in zip(in_order, records, strict=True) if r.stage == ISSUED
            },
            details=details or {},
            has_active=any(record.status == ACTIVE for record in records),
        )


_KIND = attrgetter(*Kind._fields)


def facts(record: Record) -> tuple[object, ...]:
    """What a report rests on. The rest is bookkeeping: paying a reported voucher corrects nothing."""
    is_early = bool(record.issued_on and record.installed_on and record.installed_on < record.issued_on)
    return *record[:17], record.category, record.units, record.project_life, record.primary_heat == NO, is_early


def held(record: Record | None) -> Decimal:
    """What a voucher takes from the money that is free."""
    return (record and record.stage in (ISSUED, INSTALLED, PAID) and record.amount) or Decimal(0)


class Saved(NamedTuple):
    pk: int
    added_in: int
    """The change that its `facts` date from."""
    record: Record


class ConflictError(RefusedError):
    """The ledger is no longer as the person saw it."""


class ReasonNeededError(RefusedError):
    pass


class BeyondFreeError(RefusedError):
    def __init__(self, short: Decimal) -> None:
        super().__init__(f"This would promise {money(short)} more than is free to issue.")
        self.short = short


@dataclass(frozen=True)
class Reported:
    """Which of some vouchers the project's reports have covered."""

    in_review: list[str]
    approved: list[str]

    @classmethod
    def among(cls, saved: Collection[Saved], standing: Standing) -> "Reported":
        def covered_by(report: Estimate | None) -> list[str]:
            ledger = Ledger.of(report)
            return [
                record.voucher_id
                for _, added_in, record in saved
                if ledger and ledger.covers(added_in, record.installed_on, record.status)
            ]

        return cls(covered_by(standing.find(Stage.IMPLEMENTED, Estimate.Status.SUBMITTED)), covered_by(standing.report))

    @property
    def refusal(self) -> str:
        if not self.in_review:
            return ""
        return f"The report in review covers {some(self.in_review)}. Withdraw it, or wait for the decision."


def current_vouchers(project: Project, **only: Any) -> dict[str, Saved]:
    rows = project.vouchers.filter(replaced_in=STILL_CURRENT, **only).values_list(
        "key", "pk", Coalesce("facts_from", "added_in"), *Record._fields
    )
    return {row[0]: Saved(row[1], row[2], Record._make(row[3:])) for row in rows.iterator(chunk_size=10_000)}


def same_keys(keys: Iterable[str], saved: Collection[str]) -> list[str]:
    """Each key, or the saved one that looks the same."""
    if not saved:
        return list(keys)
    odd = {likeness(key): key for key in saved if not key.isascii()}
    return [
        key if key in saved else alike if (alike := likeness(key)) in saved else odd.get(alike, key) for key in keys
    ]


def stored_keys(project: Project, voucher_ids: Iterable[str]) -> list[str]:
    """The key that each of these ids has in the ledger, or would have."""
    keys = list(map(voucher_key, voucher_ids))
    found = project.vouchers.filter(HAS_ODD_KEY | Q(key__any=list(map(likeness, keys))))
    return same_keys(keys, set(found.values_list("key", flat=True)))


def keys_apart(project: Project) -> set[str]:
    """Those that look like another voucher's. Earlier releases saved both, and they stay two."""
    odd = set(project.vouchers.filter(HAS_ODD_KEY).values_list("key", flat=True))
    plain = project.vouchers.filter(key__any=list(map(likeness, odd))).values_list("key", flat=True) if odd else ()
    alike = Counter(map(likeness, odd.union(plain)))
    return {key for key in odd if alike[likeness(key)] > 1}


@transaction.atomic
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
    opening: Opening | None = None,
) -> LedgerChange:
    """With `seen_change`, nothing at all may have changed since. Without, only these vouchers must not have.

    `beyond_free` is how far past the money that is free the person has agreed to go.
    """
    if not leads(user, project):
        raise PermissionDenied
    standing = standings.lock(project)
    if made := project.ledger_changes.filter(token=token).first():
        return made  # a repeated click
    if standing.award is None:
        raise RefusedError("A project can have vouchers only after its application is approved.")
    last, kept = project.ledger_changes.values_list("number", "opening").first() or (0, None)
    if seen_change not in (None, last):
        raise ConflictError("Someone changed the ledger after this preview was made. Check it again.")
    _check_eligible(batch, standing.award)

    # After the check above, an import's new vouchers are known to be new, and need no looking up.
    keys = [*batch.replaces, *(batch.new_keys if seen_change is None else ())]
    saved = current_vouchers(project, key__any=keys)
    for key, (pk, _, record) in saved.items():
        if batch.replaces.get(key) != pk:
            taken = "was changed by someone else" if key in batch.replaces else "is already in the ledger"
            raise ConflictError(f"Voucher {record.voucher_id} {taken}.")
    as_before = {key: each.added_in for key, each in saved.items() if batch.facts.get(key) == facts(each.record)}
    reported = Reported.among([each for key, each in saved.items() if key not in as_before], standing)
    if reported.refusal:
        raise RefusedError(reported.refusal)
    if reported.approved and not reason:
        raise ReasonNeededError(
            f"An approved report covers {some(reported.approved)}. Say why this is being corrected."
        )

    if opening is None and batch.has_active and not (kept and kept["answer"] == CARRIED):
        opening = typed_in_draft(standing)
    change = project.ledger_changes.create(
        number=last + 1,
        token=token,
        summary=summary,
        reason=reason,
        corrections=len(reported.approved),
        opening=kept if opening is None else opening.as_json(),
        **now_by(user),
    )
    if saved:
        project.vouchers.filter(pk__any=[each.pk for each in saved.values()]).update(replaced_in=change.number)
    _copy_in(change, batch, as_before)
    if batch.details:
        households.save(project, batch.details)
    before = {key: each.record for key, each in saved.items()}
    promises_more = any(amount > held(before.get(key)) for key, amount in batch.promised.items())
    if promises_more and (short := funds_of([standing])[0].short) > beyond_free:
        raise BeyondFreeError(short)
    if draft := standing.find(Stage.IMPLEMENTED, Estimate.Status.DRAFT):
        cover(draft)
    if len(batch.new_keys) + len(batch.replaces) <= _DIGESTED_AT_ONCE:
        transaction.on_commit(lambda: digest.refresh(project), robust=True)
    return change


def _check_eligible(batch: Batch, award: Estimate) -> None:
    for kind in (Kind(*each) for each in batch.types):
        if kind.is_known and (refused := award.program.vouchers.why_not(kind, award.factor_set.load())):
            raise RefusedError(refused[1])


def _copy_in(change: LedgerChange, batch: Batch, as_before: Mapping[str, int]) -> None:
    columns = ", ".join(("project_id", "added_in", "facts_from", "key", *Record._fields))
    texts = ", ".join(name for name, kind in Record.__annotations__.items() if kind is str)
    # No cell holds a line break, so each line is one row.
    start, lines = f"{change.project_id},{change.number},", zlib.decompress(batch.rows).splitlines(keepends=True)
    starts = [f"{start},".encode()] * (len(lines) - len(batch.facts))
    starts += [f"{start}{as_before.get(key, '')},".encode() for key in batch.facts]
    rows = b"".join(map(bytes.__add__, starts, lines))
    statement = f"COPY projects_voucher ({columns}) FROM STDIN (FORMAT csv, FORCE_NOT_NULL ({texts}))"
    with connection.cursor() as cursor, cursor.copy(statement) as copy:
        copy.write(rows)
