"""The moves that an estimate can make, who may make each, and what it takes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from projects import state
from projects.estimates import adjustments
from projects.estimates.completeness import missing_answers
from projects.estimates.factor_versions import factor_change_blocker, move_draft
from projects.estimates.rescission import rescission_blocker
from projects.estimates.submission import freeze
from projects.ledger.checks import Bounds, report_findings
from projects.ledger.reading import Ledger, fill_report
from projects.models import Action, Estimate, Event, Project, Stage
from projects.models.estimate import RETURNED
from projects.models.record import COUNTING, DRAFTING
from projects.money import budgets
from projects.money.effects import committed_money_blocker, lower_amount_blocker
from projects.money.limits import allocation_blocker, below_spending_blocker, offer_blocker, returned
from projects.notices.notify import notify_of_move
from projects.reports.stored import print_due
from projects.reports.summary import store_summary
from projects.state import ProjectState
from projects.state.approved import NOTHING
from projects.state.permissions import is_author, is_lead_staff
from projects.statewide import subtotals
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.formats import day

Status = Estimate.Status

AWARD_IS_CLOSED = "The project's final report is approved, so its award can no longer be amended."
AWARD_IS_ENDED = "CAPCOA has ended this project, so its award can no longer be amended."
NO_AWARD = "A project can report only after its application is approved."


def _lead_staff(user: User, estimate: Estimate) -> bool:
    return is_lead_staff(user, estimate.project) and not estimate.is_on_paper


def _clerk(user: User, estimate: Estimate) -> bool:
    return user.is_capcoa and estimate.is_on_paper


def _sender(user: User, estimate: Estimate) -> bool:
    return is_lead_staff(user, estimate.project) or _clerk(user, estimate)


def _independent_reviewer(user: User, estimate: Estimate) -> bool:
    """Whoever typed any version of it from paper is not."""
    if not user.is_reviewer or user.pk == estimate.submitted_by_id:
        return False
    versions = estimate.project.estimates.filter(stage=estimate.stage, serial=estimate.serial, revision__isnull=False)
    typed = Event.objects.filter(estimate__in=versions, actor=user, action__in=(*DRAFTING, Action.ENTER))
    return not (estimate.is_on_paper and typed.exists())


def _reviewer_of_an_approval(user: User, estimate: Estimate) -> bool:
    return user.is_reviewer and not estimate.is_imported


def _reviewer_of_an_award(user: User, estimate: Estimate) -> bool:
    return user.is_reviewer and not estimate.is_report


def _admin_of_an_import(user: User, estimate: Estimate) -> bool:
    return user.is_admin and estimate.is_imported


@dataclass(frozen=True)
class Move:
    sources: tuple[Status, ...]
    target: Status
    allowed: Callable[[User, Estimate], bool]
    needs_comment: bool = False


MOVES = {
    Action.SUBMIT: Move((Status.DRAFT,), Status.SUBMITTED, _lead_staff),
    Action.ENTER: Move((Status.DRAFT,), Status.SUBMITTED, _clerk),
    Action.DISCARD: Move((Status.DRAFT,), Status.DISCARDED, is_author),
    Action.WITHDRAW: Move((Status.SUBMITTED, *map(Status, RETURNED)), Status.WITHDRAWN, _sender),
    Action.APPROVE: Move((Status.SUBMITTED,), Status.APPROVED, _independent_reviewer),
    Action.REQUEST_CHANGES: Move((Status.SUBMITTED,), Status.CHANGES_REQUESTED, _independent_reviewer, True),
    Action.REJECT: Move((Status.SUBMITTED,), Status.REJECTED, _independent_reviewer, True),
    Action.OFFER: Move((Status.SUBMITTED,), Status.OFFERED, _independent_reviewer, True),
    Action.TAKE_BACK: Move((Status.APPROVED,), Status.TAKEN_BACK, _reviewer_of_an_approval, True),
    Action.STRIKE: Move((Status.APPROVED,), Status.STRUCK, _admin_of_an_import, True),
    # These leave the award as it is, and add one that takes its place.
    **dict.fromkeys(adjustments.ORIGINS, Move((Status.APPROVED,), Status.APPROVED, _reviewer_of_an_award, True)),
}


def may(user: User, action: Action, estimate: Estimate) -> bool:
    move = MOVES[action]
    return estimate.status in move.sources and move.allowed(user, estimate)


def view_mark(estimate: Estimate, standing: ProjectState) -> str:
    """Changes whenever what a page shows about this estimate does: its answers, or the award it is held against."""
    award = standing.award if estimate.is_report or estimate.is_draft else None
    ledger = Ledger.of(estimate) if estimate.is_draft else None
    vouchers = ledger.facts_mark() if ledger else estimate.ledger_change or 0
    return f"{estimate.save_count}-{vouchers}-{award.revision if award else 0}"


def make_move(
    user: User,
    action: Action,
    estimate: Estimate,
    *,
    comment: str = "",
    seen: str | None = None,
    explanations: Mapping[str, str] | None = None,
    amount: Decimal | None = None,
    received_on: date | None = None,
) -> Event:
    """Submits, approves or otherwise moves an estimate, and records the event.

    `seen` is the view mark of the page that the user acted on. `explanations` are for a report's warnings.
    `amount` is what is offered, or what an award is reduced to. `received_on` is when the paper came in.
    """
    event = _move(user, action, estimate, comment, seen, explanations or {}, amount or NOTHING, received_on)
    if action in COUNTING:
        print_due(event.estimate)
    return event


@transaction.atomic
def _move(
    user: User,
    action: Action,
    estimate: Estimate,
    comment: str,
    seen: str | None,
    explanations: Mapping[str, str],
    amount: Decimal,
    received_on: date | None,
) -> Event:
    move = MOVES[action]
    project = estimate.project
    standing = state.lock(project)
    estimate.refresh_from_db()
    estimate.project = project
    if not move.allowed(user, estimate):
        raise PermissionDenied

    is_adjustment = action in adjustments.ORIGINS
    if estimate.status not in move.sources or (is_adjustment and estimate != standing.award):
        last = (standing.award or estimate if is_adjustment else estimate).events.latest("pk")
        is_same_step = (last.action, last.actor_id, last.comment) == (action, user.pk, comment)
        if is_same_step and _has_same_answers(last, explanations, amount, received_on):
            return last  # a repeated click
        raise RefusedError(last_move_message(last.estimate))
    if seen is not None and seen != view_mark(estimate, standing):
        changed = f"This {estimate.kind}" if estimate.is_draft else "The project's award"
        raise RefusedError(f"{changed} changed after you opened the page. Review the current version, then try again.")
    if move.needs_comment and not comment:
        raise RefusedError("Give the district your reasons in a comment.")
    if moves_money := Status.APPROVED in (move.target, *move.sources):
        budgets.lock(project.round)
    if obstacle := blocker(action, estimate, standing, amount):
        raise RefusedError(obstacle)

    more: dict[str, Any] = {"amount": amount} if action == Action.OFFER else {}
    if move.target == Status.SUBMITTED:
        _submit(estimate, user, standing, explanations)
        more = {"dated": received_on or timezone.localdate()} if estimate.is_on_paper else {}
    if action == Action.DISCARD:
        estimate.tract_list = None  # so that an unused list can still be removed
    if is_adjustment:
        estimate = adjustments.adjust_award(user, action, estimate, standing, amount, comment)
        more["amount"] = returned(project, estimate) - returned(project, standing.award)
    estimate.status = move.target
    estimate.save()
    event = Event.record(estimate, action, user, comment, **more)
    state.refresh(project)
    notify_of_move(event)
    if moves_money:
        subtotals.refresh([project])
        _follow_with_drafts(ProjectState.of(project))
    if action in COUNTING:
        store_summary(estimate)
    return event


def _has_same_answers(made: Event, explanations: Mapping[str, str], amount: Decimal, received_on: date | None) -> bool:
    if made.action == Action.OFFER:
        return made.amount == amount
    if made.action == Action.REDUCE:
        return made.estimate.program_funds == amount
    if made.action in (Action.SUBMIT, Action.ENTER):
        given = made.estimate.findings.values_list("code", "explanation")
        return received_on in (None, made.dated) and all(explanations.get(code, text) == text for code, text in given)
    return True


def _follow_with_drafts(standing: ProjectState) -> None:
    """Updates a project's drafts after a change to what counts. A report follows the award's factors."""
    for draft in (each for each in standing.estimates if each.is_draft):
        if draft.is_report and standing.award:
            move_draft(draft, standing.award.factor_set)
        amends = standing.is_complete if draft.is_report else standing.award is not None
        if draft.amends != amends:
            Estimate.objects.filter(pk=draft.pk).update(amends=amends)


def last_move_message(estimate: Estimate) -> str:
    last = estimate.events.latest("pk")
    step = last.get_action_display().lower()
    return f"This {estimate.kind} has moved on: {step} by {last.actor_name}, {day(last.at)}."


def blocker(action: Action, estimate: Estimate, standing: ProjectState, amount: Decimal | None = None) -> str | None:
    """What stands in the way of a move that the table allows, if anything."""
    if action in adjustments.ORIGINS:
        return adjustments.adjustment_blocker(action, estimate, standing, amount)
    if action in (Action.TAKE_BACK, Action.STRIKE):
        return rescission_blocker(estimate, standing)
    if action == Action.OFFER:
        return offer_blocker(estimate, standing, amount or NOTHING) or lower_amount_blocker(amount or NOTHING, standing)
    if MOVES[action].target == Status.SUBMITTED:
        return _submission_blocker(estimate, standing)
    if action == Action.APPROVE:
        return _approval_blocker(estimate, standing)
    if action == Action.WITHDRAW and estimate not in standing.open_work:
        return f"A newer version of this {estimate.kind} has been started."
    return None


def _submission_blocker(estimate: Estimate, standing: ProjectState) -> str | None:
    if obstacle := sending_blocker(estimate.stage, standing):
        return obstacle
    if estimate.is_report:
        return committed_money_blocker(estimate, standing)
    return (
        missed_deadline(estimate)
        or below_spending_blocker(estimate, standing)
        or committed_money_blocker(estimate, standing)
        or factor_change_blocker(estimate.factor_set, standing)
    )


def _approval_blocker(estimate: Estimate, standing: ProjectState) -> str | None:
    obstacle = (
        below_spending_blocker(estimate, standing)
        or committed_money_blocker(estimate, standing)
        or allocation_blocker(estimate, standing)
    )
    if obstacle:
        return obstacle
    if not estimate.is_report:
        return factor_change_blocker(estimate.factor_set, standing)
    if estimate.is_final and standing.find(Stage.AWARDED, Status.SUBMITTED):
        return "This project has an amendment in review. Decide on that before approving its final report."
    return None


def sending_blocker(stage: str, standing: ProjectState) -> str | None:
    if any(each.status == Status.STRUCK for each in standing.estimates) and not standing.award:
        return "This project was imported by mistake, and is removed."
    if standing.status == Project.Status.CANCELLED:
        return "CAPCOA has canceled this project."
    if stage == Stage.IMPLEMENTED:
        return None if standing.award else NO_AWARD
    if standing.is_complete:
        return AWARD_IS_CLOSED
    return AWARD_IS_ENDED if standing.is_ended else None


def missed_deadline(estimate: Estimate) -> str | None:
    """The deadline binds an application until a reviewer has sent it back. Paper may be entered late."""
    funding_round = estimate.project.round
    if estimate.is_report or estimate.amends or estimate.is_on_paper or funding_round.state == "open":
        return None
    if estimate.project.estimates.filter(
        events__action__in=[Action.REQUEST_CHANGES, Action.OFFER, Action.TAKE_BACK]
    ).exists():
        return None
    return (
        f"{funding_round} takes applications only from {day(funding_round.opens_on)} "
        f"through {day(funding_round.closes_on)}, Pacific time."
    )


def _submit(estimate: Estimate, user: User, standing: ProjectState, explanations: Mapping[str, str]) -> None:
    if estimate.is_report:
        fill_report(estimate)
    if estimate.faulty_input or missing_answers(estimate):
        raise RefusedError("Some answers are missing or need correcting.")
    if estimate.is_report and standing.award:
        _save_findings(estimate, standing.award, explanations)
    if estimate.ledger_change is not None and standing.award:
        estimate.voucher_bounds = vars(Bounds.of(standing.award))
    freeze(estimate, user, standing)


def _save_findings(report: Estimate, award: Estimate, explanations: Mapping[str, str]) -> None:
    for finding in report_findings(report, award):
        if finding.is_error:
            raise RefusedError(f"Correct this in the ledger first: {finding}.")
        if not explanations.get(finding.code):
            raise RefusedError(f"This needs an explanation: {finding}.")
        finding.estimate = report
        finding.explanation = explanations[finding.code]
        finding.save()
