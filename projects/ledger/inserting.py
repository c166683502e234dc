"""Inserts the voucher versions of one change."""

from collections.abc import Mapping, Sequence

from django.db import connection

from projects.ledger.change_set import Entry
from projects.models import LedgerChange, Voucher
from quantifier.vouchers.data import VoucherData

_COPY_ABOVE = 100
"""Beyond this many rows, COPY is worth its SQL: the ORM would take a minute over a very large import."""


def insert_versions(change: LedgerChange, entries: Sequence[Entry], facts_from: Mapping[str, int]) -> None:
    """Inserts a row for each entry.

    `facts_from` has, by key, the change that a voucher's reported facts date from, if that is an earlier one.
    """
    if len(entries) > _COPY_ABOVE:
        _copy(change, entries, facts_from)
        return
    Voucher.objects.bulk_create(
        Voucher(
            project_id=change.project_id,
            added_in=change.number,
            facts_from=facts_from.get(entry.key),
            key=entry.key,
            **entry.record._asdict(),
        )
        for entry in entries
    )


def _copy(change: LedgerChange, entries: Sequence[Entry], facts_from: Mapping[str, int]) -> None:
    columns = ", ".join(("project_id", "added_in", "facts_from", "key", *VoucherData._fields))
    with connection.cursor() as cursor, cursor.copy(f"COPY projects_voucher ({columns}) FROM STDIN") as copy:
        for entry in entries:
            copy.write_row((change.project_id, change.number, facts_from.get(entry.key), entry.key, *entry.record))
