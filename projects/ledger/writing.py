"""Changing the ledger. The form and the import both come through here, and each change is all or nothing."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.crypto import salted_hmac

from projects import state
from projects.ledger import households
from projects.ledger.change_set import ChangeSet, commits_more
from projects.ledger.elsewhere import kept_elsewhere
from projects.ledger.funds import funds_in
from projects.ledger.inserting import insert_versions
from projects.ledger.opening import OpeningBalance, typed_in_draft
from projects.ledger.reading import Ledger, fill_report, list_ids
from projects.ledger.saved import ReportedIds, SavedVoucher, current_vouchers
from projects.models import Estimate, LedgerChange, Project, Stage
from projects.state import ProjectState
from projects.state.permissions import is_lead_staff
from quantifier.accounts.models import User, actor_stamp
from quantifier.errors import RefusedError
from quantifier.formats import money
from quantifier.vouchers.data import reported_facts
from quantifier.vouchers.households import HouseholdDetails


class ConflictError(RefusedError):
    """The ledger is no longer as the person saw it."""


class ReasonNeededError(RefusedError):
    """A reported voucher would be corrected, and no reason was given."""


class OvercommittedError(RefusedError):
    """More would be committed than is available."""

    def __init__(self, short: Decimal) -> None:
        super().__init__(f"This would commit {money(short)} more than is available.")
        self.short = short


_UNDONE = "Someone has undone the import that some of these vouchers came from, or issued them from another project."


@dataclass(frozen=True, kw_only=True)
class ChangeRequest:
    """Who asks for a change, why, and what they had seen and agreed to."""

    user: User
    token: UUID
    summary: str
    reason: str = ""
    source: str = ""
    seen_change: int | None = None
    """The ledger's last change when this one was planned."""
    beyond_free: Decimal = Decimal(0)
    """How far past the available money the person has agreed to go."""
    undoes: int | None = None
    """The number of the import that it undoes."""


@transaction.atomic
def save_change(project: Project, edits: ChangeSet, request: ChangeRequest) -> LedgerChange:
    """Saves all of the edits or none. It is refused if one of their own vouchers has changed since it was seen."""
    if not is_lead_staff(request.user, project):
        raise PermissionDenied
    standing = state.lock(project)
    if repeat := find_repeat(project, request.token, edits, request.reason):
        return repeat
    if standing.award is None:
        raise RefusedError("A project can have vouchers only after its application is approved.")

    ledger = Ledger.now(project, standing=standing)
    _check_eligible(edits, standing.award)
    replaced = _replaced_vouchers(project, edits, is_ledger_as_seen=request.seen_change == ledger.change)
    _check_not_elsewhere(project, edits)
    _check_details_as_seen(project, edits)
    same_facts = _with_same_facts(edits, replaced)
    with_new_facts = [saved for key, saved in replaced.items() if key not in same_facts]
    corrections = _count_corrections(with_new_facts, standing, request.reason)
    short_before = funds_in(ledger, standing).short

    opening = _opening_after(edits, ledger, standing)
    change = _record_change(ledger, edits, request, corrections, opening)
    _end_versions(change, replaced.values())
    insert_versions(change, edits.entries, {**same_facts, **edits.facts_from})
    if edits.details:
        households.save(project, edits.details, change)

    # Only a program may record spending past what is available without saying so, as released ones do.
    if request.source or commits_more(edits.entries, {key: saved.record for key, saved in replaced.items()}):
        short = funds_in(replace(ledger, change=change.number, opening=opening), standing).short
        if short > max(short_before, request.beyond_free):
            raise OvercommittedError(short)
    if draft := standing.find(Stage.IMPLEMENTED, Estimate.Status.DRAFT):
        fill_report(draft)
    return change


def find_repeat(project: Project, token: UUID, edits: ChangeSet, reason: str) -> LedgerChange | None:
    """The change that this form has already made with this very content."""
    earlier = project.ledger_changes.filter(token=token)
    return earlier.filter(fingerprint=_fingerprint(edits, reason)).first() if earlier.exists() else None


def _fingerprint(edits: ChangeSet, reason: str) -> str:
    """A hash of what was sent. It is keyed with the site's secret, so that nobody can try names against it."""
    content = json.dumps([edits.entries, edits.removes, edits.details, edits.opening, reason], default=str)
    return salted_hmac(__name__, content, algorithm="sha256").hexdigest()


