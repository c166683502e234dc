"""Making and changing a draft. Edits to different cells merge; edits to the same cell never overwrite."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from django.db import connection, transaction
from django.db.models import Max
from django.template.defaultfilters import pluralize

from factors.differences import TableChanges, changed_cells, differences
from factors.models import FactorSetVersion
from quantifier import formats
from quantifier.accounts.models import User, actor_stamp
from quantifier.errors import RefusedError
from quantifier.methods.factors import Address, Factor, FactorSet
from quantifier.methods.layout import Layout

COPIED = "Copied from"
DISCARDED = "Discarded a draft of factors"
FROZEN = "This version has been published, so it cannot change. Copy it to a new draft."
_MOST_NAMED = 5
_NAMES_LOCK = 0x464143544F52


class ConflictError(RefusedError):
    """Some of the cells were changed by someone else since they were seen."""


def lock_names() -> None:
    """Locks the names and version numbers of factor sets until the transaction ends."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_NAMES_LOCK])


def next_version(name: str) -> int:
    return (FactorSetVersion.objects.filter(name=name).aggregate(last=Max("version"))["last"] or 0) + 1


def record(version: FactorSetVersion, actor: User, summary: str, details: Iterable[str] = ()) -> None:
    version.events.create(summary=summary, details="\n".join(details), **actor_stamp(actor))


def lock(draft: FactorSetVersion) -> None:
    """Refreshes the draft, and holds it until the transaction ends."""
    if not FactorSetVersion.objects.select_for_update().filter(pk=draft.pk).values("pk"):
        raise RefusedError("Someone has discarded this draft.")
    draft.refresh_from_db()
    if not draft.is_draft:
        raise RefusedError(FROZEN)


def last_change(draft: FactorSetVersion) -> int:
    """Rises with every change to the draft."""
    return draft.events.values_list("pk", flat=True).first() or 0


@transaction.atomic
def copy_to_draft(actor: User, source: FactorSetVersion, *, name: str, title: str) -> tuple[FactorSetVersion, bool]:
    """The set's draft, and whether this call made it. A set has one draft at a time."""
    lock_names()
    family = FactorSetVersion.objects.filter(name=name)
    if family.exclude(method=source.method).exists():
        raise RefusedError("A set for another method has this short name.")
    if existing := family.filter(status=FactorSetVersion.Status.DRAFT).first():
        return existing, False
    draft = FactorSetVersion.objects.create(
        method=source.method,
        name=name,
        version=next_version(name),
        title=title,
        citation=source.citation,
        eligibility=source.eligibility,
        based_on=source,
    )
    draft.store(source.load())
    record(draft, actor, f"{COPIED} {source}")
    return draft, True


@transaction.atomic
def save(actor: User, draft: FactorSetVersion, seen: FactorSet, wanted: FactorSet, how: str) -> list[TableChanges]:
    """Makes the changes that lead from `seen` to `wanted`, all or none, and returns those that were still to make."""
    lock(draft)
    layout = draft.layout
    current = draft.load()
    merged = current
    clashes = []
    for changes in differences(seen, wanted, layout):
        table = changes.table
        for row in changes.dropped:
            if current.rows(table.key).get(row) not in (None, seen.rows(table.key)[row]):
                clashes.append(f"“{table.row_label(row)}” has been edited")
            merged = merged.without_row(table.key, row)
        for row in changes.added:
            merged = merged.with_factors({at: current.get(at) for at, _ in table.cells(row)})
        for cell in changes.cells:
            now = current.get(cell.address)
            if cell.address.row not in table.row_keys(merged):
                clashes.append(f"“{table.row_label(cell.address.row)}” has been dropped")
            elif now not in (cell.before, cell.after):
                clashes.append(f"“{cell.name}” is now {formats.exact(now.value) if now else 'empty'}")
        merged = merged.with_factors(
            {c.address: c.after for c in changes.cells if c.address.row in table.row_keys(merged)}
        )
        if len(merged.rows(table.key)) > table.most_rows:
            raise RefusedError(f"{table.title}: a table can have at most {table.most_rows} rows.")
    if clashes:
        raise ConflictError(f"Someone changed this draft while you were working: {'; '.join(dict.fromkeys(clashes))}.")

    made = differences(current, merged, layout)
    if made:
        draft.store(merged)
        record(draft, actor, f"{how}: {describe(made)}", edits(current, merged, layout))
    return made


def describe(changes: list[TableChanges]) -> str:
    cells = len(changed_cells(changes))
    parts = [f"changed {cells} value{pluralize(cells)}"] if cells else []
    added = [f"added “{label}”" for table in changes for label in table.added_labels]
    parts += added if len(added) <= _MOST_NAMED else [f"added {len(added)} rows"]
    parts += [f"dropped “{label}”" for table in changes for label in table.dropped_labels]
    return ", ".join(parts)


def edits(before: FactorSet, after: FactorSet, layout: Layout) -> Iterator[str]:
    """Every value that differs, those of dropped rows too, for the record."""

    def shown(factor: Factor | None, cited: bool) -> str:
        if factor is None:
            return "empty"
        value = formats.exact(factor.value)
        return f"{value} ({factor.basis}: {factor.source})" if cited else value

    for address in dict.fromkeys(address for each in (after, before) for address, _ in each.cells()):
        if (old := before.get(address)) != (new := after.get(address)):
            is_recited = bool(old and new and old.value == new.value)
            yield f"{layout.name(address)}: {shown(old, is_recited)} to {shown(new, True)}"


@transaction.atomic
def discard(draft: FactorSetVersion, seen_change: int) -> None:
    lock(draft)
    if seen_change != last_change(draft):
        raise RefusedError("The draft changed after you opened this page. Look at it before you discard it.")
    draft.delete()


def origin(draft: FactorSetVersion) -> FactorSet:
    """What the draft's values were before anyone edited them."""
    return draft.based_on.load() if draft.based_on else replace(draft.load(), tables={})


def source_is_stale(address: Address, factor: Factor, original: FactorSet) -> bool:
    """The old value's source cannot vouch for a new value."""
    before = original.get(address)
    return bool(before and before.value != factor.value and before.source == factor.source)
