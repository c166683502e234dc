"""What a round's money allows an estimate, and what its counts would cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from projects.models import Estimate, Project, Round, Stage
from projects.money.budgets import RoundBudget, district_balance
from projects.programs import PROGRAMS, Benefits
from projects.state import ProjectState
from projects.state.approved import NOTHING, ApprovedProject
from quantifier.accounts.models import District
from quantifier.formats import exact, money


def _committed(*estimates: Estimate | None) -> Decimal:
    """A project holds its award or its spending, whichever is more."""
    return max((each.program_funds or NOTHING for each in estimates if each), default=NOTHING)


def available_to(estimate: Estimate, standing: ProjectState) -> Decimal | None:
    """The most that this project could be awarded, or could spend. None in a round with no budget."""
    position = district_balance(estimate.project.round, estimate.project.district_id)
    return max(position.left, NOTHING) + _committed(standing.award, standing.report) if position else None


def below_spending_blocker(estimate: Estimate, standing: ProjectState) -> str | None:
    spent = _committed(standing.report)
    if estimate.is_report or _committed(estimate) >= spent:
        return None
    return f"An award cannot be less than the {money(spent)} that the project's approved report has spent."


def offer_blocker(estimate: Estimate, standing: ProjectState, amount: Decimal) -> str | None:
    if estimate.is_report:
        return "A report asks for nothing, so there is nothing to offer."
    if not 0 < amount < estimate.funds.program:
        return f"Offer more than $0, and less than the {money(estimate.funds.program)} that was asked for."
    if amount < (spent := _committed(standing.report)):
        return f"An award cannot be less than the {money(spent)} that the project's approved report has spent."
    if (available := available_to(estimate, standing)) is not None and amount > available:
        return f"{estimate.project.district} has only {money(available)} of its allocation for this project."
    return None


def allocation_blocker(estimate: Estimate, standing: ProjectState) -> str | None:
    project = estimate.project
    funds = estimate.funds.program
    if funds > _committed(standing.award, standing.report):
        available = available_to(estimate, standing)
        if available is not None and funds > available:
            return (
                f"This {'has spent' if estimate.is_report else 'asks for'} {money(funds)}, but {project.district} has "
                f"only {money(available)} for it in {project.round}. It needs a transfer or a larger allocation of "
                f"{money(funds - available)}."
            )
    if not (estimate.is_report and standing.is_over):
        return None
    return _why_not_reclaim(project, (standing.award, standing.report), (standing.award, estimate))


def rescission_money_blocker(project: Project, now: ProjectState, then: ProjectState) -> str | None:
    """Whether the round can still pay for the project as it stood."""
    before = (now.award, now.report)
    after = (then.award, then.report)
    more = _committed(*after) - _committed(*before) + _reduced_by(then.award) - _reduced_by(now.award)
    if more > 0 and (position := district_balance(project.round, project.district_id)) and more > position.left:
        return (
            f"The earlier figures need {money(more)} more, but {project.district} has only "
            f"{money(max(position.left, NOTHING))} that is not awarded. It needs a transfer or a larger allocation."
        )
    return _why_not_reclaim(project, before, after)


def _reduced_by(award: Estimate | None) -> Decimal:
    return (award and award.reduced_by) or NOTHING


def returned(project: Project, *counting: Estimate | None) -> Decimal:
    return sum((each.returned for each in ApprovedProject.counting(project, *counting)), NOTHING)


def _why_not_reclaim(
    project: Project, before: Sequence[Estimate | None], after: Sequence[Estimate | None]
) -> str | None:
    if (taken_back := returned(project, *before) - returned(project, *after)) <= 0:
        return None
    unallocated = RoundBudget.of(project.round).unallocated
    if unallocated is None or taken_back <= max(unallocated, NOTHING):
        return None
    return (
        f"This needs {money(taken_back)} that the project had returned, but {project.round} has only "
        f"{money(unallocated)} unallocated. An admin must lower an allocation or raise the budget first."
    )


def asked_in_review(funding_round: Round, district_id: str) -> dict[str, Decimal]:
    """How much more of its district's allocation each project would hold, if all that is in review were approved."""
    projects = funding_round.projects.filter(district_id=district_id, estimates__status=Estimate.Status.SUBMITTED)
    asked = {}
    for project in projects.distinct().order_by("reference").prefetch_related("estimates"):
        standing = ProjectState(project.estimates.all())
        waiting = (standing.find(stage, Estimate.Status.SUBMITTED) for stage in Stage)
        counting = standing.award, standing.report
        if more := _committed(*counting, *waiting) - _committed(*counting):
            asked[project.reference] = more
    return asked


def transfer_warning(funding_round: Round, giver: District, left: Decimal) -> str:
    """A warning, if a transfer leaves too little for what is in review.

    `left` is what the giver has after the transfer.
    """
    asked = asked_in_review(funding_round, giver.pk)
    if (needed := sum(asked.values(), NOTHING)) <= left:
        return ""
    return (
        f"This leaves {giver} {money(left)}, which is {money(needed - left)} too little for the {money(needed)} that "
        f"it has in review: {', '.join(asked)}."
    )


def admin_costs_blocker(estimate: Estimate, award: Estimate | None, report: Estimate | None = None) -> str | None:
    """A report is held to the cap on its award, since administration comes before most of the spending."""
    costs = estimate.admin_costs or NOTHING
    percent = estimate.project.round.admin_cap_percent
    if estimate.program_funds is not None and costs > estimate.program_funds:
        return "Administration costs are part of the program funds, so they cannot be more than those."
    whole = (award if estimate.is_report and award else estimate).funds.program
    if percent is None or costs <= whole * percent / 100:
        return None
    # A cap that is lowered later takes back nothing that was approved.
    approved = (award if award and whole >= award.funds.program else None, report)
    if any(each and costs <= (each.admin_costs or 0) for each in approved):
        return None
    return f"This round caps administration costs at {exact(percent)}% of the {money(whole)} in program funds."


@dataclass(frozen=True)
class CostAtCaps:
    standard: Decimal
    enhanced: Decimal


def cost_at_caps(benefits: Benefits | None, funding_round: Round) -> CostAtCaps | None:
    """What the work would cost at the round's caps. None unless the round has a cap for everything counted."""
    if benefits is None or not benefits.lines:
        return None
    standard = enhanced = NOTHING
    for line in benefits.lines:
        count = line.count
        (lower, higher) = PROGRAMS[benefits.factor_set.method].caps(line, funding_round)
        if lower is None or higher is None:
            return None
        standard = standard + count * lower
        enhanced = enhanced + count * higher
    return CostAtCaps(standard, enhanced)