def _check_eligible(edits: ChangeSet, award: Estimate) -> None:
    factor_set = award.factor_set.load()
    for kind in edits.types:
        if kind.is_known and (problem := award.program.vouchers.why_not(kind, factor_set)):
            _column, message = problem
            raise RefusedError(message)


def _replaced_vouchers(project: Project, edits: ChangeSet, *, is_ledger_as_seen: bool) -> dict[str, SavedVoucher]:
    """The saved vouchers that the edits replace or remove. Raises ConflictError unless they are as they were seen."""
    seen = {**edits.replaces, **edits.removes}
    keys = list(seen)
    if not is_ledger_as_seen:
        keys += edits.new_keys
    saved = current_vouchers(project, key__any=keys)
    if changed := [each.record.voucher_id for key, each in saved.items() if seen.get(key, each.pk) != each.pk]:
        raise ConflictError(f"Voucher {list_ids(changed)} was changed by someone else.")
    if taken := [each.record.voucher_id for key, each in saved.items() if key not in seen]:
        raise ConflictError(f"Voucher {list_ids(taken)} is already in the ledger.")
    if seen.keys() - saved.keys():
        raise ConflictError(_UNDONE)
    return saved


def _check_not_elsewhere(project: Project, edits: ChangeSet) -> None:
    elsewhere = kept_elsewhere(project) if edits.new_keys else {}
    for entry in edits.entries:
        if not entry.replaces and entry.key in elsewhere:
            raise ConflictError(f"Voucher {entry.record.voucher_id} {elsewhere[entry.key]}.")


def _check_details_as_seen(project: Project, edits: ChangeSet) -> None:
    if not edits.details_seen:
        return
    saved_details = households.details_of(project, edits.details_seen)
    vouchers = current_vouchers(project, key__any=list(edits.details_seen))
    for key, seen in edits.details_seen.items():
        if key not in vouchers:
            raise ConflictError(_UNDONE)
        saved = saved_details.get(key, HouseholdDetails())
        if any(getattr(saved, name) != getattr(seen, name) for name in edits.details[key]):
            voucher_id = vouchers[key].record.voucher_id
            raise ConflictError(f"The household or note of {voucher_id} was changed by someone else.")


def _with_same_facts(edits: ChangeSet, replaced: Mapping[str, SavedVoucher]) -> dict[str, int]:
    """The vouchers in which only the bookkeeping changes, each with the change that its facts date from."""
    return {
        entry.key: replaced[entry.key].added_in
        for entry in edits.entries
        if entry.replaces and reported_facts(entry.record) == reported_facts(replaced[entry.key].record)
    }


def _count_corrections(changing: Collection[SavedVoucher], standing: ProjectState, reason: str) -> int:
    """How many of these vouchers an approved report covers. Changing one needs a reason."""
    reported = ReportedIds.among(changing, standing)
    if reported.refusal:
        raise RefusedError(reported.refusal)
    if reported.approved and not reason:
        raise ReasonNeededError(
            f"An approved report covers {list_ids(reported.approved)}. Say why this is being corrected."
        )
    return len(reported.approved)


def _opening_after(edits: ChangeSet, ledger: Ledger, standing: ProjectState) -> OpeningBalance | None:
    """The opening balance once the edits are saved. It keeps the typed counts that a first voucher would replace."""
    if edits.opening is not None:
        return edits.opening
    is_carried = ledger.opening is not None and ledger.opening.is_carried
    if edits.has_active and not is_carried and (typed := typed_in_draft(standing)) is not None:
        return typed
    return ledger.opening


def _record_change(
    ledger: Ledger, edits: ChangeSet, request: ChangeRequest, corrections: int, opening: OpeningBalance | None
) -> LedgerChange:
    # An import's token already stands for one preview's content, which may be a hundred thousand rows.
    sent = ChangeSet() if request.source == LedgerChange.Source.IMPORT else edits
    return ledger.project.ledger_changes.create(
        number=ledger.change + 1,
        token=request.token,
        fingerprint=_fingerprint(sent, request.reason),
        source=request.source,
        undoes=request.undoes,
        summary=request.summary,
        reason=request.reason,
        corrections=corrections,
        opening=None if opening is None else opening.as_json(),
        **actor_stamp(request.user),
    )


def _end_versions(change: LedgerChange, replaced: Collection[SavedVoucher]) -> None:
    if replaced:
        change.project.vouchers.filter(pk__any=[each.pk for each in replaced]).update(replaced_in=change.number)
