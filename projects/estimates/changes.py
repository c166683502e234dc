"""What differs between two revisions."""

from dataclasses import dataclass, replace

from projects.ledger.history import FieldChange
from projects.models import Estimate
from projects.state import ProjectState
from quantifier import formats
from quantifier.formats import day
from quantifier.methods.comparison import ComparisonRow, compare


@dataclass(frozen=True)
class Changes:
    since: Estimate
    figures: list[ComparisonRow]
    details: list[FieldChange]


def changes_to(estimate: Estimate, standing: ProjectState) -> list[Changes]:
    """What changed since the last revision, and also since the last approved one if that is another."""
    earlier = standing.before(estimate)
    # A adjustment that was rescinded is no earlier version of anything.
    versions = [
        each for each in earlier.submitted(estimate.stage) if not (each.is_adjustment and each.status == "taken_back")
    ]
    baselines = (*versions[-1:], earlier.find(estimate.stage, Estimate.Status.APPROVED))
    return [_between(baseline, estimate) for baseline in dict.fromkeys(baselines) if baseline]


def _between(before: Estimate, after: Estimate) -> Changes:
    comparison = compare(before.benefits(), after.benefits())
    every_type = replace(comparison.change_outs.total, label=f"All {after.program.items}")
    rows = (*comparison.change_outs.rows, every_type, *comparison.results[1:], *comparison.funds)
    figures = [row for row in rows if row.awarded != row.implemented]
    old = _details(before)
    new = _details(after)
    if before.status == Estimate.Status.APPROVED:
        del new["Reason"]  # each amendment has its own
    details = [FieldChange(label, old[label], new[label]) for label in new if old[label] != new[label]]
    return Changes(before, figures, details)


def _details(estimate: Estimate) -> dict[str, str]:
    sources = (f"{f.source}: {formats.money(f.amount)}" for f in estimate.other_funds.all())
    return {
        "Title": estimate.title,
        "Notes" if estimate.is_report else "Description": estimate.description,
        "Reason": estimate.reason,
        "Contact": estimate.contact_name,
        "Contact email": estimate.contact_email,
        "Contact phone": estimate.contact_phone,
        "Also run for": ", ".join(map(str, estimate.districts_served.all())),
        **estimate.program.details(estimate),
        f"Other {estimate.program.fund}sources": "\n".join(sources),
        "Administration costs": formats.money(estimate.admin_costs or 0),
        "Local fuel prices": formats.prices(estimate.local_prices),
        "Reason for local prices": estimate.prices_reason,
        "Covers work through": day(estimate.as_of),
        "Final report": "Yes" if estimate.is_final else "No",
        "Factor set": str(estimate.factor_set),
    }
