"""A planned import of vouchers, from its preview to its confirmation."""

import pickle
import zlib
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple
from uuid import UUID, uuid4

from django.core.cache import cache
from django.db import transaction

from projects import state
from projects.importing.choices import remember
from projects.importing.uploads import WAITS_SECONDS
from projects.importing.vouchers import ImportPlan
from projects.ledger import writing
from projects.ledger.change_set import ChangeSet, Entry
from projects.ledger.undoing import undone_changes
from projects.ledger.writing import ChangeRequest
from projects.models import LedgerChange, Project
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.vouchers.data import VoucherData

KIND = "vouchers"


OUT_OF_DATE = "That preview has expired, or a newer one has replaced it."


_ENTRIES_TO_A_PACK = 5000


class _PendingImport(NamedTuple):
    token: UUID
    summary: str
    seen_change: int
    shortfall: Decimal
    edits: ChangeSet
    """The edits without their entries, which are in `packed_entries`."""
    packed_entries: list[bytes]
    choices: Choices


def _cache_key(user: User, project: Project) -> str:
    return f"pending-import:{user.pk}:{project.reference}"


def hold(
    user: User, project: Project, found: ImportPlan, choices: Choices, remarks: str = "", token: UUID | None = None
) -> UUID:
    """Keeps the plan until it is confirmed, in place of this person's last one for the project."""
    edits = found.edits()
    pending = _PendingImport(
        token=token or uuid4(),
        summary=_summary(found, choices, remarks),
        seen_change=found.seen_change,
        shortfall=found.shortfall,
        edits=replace(edits, entries=()),
        packed_entries=_pack(edits.entries),
        choices=choices,
    )
    cache.set(_cache_key(user, project), pending, WAITS_SECONDS)
    return pending.token


def _summary(plan: ImportPlan, choices: Choices, remarks: str) -> str:
    summary = f"Imported a file: {len(plan.new):,} new, {plan.changes - len(plan.new):,} changed{remarks}"
    if plan.differences:
        taken = sum(each.mark in choices.taken for each in plan.differences)
        kept = len(plan.differences) - taken
        summary += f". Where it differed from the site, kept the site's in {kept:,} and took the file's in {taken:,}"
    return summary


@transaction.atomic
def confirm(user: User, project: Project, token: UUID, reason: str = "") -> LedgerChange:
    state.lock(project)
    if made := project.ledger_changes.filter(token=token).first():
        if made.reason != reason:
            raise RefusedError("This file was imported already, with another reason.")
        if made.number in undone_changes(project):
            raise RefusedError("That import has been undone. To import the file again, choose it again.")
        return made  # a repeated click
    pending = cache.get(_cache_key(user, project))
    if pending is None or pending.token != token:
        raise RefusedError(OUT_OF_DATE)
    request = ChangeRequest(
        user=user,
        token=token,
        summary=pending.summary,
        reason=reason,
        seen_change=pending.seen_change,
        beyond_free=pending.shortfall,
        source=LedgerChange.Source.IMPORT,
    )
    edits = replace(pending.edits, entries=_unpack(pending.packed_entries))
    change = writing.save_change(project, edits, request)
    remember(project.district, KIND, pending.choices)
    cache.delete(_cache_key(user, project))
    return change


def _pack(entries: Sequence[Entry]) -> list[bytes]:
    """The entries, compressed a few thousand at a time. Stored whole, the largest file would take 80 MB more."""
    packs = []
    for start in range(0, len(entries), _ENTRIES_TO_A_PACK):
        rows = [(key, tuple(record), replaces) for key, record, replaces in entries[start : start + _ENTRIES_TO_A_PACK]]
        packs.append(zlib.compress(pickle.dumps(rows), level=1))
    return packs


def _unpack(packs: Sequence[bytes]) -> list[Entry]:
    rows = (row for pack in packs for row in pickle.loads(zlib.decompress(pack)))
    return [Entry(key, VoucherData._make(values), replaces) for key, values, replaces in rows]
