"""What `Ledger.of(report).counted()` selects, added up for many reports in one query."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import connection

from quantifier.california import NO_PRIORITY
from quantifier.spreadsheets.vouchers import ACTIVE

_GROUPINGS = {
    **{
        name: f"voucher.{name}"
        for name in ("county", "census_tract", "old_device", "old_form", "new_device", "new_form")
    },
    "tract_start": "left(voucher.census_tract, 5)",
    "type": "voucher.old_device || '/' || voucher.new_device",
    "priority": "coalesce(nullif(voucher.priority, ''), tract.category, %(none)s)",
}
_QUERY = """
    SELECT report.id, {groups},
        count(*), sum(voucher.amount), sum(coalesce(voucher.total_cost, voucher.amount)), max(voucher.installed_on)
    FROM projects_estimate AS report
    JOIN projects_voucher AS voucher ON voucher.project_id = report.project_id AND voucher.status = %(active)s
        AND voucher.added_in <= report.ledger_change AND voucher.replaced_in > report.ledger_change
        AND voucher.installed_on <= report.as_of
    LEFT JOIN projects_prioritytract AS tract
        ON tract.tract_list_id = report.tract_list_id AND tract.tract = voucher.census_tract
    WHERE report.id = ANY(%(reports)s) AND voucher.installed_on BETWEEN %(since)s AND %(through)s
    GROUP BY {places} ORDER BY 1
"""


def reported_vouchers(
    reports: Sequence[int], by: Sequence[str], since: date = date.min, through: date = date.max
) -> list[tuple[Any, ...]]:
    """Each row: the report's id, the values of `by`, then the count, amount, total cost and last install date."""
    query = _QUERY.format(
        groups=", ".join(_GROUPINGS[name] for name in by), places=", ".join(map(str, range(1, len(by) + 2)))
    )
    with connection.cursor() as cursor:
        cursor.execute(
            query, {"reports": list(reports), "since": since, "through": through, "none": NO_PRIORITY, "active": ACTIVE}
        )
        return list(cursor.fetchall())
