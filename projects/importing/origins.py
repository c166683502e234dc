"""Where each value of some vouchers came from, by the ledger's history."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Q

from projects.ledger.undoing import undone_changes
from projects.models import HouseholdChange, LedgerChange, Project
from projects.models.ledger import STILL_CURRENT
from quantifier.vouchers.data import BLANK_VOUCHER, VoucherData

_Kind = HouseholdChange.Kind


@dataclass(frozen=True, repr=False)  # it may hold names, which must never reach a log
class ValueOrigin:
    """The last change to one value."""

    number: int
    is_import: bool
    earlier: tuple[Any, ...]
    """The values that it had before, as far as they are kept."""
    is_erasure: bool = False


def origins_of(project: Project, keys: Collection[str]) -> dict[str, dict[str, ValueOrigin]]:
    """Where each value came from, by key and column.

    A voucher that is still as one import added it is left out, as most are.
    """
    found: dict[str, dict[str, ValueOrigin]] = defaultdict(dict)
    if not keys:
        return found
    undone = undone_changes(project)
    imports = set(project.ledger_changes.filter(source=LedgerChange.Source.IMPORT).values_list("number", flat=True))

    def note(key: str, name: str, number: int, replaced: Any, *, is_import: bool, is_erasure: bool = False) -> None:
        earlier = found[key][name].earlier if name in found[key] else ()
        found[key][name] = ValueOrigin(number, is_import, (*earlier, replaced), is_erasure)

    vouchers = project.vouchers.with_keys(keys).exclude(added_in__in=undone)
    with_a_past = vouchers.filter(~Q(replaced_in=STILL_CURRENT) | ~Q(added_in__in=imports)).values("key")
    latest: dict[str, VoucherData] = {}
    for version in vouchers.filter(key__in=with_a_past).order_by("added_in").iterator(chunk_size=10_000):
        before = latest.get(version.key, BLANK_VOUCHER._replace(stage=""))
        after = version.record
        for name, old, new in zip(VoucherData._fields, before, after, strict=True):
            if old != new:
                note(version.key, name, version.added_in, old, is_import=version.added_in in imports)
        latest[version.key] = after

    for change in project.household_changes.filter(key__any=list(keys)):
        is_import = change.kind == _Kind.IMPORT
        is_erasure = change.kind == _Kind.ERASURE
        if not (is_import and change.number in undone):
            for name, old in change.replaced.items():
                note(change.key, name, change.number, old, is_import=is_import, is_erasure=is_erasure)
    return found
