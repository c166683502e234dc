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
from django.utils.crypto import salted_hmac

from projects import standing as standings
from projects.ledger import households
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
from quantifier.vouchers.data import VoucherData, amount_held, reported_facts
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.ids import lookalike_key, voucher_key
from quantifier.vouchers.stages import VoucherStage, VoucherStatus

_UNDONE = "Someone has undone the import that some of these vouchers came from."


class Entry(NamedTuple):
    """A voucher to write, and the row of the version that it replaces."""

    key: str
    record: VoucherData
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
    details_seen: Mapping[str, HouseholdDetails] = field(default_factory=dict)
    """As the person saw them. A detail that is no longer so is not overwritten."""
    removes: Mapping[str, int] = field(default_factory=dict)
    """The rows of vouchers that leave the ledger, as when their import is undone."""
    facts_from: Mapping[str, int] = field(default_factory=dict)
    """For vouchers that go back to an earlier version: the change that its `facts` date from."""

    @classmethod
    def of(cls, entries: Sequence[Entry], details: Mapping[str, Mapping[str, str]] | None = None) -> "Batch":
        in_order = sorted(entries, key=lambda entry: bool(entry.replaces))
        records, text = [entry.record.with_stage_from_status() for entry in in_order], io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            (entry.key, *record) for entry, record in zip(in_order, records, strict=True)
        )
        return cls(
            rows=zlib.compress(text.getvalue().encode(), 1),
            replaces={key: replaces for key, _, replaces in entries if replaces},
            new_keys=[key for key, _, replaces in entries if not replaces],
            types={_KIND(record) for record in records if record.status != VoucherStatus.VOID},
            facts={key: reported_facts(record) for key, record, replaces in in_order if replaces},
            promised={
                e.key: r.amount or Decimal(0)
                for e, r in zip(in_order, records, strict=True)
                if r.stage == VoucherStage.ISSUED
            },
            details=details or {},
            has_active=any(record.status == VoucherStatus.ACTIVE for record in records),
        )


_KIND = attrgetter(*Kind._fields)


class Saved(NamedTuple):
    pk: int
    added_in: int
    """The change that its `facts` date from."""
    record: VoucherData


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
        "key", "pk", Coalesce("facts_from", "added_in"), *VoucherData._fields
    )
    return {row[0]: Saved(row[1], row[2], VoucherData._make(row[3:])) for row in rows.iterator(chunk_size=10_000)}


def same_keys(keys: Iterable[str], saved: Collection[str]) -> list[str]:
    """Each key, or the saved one that looks the same."""
    if not saved:
        return list(keys)
    odd = {lookalike_key(key): key for key in saved if not key.isascii()}
    return [
        key if key in saved else alike if (alike := lookalike_key(key)) in saved else odd.get(alike, key)
        for key in keys
    ]


def stored_keys(project: Project, voucher_ids: Iterable[str]) -> list[str]:
    """The key that each of these ids has in the ledger, or would have."""
    keys = list(map(voucher_key, voucher_ids))
    found = project.vouchers.filter(HAS_ODD_KEY | Q(key__any=list(map(lookalike_key, keys))))
    return same_keys(keys, set(found.values_list("key", flat=True)))


def keys_apart(project: Project) -> set[str]:
    """Those that look like another voucher's. Earlier releases saved both, and they stay two."""
    odd = set(project.vouchers.filter(HAS_ODD_KEY).values_list("key", flat=True))
    plain = project.vouchers.filter(key__any=list(map(lookalike_key, odd))).values_list("key", flat=True) if odd else ()
    alike = Counter(map(lookalike_key, odd.union(plain)))
    return {key for key in odd if alike[lookalike_key(key)] > 1}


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
    source: str = "",
    undoes: int | None = None,
) -> LedgerChange:
    """Refused if one of these vouchers has changed since the person saw it. Others may have.

    `seen_change` is the last change that the batch was planned against. `beyond_free` is how far past the money that
    is free the person has agreed to go.
    """
    if not leads(user, project):
        raise PermissionDenied
    standing = standings.lock(project)
    if made := repeated(project, token, batch, reason, opening):
        return made
    if standing.award is None:
        raise RefusedError("A project can have vouchers only after its application is approved.")
    last, kept = project.ledger_changes.values_list("number", "opening").first() or (0, None)
    _check_eligible(batch, standing.award)
    saved = _as_seen(project, batch, has_changed=seen_change != last)
    _check_details_as_seen(project, batch)
    as_before = {
        key: each.added_in for key, each in saved.items() if batch.facts.get(key) == reported_facts(each.record)
    }
    corrected = _corrected([each for key, each in saved.items() if key not in as_before], standing, reason)
    balance = opening
    if balance is None and batch.has_active and not (kept and kept["answer"] == CARRIED):
        balance = typed_in_draft(standing)
    short_before = funds_of([standing])[0].short

    change = project.ledger_changes.create(
        number=last + 1,
        token=token,
        fingerprint=_fingerprint(batch, reason, opening),
        source=source,
        undoes=undoes,
        summary=summary,
        reason=reason,
        corrections=corrected,
        opening=kept if balance is None else balance.as_json(),
        **now_by(user),
    )
    if saved:
        project.vouchers.filter(pk__any=[each.pk for each in saved.values()]).update(replaced_in=change.number)
    _copy_in(change, batch, {**as_before, **batch.facts_from})
    if batch.details:
        households.save(project, batch.details, change)

    # Only a program may record spending past what is free without saying so, as released ones do.
    before = {key: each.record for key, each in saved.items()}
    promises_more = any(amount > amount_held(before.get(key)) for key, amount in batch.promised.items())
    short = funds_of([standing])[0].short
    if (source or promises_more) and short > max(short_before, beyond_free):
        raise BeyondFreeError(short)
    if draft := standing.find(Stage.IMPLEMENTED, Estimate.Status.DRAFT):
        cover(draft)
    return change


