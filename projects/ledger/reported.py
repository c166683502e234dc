"""What `Ledger.of(report).counted()` selects, added up for many reports in one query."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import connection

from projects.programs.vouchers import Kind
from quantifier.california import NO_PRIORITY
from quantifier.vouchers.stages import VoucherStatus

_GROUPINGS = {
    **{name: f"voucher.{name}" for name in ("county", "census_tract", "old_form", "new_form", *Kind._fields)},
    "tract_start": "left(voucher.census_tract, 5)",
    "type": "voucher.old_device || '/' || voucher.new_device",
    "priority": "coalesce(nullif(voucher.priority, ''), tract.category, %(none)s)",
}
# A voucher keeps the list of its first approval, as in `Ledger.approvals`. Few projects ever have two lists, and only
# their vouchers are looked up one by one.
_ITS_LIST = """
    CASE WHEN report.voucher_bounds IS NOT NULL AND report.project_id IN (
        SELECT project_id FROM projects_estimate WHERE ledger_change IS NOT NULL AND revision IS NOT NULL
        GROUP BY project_id HAVING count(DISTINCT coalesce(tract_list_id, 0)) > 1
    ) THEN (
        SELECT tract_list_id FROM projects_estimate AS judge
        WHERE project_id = report.project_id AND (id = report.id OR status = 'approved' AND number < report.number)
            AND coalesce(voucher.facts_from, voucher.added_in) <= ledger_change AND voucher.installed_on <= as_of
        ORDER BY CASE WHEN voucher_bounds IS NULL THEN -number ELSE number END LIMIT 1
    ) ELSE report.tract_list_id END
"""
_QUERY = """
    SELECT report.id, {groups},
        sum(coalesce(voucher.units, 1)), sum(voucher.amount),
        sum(coalesce(voucher.total_cost, voucher.amount)), max(voucher.installed_on)
    FROM projects_estimate AS report
    JOIN projects_voucher AS voucher ON voucher.project_id = report.project_id AND voucher.status = %(active)s
        AND voucher.added_in <= report.ledger_change AND voucher.replaced_in > report.ledger_change
        AND voucher.installed_on <= report.as_of
    LEFT JOIN projects_prioritytract AS tract
        ON tract.tract_list_id = {its_list} AND tract.tract = voucher.census_tract
    WHERE report.id = ANY(%(reports)s) AND voucher.installed_on BETWEEN %(since)s AND %(through)s
    GROUP BY {places} ORDER BY 1
"""


def reported_vouchers(
    reports: Sequence[int], by: Sequence[str], since: date = date.min, through: date = date.max
) -> list[tuple[Any, ...]]:
    """Each row: the report's id, the values of `by`, then the count, amount, total cost and last install date."""
    query = _QUERY.format(
        its_list=_ITS_LIST,
        groups=", ".join(_GROUPINGS[name] for name in by),
        places=", ".join(map(str, range(1, len(by) + 2))),
    )
    with connection.cursor() as cursor:
        cursor.execute(
            query,
            {
                "reports": list(reports),
                "since": since,
                "through": through,
                "none": NO_PRIORITY,
                "active": VoucherStatus.ACTIVE,
            },
        )
        return list(cursor.fetchall())
