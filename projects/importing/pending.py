"""A planned import of vouchers, from its preview to its confirmation."""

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
from projects.ledger.change_set import ChangeSet
from projects.ledger.undoing import undone_changes
from projects.ledger.writing import ChangeRequest
from projects.models import LedgerChange, Project
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.spreadsheets.opening.sheet import Choices

KIND = "vouchers"


OUT_OF_DATE = "That preview has expired, or a newer one has replaced it."


class _PendingImport(NamedTuple):
    token: UUID
    summary: str
    seen_change: int
    shortfall: Decimal
    edits: ChangeSet
    choices: Choices


def _cache_key(user: User, project: Project) -> str:
    return f"pending-import:{user.pk}:{project.reference}"


def hold(
    user: User, project: Project, found: ImportPlan, choices: Choices, remarks: str = "", token: UUID | None = None
) -> UUID:
    """Keeps the plan until it is confirmed, in place of this person's last one for the project."""
    pending = _PendingImport(
        token=token or uuid4(),
        summary=_summary(found, choices, remarks),
        seen_change=found.seen_change,
        shortfall=found.shortfall,
        edits=found.edits(),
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
    change = writing.save_change(project, pending.edits, request)
    remember(project.district, KIND, pending.choices)
    cache.delete(_cache_key(user, project))
    return change
