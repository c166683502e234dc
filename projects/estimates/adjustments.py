"""Reducing, canceling or closing a project. Each adds an award, made by a reviewer, after the district's own."""

from collections.abc import Sequence
from decimal import Decimal

from projects.estimates.submission import freeze, new_estimate
from projects.ledger.funds import funds_of
from projects.models import Action, Estimate, Origin, OtherFund, Stage
from projects.programs.vouchers import VoucherLine
from projects.state import ProjectState
from projects.state.approved import NOTHING
from quantifier.accounts.models import User
from quantifier.formats import money
from quantifier.methods.fuel_prices import PRICE_FIELDS

ORIGINS = {Action.REDUCE: Origin.REDUCTION, Action.CANCEL: Origin.CANCELLATION, Action.CLOSE: Origin.CLOSURE}
LABELS = {Action.REDUCE: "Reduce the award", Action.CLOSE: "Close the project", Action.CANCEL: "Cancel the project"}
_COPIED = ("title", "description", "contact_name", "contact_email", "contact_phone", "prices_reason", *PRICE_FIELDS)


def committed(standing: ProjectState) -> Decimal:
    """What the project has spent or committed, which no adjustment can take."""
    return funds_of([standing])[0].committed


def adjustment_blocker(
    action: Action, award: Estimate, standing: ProjectState, amount: Decimal | None = None
) -> str | None:
    if award != standing.award:
        return "The project's award has changed. Review the current version."
    if standing.is_complete:
        return "The project's final report is approved, and what it did not spend has gone back to the round."
    if waiting := next((each for each in standing.estimates if each.status == Estimate.Status.SUBMITTED), None):
        return f"{waiting} is in review. Decide on that first."
    held = committed(standing)
    awarded = award.funds.program
    if standing.is_ended and not (action == Action.CLOSE and award.kept and held < award.kept):
        return f"The project is already {standing.status.label.lower()}."
    if action == Action.CANCEL and (held or (standing.report and standing.report.change_outs)):
        return f"The project has work to show, with {money(held)} spent or committed. Close it instead."
    if action == Action.REDUCE and held >= awarded:
        return "All of the award is spent or committed."
    if action == Action.REDUCE and amount is not None:
        if amount >= awarded:
            return f"Enter less than the award of {money(awarded)}."
        if amount < held:
            return f"The project has spent or committed {money(held)}, so its award cannot be less than that."
        if not amount:
            return "To leave the project nothing, cancel it."
    return None


def adjust_award(
    reviewer: User, action: Action, award: Estimate, standing: ProjectState, amount: Decimal, why: str
) -> Estimate:
    """Makes the award that a reduction, cancellation or closure leaves.

    `amount` is a reduced award's. The caller holds the locks, and saves what this gives.
    """
    awarded = award.funds.program
    held = committed(standing)
    rules = award.program.vouchers
    amount = {Action.REDUCE: amount, Action.CANCEL: NOTHING, Action.CLOSE: awarded}[action]
    share = Decimal(1) if action == Action.CLOSE else amount / (awarded or 1)
    admin_costs = award.admin_costs or NOTHING
    if action != Action.CLOSE:  # it falls in step, but leaves room for the vouchers
        reported = (standing.report and standing.report.admin_costs) or NOTHING
        admin_costs = max(min(round(admin_costs * share, 2), amount - held + reported), reported)
    adjustment = new_estimate(
        reviewer,
        award.project,
        **{name: getattr(award, name) for name in _COPIED},
        stage=Stage.AWARDED,
        origin=ORIGINS[action],
        based_on=award,
        factor_set=award.factor_set,
        amends=True,
        reason=why,
        program_funds=amount,
        admin_costs=admin_costs or None,
        reduced_by=(award.reduced_by or 0) + awarded - amount,
        kept=held if action == Action.CLOSE else None,
    )
    lines = _scaled(rules.lines(award.program.entered(award)), share, amount - admin_costs) if share else []
    award.program.store(adjustment, rules.entered(lines, award.factor_set.load()))
    adjustment.districts_served.set(award.districts_served.all())
    if share:
        OtherFund.objects.bulk_create(
            OtherFund(estimate=adjustment, position=each.position, source=each.source, amount=each.amount)
            for each in award.other_funds.all()
        )
    freeze(adjustment, reviewer, standing)
    return adjustment


def _scaled(lines: Sequence[VoucherLine], share: Decimal, dollars: Decimal) -> list[VoucherLine]:
    """Fewer of each, in the same mix, and never none at all. Where lines have dollars, they then add up to these."""
    numbers = _shared_out(max(round(sum(line.number for line in lines) * share), 1), [line.number for line in lines])
    left = [(line, number) for line, number in zip(lines, numbers, strict=True) if number]
    weights = [line.amount * number / line.number for line, number in left]
    cents = _shared_out(int(dollars * 100), weights if any(weights) else [number for _, number in left])
    return [VoucherLine(line.kind, number, Decimal(its) / 100) for (line, number), its in zip(left, cents, strict=True)]


def _shared_out(whole: int, weights: Sequence[Decimal | int]) -> list[int]:
    """Splits a whole number in proportion, by largest remainders."""
    exact = [Decimal(whole) * weight / sum(weights) for weight in weights]
    first = sorted(range(len(exact)), key=lambda place: -(exact[place] % 1))[: whole - sum(map(int, exact))]
    return [int(each) + (place in first) for place, each in enumerate(exact)]
