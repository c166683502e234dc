"""Checking a draft, publishing it, and retiring a version."""

from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from factors import drafts
from factors.differences import TableChanges, changed_cells, differences
from factors.models import FactorSetVersion
from quantifier import formats
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.methods.comparison import ComparisonRow
from quantifier.methods.factors import FactorSet
from quantifier.methods.layout import Findings

Status = FactorSetVersion.Status

_ALL = slice(None)

# Projects and rounds live above this package, so they answer by signal.
impact_requested = Signal()
"""Sent with `factor_set`, and the slice of its answer that is `wanted`. Each receiver returns a list of Impact."""
calculator_asked = Signal()
"""Sent with `draft`. A receiver returns a sentence on when the method's public calculator would open on it."""
retiring = Signal()
"""Sent with `version`. A receiver that still needs it raises RefusedError."""


@dataclass(frozen=True)
class Impact:
    """What a draft's factors would do to something that uses a published version."""

    name: str
    url: str
    uses: str
    rows: list[ComparisonRow]
    obstacle: str = ""


@dataclass(frozen=True)
class Review:
    previous: FactorSetVersion | None
    changes: list[TableChanges]
    findings: Findings


def review(draft: FactorSetVersion) -> Review:
    layout = draft.layout
    values = draft.load()
    previous = draft.previous()
    original = drafts.origin(draft)
    before = previous.load() if previous else original
    changes = differences(before, values, layout)
    own = layout.review(values, before)

    problems = []
    for table in layout.tables:
        for row in table.row_keys(values):
            empty = [q.label for address, q in table.cells(row) if q.required and not values.get(address)]
            if empty:
                lacking = "a value" if table.entries else ", ".join(empty)
                problems.append(f"{table.title}: “{table.row_label(row)}” lacks {lacking}.")
    problems += [
        f"“{layout.name(address)}” has a new value but its old source."
        for address, factor in values.cells()
        if drafts.source_is_stale(address, factor, original)
    ]
    if previous and not changes and _details(values) == _details(before):
        problems.append(f"Nothing differs from {previous}.")
    slips = [
        f"“{cell.name}” goes from {formats.exact(cell.before.value)} to {formats.exact(cell.after.value)}. {cell.slip}"
        for cell in changed_cells(changes)
        if cell.slip and cell.before and cell.after
    ]
    return Review(previous, changes, Findings(problems + own.problems, slips + own.warnings))


def _details(factor_set: FactorSet) -> tuple[str, ...]:
    return factor_set.name, factor_set.title, factor_set.citation, factor_set.eligibility


def impacts(draft: FactorSetVersion, wanted: slice = _ALL) -> list[Impact]:
    answers: list[tuple[Any, Any]] = impact_requested.send(FactorSetVersion, factor_set=draft.load(), wanted=wanted)
    return [each for _, found in answers for each in found]


def when_calculator_switches(draft: FactorSetVersion) -> str:
    return " ".join(str(answer) for _, answer in calculator_asked.send(FactorSetVersion, draft=draft))


@transaction.atomic
def publish(actor: User, draft: FactorSetVersion, *, note: str, seen_change: int) -> None:
    """Publishes a draft. `seen_change` is the draft's last change when it was previewed."""
    try:
        drafts.lock(draft)
    except RefusedError:
        if not draft.is_draft and draft.note == note:
            return  # a repeated click
        raise
    if seen_change != drafts.last_change(draft):
        raise RefusedError("The draft changed after you opened this page. Review the current version, then try again.")
    if not note:
        raise RefusedError("Say why this version is published.")
    if problems := review(draft).findings.problems:
        raise RefusedError(f"The draft is not ready. {problems[0]}")
    draft.status = Status.PUBLISHED
    draft.published_at = timezone.now()
    draft.note = note
    draft.save()
    previous = draft.previous()
    drafts.record(
        draft, actor, "Published", drafts.edits(previous.load(), draft.load(), draft.layout) if previous else ()
    )


@transaction.atomic
def retire(actor: User, version: FactorSetVersion, reason: str) -> None:
    drafts.lock_names()
    version.refresh_from_db()
    if version.status != Status.PUBLISHED:
        return  # a repeated click
    if not FactorSetVersion.objects.published().filter(method=version.method).exclude(pk=version.pk).exists():
        raise RefusedError("This is the method's only published version. Publish another first.")
    retiring.send(FactorSetVersion, version=version)
    version.status = Status.RETIRED
    version.save(update_fields=["status"])
    drafts.record(version, actor, f"Retired: {reason}")