def repeated(
    project: Project, token: UUID, batch: Batch, reason: str, opening: Opening | None = None
) -> LedgerChange | None:
    """The change that this form has already made with this very content. With any other, it is no repeat."""
    return project.ledger_changes.filter(token=token, fingerprint=_fingerprint(batch, reason, opening)).first()


def _fingerprint(batch: Batch, reason: str, opening: Opening | None) -> str:
    """Keyed with the site's secret, so that nobody can try names against it."""
    said = repr((batch.replaces, batch.removes, batch.details, reason, opening))
    return salted_hmac(__name__, batch.rows + said.encode(), algorithm="sha256").hexdigest()


def _as_seen(project: Project, batch: Batch, *, has_changed: bool) -> dict[str, Saved]:
    """The vouchers that it replaces. In a ledger that has not changed, its new ones need no looking up."""
    seen = {**batch.replaces, **batch.removes}
    saved = current_vouchers(project, key__any=[*seen, *batch.new_keys] if has_changed else list(seen))
    if changed := [each.record.voucher_id for key, each in saved.items() if seen.get(key, each.pk) != each.pk]:
        raise ConflictError(f"Voucher {some(changed)} was changed by someone else.")
    if taken := [each.record.voucher_id for key, each in saved.items() if key not in seen]:
        raise ConflictError(f"Voucher {some(taken)} is already in the ledger.")
    if seen.keys() - saved.keys():
        raise ConflictError(_UNDONE)
    return saved


def _check_details_as_seen(project: Project, batch: Batch) -> None:
    if not batch.details_seen:
        return
    now = households.details_of(project, batch.details_seen)
    vouchers = current_vouchers(project, key__any=list(batch.details_seen))
    for key, seen in batch.details_seen.items():
        if key not in vouchers:
            raise ConflictError(_UNDONE)
        if any(getattr(now.get(key, HouseholdDetails()), name) != getattr(seen, name) for name in batch.details[key]):
            voucher_id = vouchers[key].record.voucher_id
            raise ConflictError(f"The household or note of {voucher_id} was changed by someone else.")


def _corrected(changing: Collection[Saved], standing: Standing, reason: str) -> int:
    """How many of these an approved report covers."""
    reported = Reported.among(changing, standing)
    if reported.refusal:
        raise RefusedError(reported.refusal)
    if reported.approved and not reason:
        raise ReasonNeededError(
            f"An approved report covers {some(reported.approved)}. Say why this is being corrected."
        )
    return len(reported.approved)


def _check_eligible(batch: Batch, award: Estimate) -> None:
    for kind in (Kind(*each) for each in batch.types):
        if kind.is_known and (refused := award.program.vouchers.why_not(kind, award.factor_set.load())):
            raise RefusedError(refused[1])


def _copy_in(change: LedgerChange, batch: Batch, as_before: Mapping[str, int]) -> None:
    columns = ", ".join(("project_id", "added_in", "facts_from", "key", *VoucherData._fields))
    texts = ", ".join(name for name, kind in VoucherData.__annotations__.items() if kind is str)
    # No cell holds a line break, so each line is one row.
    start, lines = f"{change.project_id},{change.number},", zlib.decompress(batch.rows).splitlines(keepends=True)
    starts = [f"{start},".encode()] * (len(lines) - len(batch.facts))
    starts += [f"{start}{as_before.get(key, '')},".encode() for key in batch.facts]
    rows = b"".join(map(bytes.__add__, starts, lines))
    statement = f"COPY projects_voucher ({columns}) FROM STDIN (FORMAT csv, FORCE_NOT_NULL ({texts}))"
    with connection.cursor() as cursor, cursor.copy(statement) as copy:
        copy.write(rows)
