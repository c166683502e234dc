"""Changing the ledger. The form and the import both come through here, and each change is all or nothing."""

import csv
import io
import zlib
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.db.models import Q

from projects import standing as standings
from projects.ledger.reading import Ledger, cover, last_change
from projects.models import Estimate, LedgerChange, Project, Stage
from projects.models.ledger import HAS_ODD_KEY, STILL_CURRENT
from projects.standing import Standing
from projects.standing.access import leads
from quantifier.accounts.models import User, now_by
from quantifier.errors import RefusedError
from quantifier.methods import woodsmoke
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.spreadsheets.tables.vouchers import ACTIVE, Record, likeness, voucher_key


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
    types: set[tuple[str, str]]

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> "Batch":
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows((key, *record) for key, record, _ in entries)
        return cls(
            rows=zlib.compress(text.getvalue().encode(), 1),
            replaces={key: replaces for key, _, replaces in entries if replaces},
            new_keys=[key for key, _, replaces in entries if not replaces],
            types={(record.old_device, record.new_device) for _, record, _ in entries if record.status == ACTIVE},
        )


class Saved(NamedTuple):
    pk: int
    added_in: int
    record: Record


class ConflictError(RefusedError):
    """The ledger is no longer as the person saw it."""


class ReasonNeededError(RefusedError):
    pass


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


def some(ids: Sequence[str], of: int | None = None) -> str:
    """The first few of a list of voucher ids."""
    more = (of or len(ids)) - len(ids[:5])
    return ", ".join(ids[:5]) + (f" and {more:,} more" if more else "")


def current_vouchers(project: Project, **only: Any) -> dict[str, Saved]:
    rows = project.vouchers.filter(replaced_in=STILL_CURRENT, **only).values_list(
        "key", "pk", "added_in", *Record._fields
    )
    return {row[0]: Saved(row[1], row[2], Record._make(row[3:])) for row in rows.iterator(chunk_size=10_000)}


def same_keys(keys: Iterable[str], saved: Collection[str]) -> list[str]:
    """Each key, or the saved one that looks the same."""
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
) -> LedgerChange:
    """With `seen_change`, nothing at all may have changed since. Without, only these vouchers must not have."""
    if not leads(user, project):
        raise PermissionDenied
    standing = standings.lock(project)
    if made := project.ledger_changes.filter(token=token).first():
        return made  # a repeated click
    if standing.award is None:
        raise RefusedError("A project can have vouchers only after its application is approved.")
    last = last_change(project)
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
    reported = Reported.among(saved.values(), standing)
    if reported.refusal:
        raise RefusedError(reported.refusal)
    if reported.approved and not reason:
        raise ReasonNeededError(
            f"An approved report covers {some(reported.approved)}. Say why this is being corrected."
        )

    change = project.ledger_changes.create(
        number=last + 1, token=token, summary=summary, reason=reason, corrections=len(reported.approved), **now_by(user)
    )
    if saved:
        project.vouchers.filter(pk__any=[each.pk for each in saved.values()]).update(replaced_in=change.number)
    _copy_in(change, batch)
    if draft := standing.find(Stage.IMPLEMENTED, Estimate.Status.DRAFT):
        cover(draft)
    return change


def _check_eligible(batch: Batch, award: Estimate) -> None:
    for pair in batch.types:
        try:
            woodsmoke.check_eligible(ChangeOutType(*pair), award.factor_set.load())
        except woodsmoke.NotEligibleError as error:
            raise RefusedError(str(error)) from error


def _copy_in(change: LedgerChange, batch: Batch) -> None:
    columns = ", ".join(("project_id", "added_in", "key", *Record._fields))
    texts = ", ".join(name for name, kind in Record.__annotations__.items() if kind is str)
    # No cell holds a line break, so each line is one row.
    start = f"{change.project_id},{change.number},".encode()
    rows = b"".join(start + line for line in zlib.decompress(batch.rows).splitlines(keepends=True))
    statement = f"COPY projects_voucher ({columns}) FROM STDIN (FORMAT csv, FORCE_NOT_NULL ({texts}))"
    with connection.cursor() as cursor, cursor.copy(statement) as copy:
        copy.write(rows)
