"""What deserves a second look in a draft or a submission. None of it stops a submission."""

from collections.abc import Iterator
from decimal import Decimal

from projects.estimates.completeness import award_changed_warning, received_date_problem
from projects.ledger.checks import OVER_AWARD
from projects.ledger.paper_reports import dropped_vouchers_warning
from projects.models import Estimate, Stage
from projects.money.limits import admin_costs_blocker, allocation_blocker, below_spending_blocker
from projects.state import ProjectState
from quantifier import formats
from quantifier.formats import day


def cautions(estimate: Estimate, standing: ProjectState) -> list[str]:
    """The notes that the district sees before submitting, and the reviewer after."""
    benefits = estimate.benefits()
    count = benefits.results[0].value or Decimal(0)
    notes = [
        *estimate.program.cautions(benefits, estimate.project.round),
        *_about_factors_and_prices(estimate, standing.award),
        allocation_blocker(estimate, standing),
        admin_costs_blocker(estimate, standing.award, standing.report),
        award_changed_warning(estimate, standing),
        dropped_vouchers_warning(estimate),
        *_about_the_offer(estimate, count),
        *_about_the_paper(estimate),
        *_about_the_funds(estimate, standing),
    ]
    if estimate.is_report and standing.award:
        notes += _beside_the_award(estimate, standing.award)
    if estimate.is_report and standing.report:
        notes += _beside_the_last_report(estimate, standing.report, count)
    return [note for note in notes if note]


def _about_factors_and_prices(estimate: Estimate, award: Estimate | None) -> Iterator[str]:
    if not estimate.is_report and award and award.factor_set != estimate.factor_set:
        yield f"This moves the project from {award.factor_set} to {estimate.factor_set}."
    if estimate.local_prices and not (award and award.local_prices == estimate.local_prices):
        yield f"Fuel cost savings use local prices: {formats.prices(estimate.local_prices)}."


def _about_the_offer(estimate: Estimate, count: Decimal) -> Iterator[str]:
    before = estimate.offer.estimate if estimate.offer else None
    if before and before.change_outs and count >= before.change_outs:
        yield f"This has as many {estimate.program.items} as were planned for {formats.money(before.program_funds)}."


def _about_the_paper(estimate: Estimate) -> Iterator[str]:
    if not (estimate.is_on_paper and estimate.arrival):
        return
    received_on = estimate.arrival.dated
    closed_on = estimate.project.round.closes_on
    if received_on > closed_on and not estimate.based_on:
        yield f"The paper form was received on {day(received_on)}, after the round closed on {day(closed_on)}."
    if doubt := received_date_problem(estimate, received_on):
        yield doubt


def _about_the_funds(estimate: Estimate, standing: ProjectState) -> Iterator[str]:
    funds = estimate.funds.program
    if not estimate.is_report and not funds:
        yield "No program funds are requested."
    in_review = standing.find(Stage.IMPLEMENTED, Estimate.Status.SUBMITTED)
    if obstacle := below_spending_blocker(estimate, standing):
        yield obstacle
    elif not estimate.is_report and in_review and funds < in_review.funds.program:
        yield f"This is less than the {formats.money(in_review.funds.program)} spent in the report in review."


def _beside_the_award(report: Estimate, award: Estimate) -> Iterator[str]:
    over = report.funds.program - award.funds.program
    if not report.is_draft and over > 0 and not report.findings.filter(code=OVER_AWARD):
        yield f"Since the award was amended, spending is {formats.money(over)} over it."
    is_typed_progress = report.ledger_change is None and not report.is_final
    if is_typed_progress and over == 0 and report.program.entered(report) == award.program.entered(award):
        yield "The counts and spending are exactly those of the award. Are they the work done so far?"


def _beside_the_last_report(report: Estimate, last: Estimate, count: Decimal) -> Iterator[str]:
    changes = report.project.ledger_changes.filter(
        number__gt=last.ledger_change or 0, number__lte=report.ledger_change or 0
    )
    for change in changes.filter(corrections__gt=0).order_by("number"):
        yield f"Approved vouchers were corrected. {change.summary}: {change.reason}"
    if count < (last.change_outs or 0):
        yield (
            f"This has fewer {report.program.items} than the {formats.quantity(last.change_outs)} of the "
            "last approved report. Each report should cover all the work to date."
        )
    if report.as_of and last.as_of and report.as_of < last.as_of:
        yield f"This is dated before the last approved report, which ran through {day(last.as_of)}."
