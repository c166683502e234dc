"""Stand-ins for `projects.ledger.digest`. They give what it stored, worked out afresh."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from projects.ledger import summary
from projects.ledger.reading import NEWEST, PER_PAGE, Ledger
from projects.models import Project
from projects.state import ProjectState
from quantifier.vouchers.stages import VoucherStage


@dataclass(frozen=True)
class _Glance(summary.LedgerSummary):
    newest: Sequence[int] = ()


def glance(ledger: Ledger, standing: ProjectState) -> _Glance:
    found = summary.summarize_ledger(ledger, standing, summary.district_checks(ledger, standing))
    newest = ledger.in_force().order_by(*NEWEST).values_list("pk", flat=True)[:PER_PAGE]
    return _Glance(found.funds, found.chores, found.checks, found.next_in_line, found.failures, list(newest))


def refresh(project: Project) -> dict[str, Any]:
    standing = ProjectState.of(project)
    ledger = Ledger.now(project, standing=standing)
    found = glance(ledger, standing)
    issued = ledger.in_force().filter(stage=VoucherStage.ISSUED)
    last_days = {each.voucher_id: summary.good_through(each, project.round) for each in issued}
    return {
        "groups": [
            [each.stage, each.is_early, *each.line.kind, each.vouchers, each.line.number, str(each.line.amount)]
            for each in found.funds.groups
        ],
        "ends": sorted((day.isoformat(), voucher_id) for voucher_id, day in last_days.items() if day),
        "chores": {each.what.code: [each.count, each.ids] for each in found.chores},
        "checks": [
            [each.what.code, each.what.is_error, each.what.label, each.count, each.ids] for each in found.checks
        ],
        "next": found.next_in_line,
        "newest": found.newest,
    }
