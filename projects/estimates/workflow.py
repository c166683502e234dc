"""The moves that an estimate can make, who may make each, and what it takes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from projects import standing as standings
from projects.estimates.completeness import missing_answers
from projects.estimates.factor_versions import move_draft, why_not_move
from projects.ledger.checks import Bounds, report_findings
from projects.ledger.reading import cover
from projects.models import Action, Estimate, Event, Stage
from projects.money import books
from projects.money.limits import why_not_afford, why_not_lower
from projects.notices.telling import tell_of_move
from projects.reports.stored import print_due
from projects.reports.summary import store_summary
from projects.standing import Standing
from projects.standing.access import leads
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.formats import day

Status = Estimate.Status

AWARD_IS_CLOSED = "The project's final report is approved, so its award can no longer be amended."


def _lead_staff(user: User, estimate: Estimate) -> bool:
    return leads(user, estimate.project)


def _independent_reviewer(user: User, estimate: Estimate) -> bool:
    return user.is_reviewer and user.pk != estimate.submitted_by_id


@dataclass(frozen=True)
class Move:
    sources: tuple[Status, ...]
    target: Status
    allowed: Callable[[User, Estimate], bool]
    needs_comment: bool = False


MOVES = {
    Action.SUBMIT: Move((Status.DRAFT,), Status.SUBMITTED, _lead_staff),
    Action.DISCARD: Move((Status.DRAFT,), Status.DISCARDED, _lead_staff),
    Action.WITHDRAW: Move((Status.SUBMITTED, Status.CHANGES_REQUESTED), Status.WITHDRAWN, _lead_staff),
    Action.APPROVE: Move((Status.SUBMITTED,), Status.APPROVED, _independent_reviewer),
    Action.REQUEST_CHANGES: Move((Status.SUBMITTED,), Status.CHANGES_REQUESTED, _independent_reviewer, True),
    Action.REJECT: Move((Status.SUBMITTED,), Status.REJECTED, _independent_reviewer, True),
}


def may(user: User, action: Action, estimate: Estimate) -> bool:
    move = MOVES[action]
    return estimate.status in move.sources and move.allowed(user, estimate)


def view_mark(estimate: Estimate, standing: Standing) -> str:
    """Changes whenever what a page shows about this estimate does: its answers, or the award it is held against."""
    award = standing.award if estimate.is_report else None
    return f"{estimate.save_count}-{estimate.ledger_change or 0}-{award.revision if award else 0}"


def make_move(
    user: User,
    action: Action,
    estimate: Estimate,
    *,
    comment: str = "",
    seen: str | None = None,
    explanations: Mapping[str, str] | None = None,
) -> Event:
    """`seen` is the view mark of the page that the user acted on. `explanations` are for a report's warnings."""
    event = _move(user, action, estimate, comment, seen, explanations or {})
    if action == Action.APPROVE:
        print_due(estimate)
    return event


@transaction.atomic
def _move(
    user: User, action: Action, estimate: Estimate, comment: str, seen: str | None, explanations: Mapping[str, str]
) -> Event:
    move = MOVES[action]
    standing = standings.lock(estimate.project)
    estimate.refresh_from_db()
    if not move.allowed(user, estimate):
        raise PermissionDenied

    if estimate.status not in move.sources:
        last = estimate.events.latest("pk")
        if (last.action, last.actor_id, last.comment) == (action, user.pk, comment):
            return last  # a repeated click
        raise RefusedError(what_became_of(estimate))
    if seen is not None and seen != view_mark(estimate, standing):
        changed = f"This {estimate.kind}" if estimate.is_draft else "The project's award"
        raise RefusedError(f"{changed} changed after you opened the page. Look it over as it is now, then try again.")
    if move.needs_comment and not comment:
        raise RefusedError("Give the district your reasons in a comment.")
    if action == Action.APPROVE:
        books.lock(estimate.project.round)
    if obstacle := why_not(action, estimate, standing):
        raise RefusedError(obstacle)

    if action == Action.SUBMIT:
        _seal(estimate, user, standing, explanations)
    if action == Action.DISCARD:
        estimate.tract_list = None  # so that an unused list can still be removed
    estimate.status = move.target
    estimate.save()
    event = Event.record(estimate, action, user, comment)
    standings.refresh(estimate.project)
    tell_of_move(event)
    if action == Action.APPROVE:
        if not estimate.is_report and (report := standing.find(Stage.IMPLEMENTED, Status.DRAFT)):
            move_draft(report, estimate.factor_set)  # reports follow the award's factors
        store_summary(estimate)
    return event


def what_became_of(estimate: Estimate) -> str:
    last = estimate.events.latest("pk")
    step = last.get_action_display().lower()
    return f"This {estimate.kind} has moved on: {step} by {last.actor_name}, {day(last.at)}."


def why_not(action: Action, estimate: Estimate, standing: Standing) -> str | None:
    """What stands in the way of a move that the table allows."""
    if action == Action.SUBMIT and not estimate.is_report:
        if standing.is_complete:
            return AWARD_IS_CLOSED
        return (
            missed_deadline(estimate)
            or why_not_lower(estimate, standing)
            or why_not_move(estimate.factor_set, standing)
        )
    if action == Action.APPROVE and (
        obstacle := why_not_lower(estimate, standing) or why_not_afford(estimate, standing)
    ):
        return obstacle
    if action == Action.APPROVE and not estimate.is_report:
        return why_not_move(estimate.factor_set, standing)
    if action == Action.WITHDRAW and estimate not in standing.open_work:
        return f"A newer revision of this {estimate.kind} has been started."
    if action == Action.APPROVE and estimate.is_final and standing.find(Stage.AWARDED, Status.SUBMITTED):
        return "This project has an amendment in review. Decide on that before approving its final report."
    return None


def missed_deadline(estimate: Estimate) -> str | None:
    """The deadline binds an application until a reviewer has asked for changes to it."""
    funding_round = estimate.project.round
    if estimate.is_report or estimate.amends or funding_round.state == "open":
        return None
    if estimate.project.estimates.filter(events__action=Action.REQUEST_CHANGES).exists():
        return None
    return (
        f"{funding_round} takes applications only from {day(funding_round.opens_on)} "
        f"through {day(funding_round.closes_on)}, Pacific time."
    )


def _seal(estimate: Estimate, user: User, standing: Standing, explanations: Mapping[str, str]) -> None:
    if estimate.is_report:
        cover(estimate)
    if estimate.faulty_input or missing_answers(estimate):
        raise RefusedError("Some answers are missing or need correcting.")
    for finding in report_findings(estimate, standing.award) if estimate.is_report and standing.award else ():
        if finding.is_error:
            raise RefusedError(f"Correct this in the ledger first: {finding}.")
        if not explanations.get(finding.code):
            raise RefusedError(f"This needs an explanation: {finding}.")
        finding.estimate, finding.explanation = estimate, explanations[finding.code]
        finding.save()
    if estimate.ledger_change is not None and standing.award:
        estimate.voucher_bounds = vars(Bounds.of(standing.award))
    estimate.explanations = None
    estimate.revision = len(standing.submitted(estimate.stage)) + 1
    estimate.submitted_at, estimate.submitted_by = timezone.now(), user
    count, *reductions = estimate.benefits().results
    estimate.change_outs = int(count.value or 0)
    for figure in reductions:
        setattr(estimate, figure.measure.key, figure.value)
