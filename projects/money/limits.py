"""What a round's money allows an estimate, and what its counts would cost."""

from dataclasses import dataclass
from decimal import Decimal

from projects.approved import NOTHING, unspent
from projects.models import Estimate, Round
from projects.money.books import Books, position_of
from projects.programs import Benefits
from projects.standing import Standing
from quantifier.formats import exact, money
from quantifier.methods import woodsmoke


def available_to(estimate: Estimate, standing: Standing) -> Decimal | None:
    """The most that this application or amendment could be awarded. None in a round with no budget."""
    position = position_of(estimate.project.round, estimate.project.district_id)
    return position.left + (standing.award.funds.program if standing.award else 0) if position else None


def why_not_afford(estimate: Estimate, standing: Standing) -> str | None:
    project, funds = estimate.project, estimate.funds.program
    if not estimate.is_report:
        available = available_to(estimate, standing)
        if available is None or funds <= available:
            return None
        return (
            f"This asks for {money(funds)}, but {project.district} has only {money(available)} for it in "
            f"{project.round}. It needs a transfer or a larger allocation of {money(funds - available)}."
        )
    if not (standing.is_complete and standing.award and standing.report):
        return None
    awarded = standing.award.funds.program
    taken_back = unspent(awarded, standing.report.funds.program) - (unspent(awarded, funds) if estimate.is_final else 0)
    unallocated = Books.of(project.round).unallocated
    if unallocated is None or taken_back <= unallocated:
        return None
    return (
        f"This takes back {money(taken_back)} that the project had returned, but {project.round} has only "
        f"{money(unallocated)} unallocated. An admin must lower an allocation or raise the budget first."
    )


def why_not_admin_costs(estimate: Estimate, award: Estimate | None) -> str | None:
    """A report is held to the cap on its award, since administration comes before most of the spending."""
    costs, percent = estimate.admin_costs or NOTHING, estimate.project.round.admin_cap_percent
    if estimate.program_funds is not None and costs > estimate.program_funds:
        return "Administration costs are part of the program funds, so they cannot be more than those."
    whole = (award if estimate.is_report and award else estimate).funds.program
    if percent is None or costs <= whole * percent / 100:
        return None
    return f"This round caps administration costs at {exact(percent)}% of the {money(whole)} in program funds."


@dataclass(frozen=True)
class CostAtCaps:
    standard: Decimal
    enhanced: Decimal


def cost_at_caps(benefits: Benefits | None, funding_round: Round) -> CostAtCaps | None:
    """None unless the round has a cap for everything counted."""
    if benefits is None or not benefits.lines:
        return None
    if isinstance(benefits, woodsmoke.Benefits):
        caps = [funding_round.voucher_caps("heat-pump" in line.type.new_device) for line in benefits.lines]
    else:
        caps = [(cap, cap) for line in benefits.lines for cap in [funding_round.equipment_cap(line.equipment.category)]]
    standard = enhanced = NOTHING
    for count, (lower, higher) in zip((line.count for line in benefits.lines), caps, strict=True):
        if lower is None or higher is None:
            return None
        standard, enhanced = standard + count * lower, enhanced + count * higher
    return CostAtCaps(standard, enhanced)
