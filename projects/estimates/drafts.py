"""Starting drafts, and saving them without one window overwriting another."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any
from uuid import UUID, uuid5

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from factors.models import FactorSetVersion
from projects import state
from projects.estimates.factor_versions import factor_change_blocker, move_draft
from projects.estimates.submission import new_estimate, new_project
from projects.estimates.workflow import last_move_message, sending_blocker
from projects.ledger.reading import fill_report
from projects.models import Action, Estimate, Event, Origin, OtherFund, Project, Round, ServedDistrict, Stage
from projects.state import ProjectState
from projects.state.permissions import is_author, is_lead_staff
from quantifier.accounts.models import District, User
from quantifier.errors import RefusedError
from quantifier.formats import moment
from quantifier.methods.fuel_prices import PRICE_FIELDS
from quantifier.methods.lawn_garden import Equipment
from quantifier.methods.woodsmoke import Counts

Status = Estimate.Status

_CONTACT = ("contact_name", "contact_email", "contact_phone")
_CARRIED_OVER = ("title", *_CONTACT, "program_funds", *PRICE_FIELDS, "prices_reason")
_OTHERS_DRAFT = {
    False: "CAPCOA is entering {} that your district sent on paper. Ask about it under Comments and files.",
    True: "The district has {} of its own in draft. It must submit or discard that first.",
}


class ConflictError(RefusedError):
    """The draft was saved from another window since this one loaded it."""


@dataclass(frozen=True)
class Answers:
    details: Mapping[str, Any]
    """Values for the estimate's own columns."""
    counts: Counts
    other_funds: Mapping[int, tuple[str, Decimal | None]] = field(default_factory=dict)
    """Source and amount, by line of the form."""
    districts_served: Sequence[District] = ()
    faulty_input: Mapping[str, str] = field(default_factory=dict)
    equipment: Sequence[Equipment] = ()
    """The lines of a lawn and garden draft, in place of counts. Its grants are the program funds."""


@dataclass(frozen=True)
class Window:
    """One loading of the form in a browser."""

    id: UUID
    loaded_save_count: int
    sequence: int
    """Rises as the user types, so that a save that arrives late cannot undo a newer one."""
    is_autosave: bool = True


@transaction.atomic
def start_project(
    user: User, funding_round: Round, start_key: UUID, district: District | None = None
) -> tuple[Estimate, bool]:
    """The draft application, and whether this call made it. CAPCOA names the `district` that sent it on paper."""
    if not (user.is_capcoa if district else user.district_id):
        raise PermissionDenied
    origin = Origin.PAPER if district else ""
    district = District.objects.select_for_update(no_key=True).get(pk=district.pk if district else user.district_id)
    while started := district.projects.filter(start_key=start_key).first():
        if started.round == funding_round and started.status != Project.Status.DISCARDED:
            return started.estimates.earliest("number"), False  # a repeated click
        start_key = uuid5(start_key, "again")
    if funding_round.state == "upcoming" or (funding_round.state == "closed" and not origin):
        raise RefusedError(f"{funding_round} is not open for applications.")
    project = new_project(district, funding_round, start_key, origin)
    draft = _new_draft(
        user,
        project,
        stage=Stage.AWARDED,
        origin=origin,
        factor_set=funding_round.factor_set,
        title=f"{district} {funding_round.program.work}",
        **{} if origin else {"contact_name": user.name, "contact_email": user.email},
    )
    state.refresh(project)
    return draft, True


def revision_blocker(stage: str, standing: ProjectState) -> str | None:
    if pending := standing.find(stage, Status.SUBMITTED):
        return f"The {pending.kind} is in review. Withdraw it first if it needs changing."
    if obstacle := sending_blocker(stage, standing):
        return obstacle
    if standing.status == Project.Status.REJECTED:
        return "This application was rejected. Start a new one in an open round."
    return None


@transaction.atomic
def start_revision(
    user: User, project: Project, stage: str, *, resume_withdrawn: bool = False, on_paper: bool = False
) -> Estimate:
    """The stage's draft: the one under way, or a new copy of the figures that it should start from."""
    if not (user.is_capcoa if on_paper else is_lead_staff(user, project)):
        raise PermissionDenied
    standing = state.lock(project)
    if draft := standing.find(stage, Status.DRAFT):
        if draft.is_on_paper == on_paper:
            return draft
        raise RefusedError(_OTHERS_DRAFT[on_paper].format("a report" if draft.is_report else f"an {draft.kind}"))
    if obstacle := revision_blocker(stage, standing):
        raise RefusedError(obstacle)

    source = _starting_point(standing, stage, resume_withdrawn=resume_withdrawn)
    is_report = stage == Stage.IMPLEMENTED
    details = _details_carried_from(source, is_report=is_report)
    if not (source.contact_name or on_paper):  # an import has none
        details |= {"contact_name": user.name, "contact_email": user.email}
    draft = _new_draft(
        user,
        project,
        stage=stage,
        origin=Origin.PAPER if on_paper else "",
        based_on=source,
        factor_set=source.factor_set,
        amends=standing.is_complete if is_report else standing.award is not None,
        **details,
    )
    other_funds = {n: (fund.source, fund.amount) for n, fund in enumerate(source.other_funds.all(), start=1)}
    served = [] if is_report else list(source.districts_served.all())
    entered = {source.program.answer: source.program.entered(source)}
    _write_parts(draft, replace(Answers({}, {}, other_funds, served), **entered))
    if is_report and standing.award:
        move_draft(draft, standing.award.factor_set)
        # Counts copied from vouchers that are now void must go.
        draft.ledger_change = None if on_paper else source.ledger_change
        fill_report(draft)
    return draft


