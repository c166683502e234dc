"""Undoing an import, as a new change, for as long as nothing later rests on it."""

from collections.abc import Collection
from decimal import Decimal
from uuid import UUID

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from projects import state
from projects.ledger import households, writing
from projects.ledger.change_set import ChangeSet, Entry
from projects.ledger.reading import list_ids
from projects.ledger.saved import current_vouchers
from projects.ledger.writing import ChangeRequest
from projects.models import Estimate, HouseholdChange, LedgerChange, Project, Voucher
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.stages import VoucherStatus

_Kind = HouseholdChange.Kind


def undone_changes(project: Project) -> set[int]:
    """The imports that were undone, and the changes that undid them. Together they changed nothing."""
    pairs = project.ledger_changes.exclude(undoes=None).values_list("number", "undoes")
    return {number for pair in pairs for number in pair if number}


def undo_blocker(change: LedgerChange) -> str | None:
    project = change.project
    undone = undone_changes(change.project)
    if change.number in undone:
        return "This import is already undone."
    if _has_unrecorded_details(change):
        return "It was made before imports could be undone, and the household details that it replaced were not kept."
    if changed := _changed_since(change, undone):
        return f"{list_ids(changed)} {'has' if len(changed) == 1 else 'have'} been changed since."
    sent = (Estimate.Status.SUBMITTED, Estimate.Status.APPROVED)
    counted = _versions_with_other_facts(change).filter(
        status=VoucherStatus.ACTIVE, installed_on__lte=OuterRef("as_of")
    )
    if report := project.estimates.filter(Exists(counted), status__in=sent, ledger_change__gte=change.number).first():
        return f"{report} is {report.state.lower()}, and rests on it."
    return None


def _has_unrecorded_details(change: LedgerChange) -> bool:
    """Changes had no fingerprint until imports kept what they replaced."""
    return not change.fingerprint and change.project.households.exists()


def _changed_since(change: LedgerChange, undone: Collection[int]) -> list[str]:
    """The ids of its vouchers that have been worked on. An erasure is no work that an undo could lose."""
    project = change.project
    its_vouchers = project.vouchers.filter(added_in=change.number).values("key")
    its_households = project.household_changes.filter(number=change.number, kind=_Kind.IMPORT).values("key")
    later_versions = project.vouchers.filter(added_in__gt=change.number).exclude(added_in__in=undone)
    later_details = project.household_changes.filter(number__gt=change.number).exclude(number__in=undone)
    is_its_own = Q(key__in=its_vouchers) | Q(key__in=its_households)
    keys = {
        *later_versions.filter(is_its_own).values_list("key", flat=True),
        *later_details.filter(is_its_own).exclude(kind=_Kind.ERASURE).values_list("key", flat=True),
    }
    vouchers = project.vouchers.current().with_keys(keys).order_by("key")
    return list(vouchers.values_list("voucher_id", flat=True))


def _versions_with_other_facts(change: LedgerChange) -> QuerySet[Voucher]:
    """The versions before and after a change, of the vouchers in which it changed more than the bookkeeping."""
    vouchers = change.project.vouchers
    keys = vouchers.filter(added_in=change.number, facts_from=None).values("key")
    return vouchers.filter(Q(added_in=change.number) | Q(replaced_in=change.number), key__in=keys)


def edits_to_undo(change: LedgerChange) -> ChangeSet:
    """The edits that remove the vouchers that an import added, and put back what the import changed."""
    project = change.project
    keys = list(project.vouchers.filter(added_in=change.number).values_list("key", flat=True))
    now = current_vouchers(project, key__any=keys)
    earlier = {each.key: each for each in project.vouchers.filter(replaced_in=change.number, key__any=list(now))}
    removes = {key: saved.pk for key, saved in now.items() if key not in earlier}
    entries = [Entry(key, voucher.record, now[key].pk) for key, voucher in earlier.items()]

    details = dict.fromkeys(households.details_of(project, removes), HouseholdDetails()._asdict())
    for each in project.household_changes.filter(number=change.number, kind=_Kind.IMPORT):
        details[each.key] = each.replaced
    facts_from = {key: voucher.facts_from or voucher.added_in for key, voucher in earlier.items()}
    return ChangeSet(entries, details, removes=removes, facts_from=facts_from)


@transaction.atomic
def undo(user: User, change: LedgerChange, token: UUID, reason: str, beyond_free: Decimal) -> LedgerChange:
    project = change.project
    state.lock(project)
    if made := project.ledger_changes.filter(token=token, undoes=change.number, reason=reason).first():
        return made  # a repeated click
    if obstacle := undo_blocker(change):
        raise RefusedError(obstacle)
    edits = edits_to_undo(change)
    restored = {*edits.replaces, *edits.details} - edits.removes.keys()
    request = ChangeRequest(
        user=user,
        token=token,
        summary=f"Undid an import: {len(edits.removes):,} removed, {len(restored):,} put back as they were",
        reason=reason,
        beyond_free=beyond_free,
        source=LedgerChange.Source.UNDO,
        undoes=change.number,
    )
    removed = project.applicants.filter(key__any=list(edits.removes))
    households.erase_correspondence(removed)
    removed.delete()  # so that another household with the same number starts with no letters
    return writing.save_change(project, edits, request)
