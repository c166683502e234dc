"""What a step does to a round's money and to open vouchers. Each page that offers the step says so first."""

from copy import copy
from dataclasses import dataclass
from decimal import Decimal

from projects.ledger.funds import VoucherFunds, funds_of
from projects.models import Estimate, Project
from projects.money.budgets import DistrictBalance, RoundBudget
from projects.state import ProjectState
from projects.state.approved import NOTHING, ApprovedProject
from quantifier.formats import money
from quantifier.vouchers.stages import FUNDED_STAGES, SPENT_STAGES


@dataclass(frozen=True)
class Effect:
    from_allocation: Decimal
    """How much more of the district's allocation the project holds. Less, if it is negative."""
    to_round: Decimal
    """How much more has gone back to the round. If it is negative, the round loses that again."""
    closes_out: bool
    reopens: bool
    funds: VoucherFunds | None
    """The ledger's money afterward, where it has vouchers that are issued, installed or paid."""


def effect_of_approving(estimate: Estimate, standing: ProjectState) -> Effect:
    approved = copy(estimate)
    approved.status = Estimate.Status.APPROVED
    approved.revision = estimate.revision or len(standing.submitted(estimate.stage)) + 1
    if standing.award and not estimate.is_report:
        approved.reduced_by = standing.award.reduced_by
    others = [each for each in standing.estimates if each != estimate]
    return _effect(estimate.project, standing, ProjectState([*others, approved]))


def effect_of_taking_back(estimate: Estimate, standing: ProjectState) -> Effect:
    return _effect(estimate.project, standing, ProjectState(each for each in standing.estimates if each != estimate))


def _effect(project: Project, now: ProjectState, then: ProjectState) -> Effect:
    before = _position(project, now)
    after = _position(project, then)
    return Effect(
        from_allocation=after.committed - before.committed,
        to_round=after.returned - before.returned,
        closes_out=then.is_complete and not now.is_complete,
        reopens=now.is_complete and not then.is_complete,
        funds=_funds_with_vouchers(then),
    )


def _position(project: Project, standing: ProjectState) -> DistrictBalance:
    """The project's own line in its round's books."""
    return RoundBudget([], ApprovedProject.counting(project, standing.award, standing.report)).total


def _funds_with_vouchers(standing: ProjectState) -> VoucherFunds | None:
    funds = next(iter(funds_of([standing])), None) if standing.award else None
    return funds if funds and funds.vouchers(*FUNDED_STAGES) else None


def committed_money_blocker(estimate: Estimate, standing: ProjectState) -> str | None:
    """The refusal, if approving this would give back money that vouchers hold."""
    if estimate.is_report and not estimate.is_final:
        return None
    if (funds := _funds_with_vouchers(standing)) is None:
        return None
    if estimate.is_report:
        return _why_not_close_out(estimate, funds)
    if obstacle := _why_not_lower(estimate.funds.program, funds):
        return obstacle
    needed = funds.spent + funds.promised
    if estimate.equipment_funds < min(needed, funds.award.equipment_funds):
        return (
            f"Vouchers have spent or committed {money(needed)}, but after administration this leaves them "
            f"{money(estimate.equipment_funds)}."
        )
    return None


def lower_amount_blocker(amount: Decimal, standing: ProjectState) -> str | None:
    """The same, for an offer."""
    funds = _funds_with_vouchers(standing)
    return _why_not_lower(amount, funds) if funds else None


def _why_not_lower(amount: Decimal, funds: VoucherFunds) -> str | None:
    """A project that has promised more than its award may still amend that, as long as it asks for no less."""
    if amount >= min(funds.committed, funds.award.funds.program):
        return None
    return f"The project has spent or committed {money(funds.committed)}, so its award cannot be lowered below that."


def _why_not_close_out(report: Estimate, funds: VoucherFunds) -> str | None:
    if funds.issued:
        vouchers = (
            "1 issued voucher still holds" if funds.issued == 1 else f"{funds.issued:,} issued vouchers still hold"
        )
        return (
            f"{vouchers} {money(funds.promised)}. A final report needs each one settled first: "
            "installed and in the report, expired, or canceled."
        )
    carried = funds.earlier.amount if funds.earlier and funds.earlier.is_carried else NOTHING
    left_out = funds.dollars(*SPENT_STAGES) + carried - report.equipment_funds
    if left_out > 0:
        return (
            f"The ledger has {money(left_out)} more in installed vouchers than this reports. "
            "A final report must cover them all, or that money would go back to the round."
        )
    return None