def _starting_point(standing: ProjectState, stage: str, *, resume_withdrawn: bool) -> Estimate:
    """The estimate that a new draft copies: one that was sent back or is resumed, or else the approved one."""
    latest = standing.latest(stage)
    if latest and (latest.is_returned or (resume_withdrawn and latest.status == Status.WITHDRAWN)):
        return latest
    source = standing.find(stage, Status.APPROVED) or standing.award or latest
    if source is None:
        raise RefusedError("This project has been discarded.")
    return source


def _details_carried_from(source: Estimate, *, is_report: bool) -> dict[str, Any]:
    carried = list(_CARRIED_OVER)
    if source.status != Status.APPROVED or source.is_final:
        carried += ["description", "as_of", "is_final"]
    if source.status != Status.APPROVED:
        carried.append("reason")
    if not is_report:
        carried.append("description")
    if source.is_report == is_report:  # what was planned for administration must not pass as spent
        carried.append("admin_costs")
    details = {name: getattr(source, name) for name in carried}
    details.setdefault("as_of", timezone.localdate() if is_report else None)
    if source.status == Status.OFFERED:
        details["program_funds"] = source.request_for_changes.amount
    return details


@transaction.atomic
def choose_factors(user: User, amendment: Estimate, target: FactorSetVersion) -> None:
    standing = _lock_draft(user, amendment)
    if amendment.is_report or not amendment.amends:
        raise RefusedError("Only an amendment can move a project to other factors.")
    if obstacle := factor_change_blocker(target, standing):
        raise RefusedError(obstacle)
    move_draft(amendment, target)


@transaction.atomic
def save(user: User, draft: Estimate, answers: Answers, window: Window | None = None) -> None:
    read_with = draft.factor_set_id
    _lock_draft(user, draft)
    if draft.factor_set_id != read_with:
        raise ConflictError(f"This draft has just moved to {draft.factor_set}.")
    if window and window.id == draft.saved_window:
        if window.sequence < draft.saved_sequence and window.is_autosave:
            return
        window = replace(window, sequence=max(window.sequence, draft.saved_sequence))
    elif window and window.loaded_save_count != draft.save_count:
        if draft.saved_window is None and draft.based_on and draft.based_on.factor_set != draft.factor_set:
            raise ConflictError(f"This draft has moved to {draft.factor_set} since you opened it.")
        raise ConflictError(f"{draft.saved_by} saved this draft in another window on {moment(draft.saved_at)}.")

    title = draft.title
    for name, value in answers.details.items():
        setattr(draft, name, value)
    draft.faulty_input = dict(answers.faulty_input)
    draft.save_count += 1
    draft.saved_at = timezone.now()
    draft.saved_by = user
    draft.saved_window, draft.saved_sequence = (window.id, window.sequence) if window else (None, 0)
    draft.save()
    served_changed = _write_parts(draft, answers)
    if draft.is_report:
        fill_report(draft)
    # Until its first submission, a project takes its title and districts from the draft.
    if draft.based_on_id is None and (draft.title != title or served_changed):
        state.refresh(draft.project)


@transaction.atomic
def replace_counts(user: User, draft: Estimate, counts: Counts, seen_save_count: int) -> None:
    _lock_draft(user, draft)
    if draft.ledger_change is not None:
        raise RefusedError("This project has vouchers, so its implemented counts come from them.")
    if draft.save_count != seen_save_count and draft.program.entered(draft) != {
        kind: n for kind, n in counts.items() if n
    }:
        raise ConflictError("The draft changed after this preview was made. Check it again.")
    if draft.save_count == seen_save_count:
        draft.forget_faulty_counts()
        draft.save_count += 1
        draft.saved_at = timezone.now()
        draft.saved_by = user
        draft.saved_window = None
        draft.save()
        draft.program.store(draft, counts)


def keep_explanations(draft: Estimate, posted: Mapping[str, Any]) -> None:
    """What is typed on the page that submits it, so that a refresh or a trip to the ledger loses nothing."""
    names = [name for name in posted if re.fullmatch("comment|explain_[a-z0-9-]{1,30}", name)][:50]
    typed = {name: str(posted[name])[:5000].replace("\0", "") for name in names}
    Estimate.objects.filter(pk=draft.pk, status=Status.DRAFT).update(explanations=(draft.explanations or {}) | typed)


def _lock_draft(user: User, draft: Estimate) -> ProjectState:
    if not is_author(user, draft):
        raise PermissionDenied
    standing = state.lock(draft.project)
    project = draft.project
    draft.refresh_from_db(from_queryset=Estimate.objects.select_related("factor_set"))
    draft.project = project
    if not draft.is_draft:
        raise RefusedError(last_move_message(draft))
    if draft.is_on_paper and not draft.events.filter(actor=user).exists():
        Event.record(draft, Action.EDIT, user)  # who may then not approve it
    return standing


def _new_draft(user: User, project: Project, **fields: Any) -> Estimate:
    draft = new_estimate(user, project, **fields)
    Event.record(draft, Action.START, user)
    return draft


def _write_parts(draft: Estimate, answers: Answers) -> bool:
    """Gives whether the districts served have changed."""
    draft.program.store(draft, getattr(answers, draft.program.answer))
    saved_funds = {row[0]: row[1:] for row in draft.other_funds.values_list("position", "source", "amount")}
    if saved_funds != answers.other_funds:
        draft.other_funds.all().delete()
        OtherFund.objects.bulk_create(
            OtherFund(estimate=draft, position=position, source=source, amount=amount)
            for position, (source, amount) in answers.other_funds.items()
        )
    served = ServedDistrict.objects.filter(estimate=draft).values_list("district_id", flat=True)
    if has_changed := set(served) != {getattr(each, "pk", each) for each in answers.districts_served}:
        draft.districts_served.set(answers.districts_served)
    return has_changed
