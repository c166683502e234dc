"""What a draft needs before it can be submitted, and what deserves a second look."""

from datetime import date

from django.utils import timezone

from projects.ledger.checks import OVER_AWARD
from projects.ledger.paper import why_vouchers_are_dropped
from projects.models import Estimate, Origin, Stage
from projects.money.limits import why_not_admin_costs, why_not_afford, why_not_lower
from projects.standing import Standing
from quantifier import formats
from quantifier.formats import day


def missing_answers(estimate: Estimate) -> dict[str, str]:
    """Messages by the name of the answer. "counts" is the whole grid."""
    report, program = estimate.is_report, estimate.program
    missing = [
        ("reason", estimate.amends and not estimate.reason, "Say why this change is needed."),
        ("title", not report and not estimate.title, "Enter a title for the project."),
        ("description", not report and not estimate.description, "Describe the project."),
        ("contact_name", not estimate.contact_name, "Enter the contact's name."),
        ("contact_email", not estimate.contact_email, "Enter the contact's email address."),
        ("counts", not (report or program.entered(estimate)), f"Enter at least one {program.item}."),
        *program.missing(estimate),
    ]
    standing = Standing.of(estimate.project) if estimate.amends or estimate.admin_costs else Standing(())
    if estimate.program_funds is not None and (obstacle := why_not_lower(estimate, standing)):
        missing.append((program.funds_field, True, obstacle))
    if (offered := estimate.offered) is not None and estimate.funds.program > offered:
        over = formats.money(estimate.funds.program - offered)
        missing.append((program.funds_field, True, f"This is {over} over the {formats.money(offered)} offered."))
    if estimate.admin_costs:
        obstacle = why_not_admin_costs(estimate, standing.award, standing.report)
        missing.append(("admin_costs", bool(obstacle), obstacle or ""))
    for fund in estimate.other_funds.all():
        missing += [
            (f"other_source_{fund.position}", not fund.source, "Name the source of these funds."),
            (f"other_amount_{fund.position}", fund.amount is None, "Enter the amount from this source."),
        ]
    if report:
        opened = estimate.project.round.opens_on
        as_of = estimate.as_of
        missing += [
            ("as_of", not as_of, "Enter the last day that this report covers."),
            ("as_of", bool(as_of and as_of > timezone.localdate()), "The date cannot be in the future."),
            ("as_of", bool(as_of and as_of < opened), f"The date cannot be before the round opened, {day(opened)}."),
        ]
    return {name: message for name, applies, message in missing if applies}


def doubt_about_date(estimate: Estimate, received_on: date) -> str | None:
    """Why paper cannot have come in on that day."""
    came, opened = f"The paper came in on {day(received_on)}", estimate.project.round.opens_on
    if received_on < opened:
        return f"{came}, before the round opened on {day(opened)}."
    if estimate.as_of and received_on < estimate.as_of:
        return f"{came}, but it reports work through {day(estimate.as_of)}."
    return None


def award_moved(estimate: Estimate, standing: Standing) -> str | None:
    """For an amendment that was drafted from an award that no longer stands."""
    award = standing.award
    if estimate.is_report or award is None:
        return None
    source = next((each for each in estimate.drafted_from() if each.is_ruling or each.status == "approved"), award)
    if source.program_funds == award.program_funds:
        return None
    was, now = formats.money(source.program_funds), formats.money(award.program_funds)
    how = "CAPCOA has since reduced it to" if award.origin == Origin.REDUCTION else "It is now"
    return f"This was drafted when the award was {was}. {how} {now}. Check the funds and counts against that."


def cautions(estimate: Estimate, standing: Standing) -> list[str]:
    """Shown to the district before submitting and to the reviewer after. None of them stops a submission."""
    benefits = estimate.benefits()
    notes = list(estimate.program.cautions(benefits, estimate.project.round))
    award, report = standing.award, standing.report
    funds, change_outs = estimate.funds.program, benefits.results[0].value or 0
    if not estimate.is_report and award and award.factor_set != estimate.factor_set:
        notes.append(f"This moves the project from {award.factor_set} to {estimate.factor_set}.")
    if estimate.local_prices and not (award and award.local_prices == estimate.local_prices):
        notes.append(f"Fuel cost savings use local prices: {formats.prices(estimate.local_prices)}.")
    notes += filter(None, (why_not_afford(estimate, standing), why_not_admin_costs(estimate, award, report)))
    notes += filter(None, (award_moved(estimate, standing), why_vouchers_are_dropped(estimate)))
    before = estimate.offer.estimate if estimate.offer else None
    if before and before.change_outs and change_outs >= before.change_outs:
        notes.append(
            f"This has as many {estimate.program.items} as were planned for {formats.money(before.program_funds)}."
        )
    closed_on, paper = estimate.project.round.closes_on, estimate.is_on_paper and estimate.arrival
    if paper and paper.dated > closed_on and not estimate.based_on:
        notes.append(f"The paper came in on {day(paper.dated)}, after the round closed on {day(closed_on)}.")
    if paper and (doubt := doubt_about_date(estimate, paper.dated)):
        notes.append(doubt)
    if not estimate.is_report and not funds:
        notes.append("No program funds are requested.")
    waiting = standing.find(Stage.IMPLEMENTED, Estimate.Status.SUBMITTED)
    if obstacle := why_not_lower(estimate, standing):
        notes.append(obstacle)
    elif not estimate.is_report and waiting and funds < waiting.funds.program:
        notes.append(f"This is less than the {formats.money(waiting.funds.program)} spent in the report in review.")
    if estimate.is_report and award:
        if not estimate.is_draft and funds > award.funds.program and not estimate.findings.filter(code=OVER_AWARD):
            notes.append(
                f"Since the award was amended, spending is {formats.money(funds - award.funds.program)} over it."
            )
        if (
            estimate.ledger_change is None
            and not estimate.is_final
            and estimate.program.entered(estimate) == award.program.entered(award)
            and funds == award.funds.program
        ):
            notes.append("The counts and spending are exactly those of the award. Are they the work done so far?")
    if estimate.is_report and report:
        since = {"number__gt": report.ledger_change or 0, "number__lte": estimate.ledger_change or 0}
        corrections = estimate.project.ledger_changes.filter(**since, corrections__gt=0).order_by("number")
        notes += [f"Approved vouchers were corrected. {each.summary}: {each.reason}" for each in corrections]
        if change_outs < (report.change_outs or 0):
            notes.append(
                f"This has fewer {estimate.program.items} than the {formats.quantity(report.change_outs)} of the "
                "last approved report. Each report should cover all the work to date."
            )
        if estimate.as_of and report.as_of and estimate.as_of < report.as_of:
            notes.append(f"This is dated before the last approved report, which ran through {day(report.as_of)}.")
    return notes
