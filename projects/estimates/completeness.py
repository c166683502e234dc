"""What a draft needs before it can be submitted."""

from datetime import date

from django.utils import timezone

from projects.models import Estimate, Origin
from projects.money.limits import admin_costs_blocker, below_spending_blocker
from projects.state import ProjectState
from quantifier import formats
from quantifier.formats import day


def missing_answers(estimate: Estimate) -> dict[str, str]:
    """Messages by the name of the answer. "counts" is the whole grid."""
    report = estimate.is_report
    program = estimate.program
    missing = [
        ("reason", estimate.amends and not estimate.reason, "Say why this change is needed."),
        ("title", not report and not estimate.title, "Enter a title for the project."),
        ("description", not report and not estimate.description, "Describe the project."),
        ("contact_name", not estimate.contact_name, "Enter the contact's name."),
        ("contact_email", not estimate.contact_email, "Enter the contact's email address."),
        ("counts", not (report or program.entered(estimate)), f"Enter at least one {program.item}."),
        *program.missing(estimate),
    ]
    standing = ProjectState.of(estimate.project) if estimate.amends or estimate.admin_costs else ProjectState(())
    if estimate.program_funds is not None and (obstacle := below_spending_blocker(estimate, standing)):
        missing.append((program.funds_field, True, obstacle))
    if (offered := estimate.offered) is not None and estimate.funds.program > offered:
        over = formats.money(estimate.funds.program - offered)
        missing.append((program.funds_field, True, f"This is {over} over the {formats.money(offered)} offered."))
    if estimate.admin_costs:
        obstacle = admin_costs_blocker(estimate, standing.award, standing.report)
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


def received_date_problem(estimate: Estimate, received_on: date) -> str | None:
    """Why paper cannot have come in on that day."""
    came = f"The paper form was received on {day(received_on)}"
    opened = estimate.project.round.opens_on
    if received_on < opened:
        return f"{came}, before the round opened on {day(opened)}."
    if estimate.as_of and received_on < estimate.as_of:
        return f"{came}, but it reports work through {day(estimate.as_of)}."
    return None


def award_changed_warning(estimate: Estimate, standing: ProjectState) -> str | None:
    """A warning for an amendment that was drafted from an award that no longer stands."""
    award = standing.award
    if estimate.is_report or award is None:
        return None
    source = next((each for each in estimate.drafted_from() if each.is_adjustment or each.status == "approved"), award)
    if source.program_funds == award.program_funds:
        return None
    was = formats.money(source.program_funds)
    now = formats.money(award.program_funds)
    how = "CAPCOA has since reduced it to" if award.origin == Origin.REDUCTION else "It is now"
    return f"This was drafted when the award was {was}. {how} {now}. Check the funds and counts against that."
