"""What a project's page says is happening, and what it offers the viewer to do."""

from dataclasses import dataclass, field

from django.urls import reverse

from projects.estimates.adjustments import LABELS as RULING_LABELS
from projects.estimates.drafts import revision_blocker
from projects.estimates.workflow import may
from projects.models import Action, Estimate, Event, Project, Stage
from projects.state import ProjectState
from projects.state.permissions import is_lead_staff
from quantifier.accounts.models import User
from quantifier.formats import day, money

Status = Estimate.Status
_ENDED: dict[str, str] = {
    Project.Status.CANCELLED: "CAPCOA canceled this project",
    Project.Status.CLOSED: "CAPCOA closed this project",
    Project.Status.STRUCK: "This project was imported by mistake",
}


@dataclass(frozen=True)
class StepLink:
    label: str
    url: str
    starts_draft: bool = False
    """A button that posts, where the others are links."""


@dataclass(frozen=True)
class NextStep:
    heading: str
    text: str
    offers: list[StepLink] = field(default_factory=list)
    event: Event | None = None
    """The decision whose comment the district needs to read."""
    urgent: bool = False


def next_steps(user: User, project: Project, standing: ProjectState) -> list[NextStep]:
    """Work that is under way comes first."""
    steps = [_open_work(user, estimate) for estimate in standing.work_to_do]
    steps += [_left_over(each) for each in standing.open_work if each.is_draft and each not in standing.work_to_do]
    busy = {estimate.stage for estimate in standing.open_work}
    is_lead = is_lead_staff(user, project)
    if project.status == Project.Status.REJECTED and standing.application:
        decision = standing.application.events.latest("pk")
        steps.append(
            NextStep("The application was rejected", "The district can apply again in an open round.", event=decision)
        )
    if (ended := standing.award if standing.is_ended else standing.application) and project.status in _ENDED:
        event = ended.events.latest("pk")
        was = (
            [StepLink("View what was awarded", ended.based_on.get_absolute_url())]
            if ended.based_on and not ended.program_funds
            else []
        )
        steps.append(NextStep(_ENDED[project.status], event.particulars or "It counts nowhere.", was, event))
    if is_lead:
        free = [stage for stage in (Stage.IMPLEMENTED, Stage.AWARDED) if stage not in busy]
        offers = [
            o for stage in free if not revision_blocker(stage, standing) for o in _starts(project, stage, standing)
        ]
        if offers:
            steps.append(NextStep(*_invitation(project, standing, free), offers))
    return steps


def is_withdrawn_by_capcoa(standing: ProjectState) -> bool:
    """Whether CAPCOA withdrew the application, as it can one that it entered from paper."""
    application = standing.application
    if application is None or application.status != Status.WITHDRAWN:
        return False
    return application.events.latest("pk").actor_affiliation != str(application.project.district)


def _left_over(draft: Estimate) -> NextStep:
    text = "The project has ended, so this draft can no longer be submitted."
    return NextStep(f"A draft {draft.kind} is left over", text, [StepLink("Discard the draft", draft.url("discard"))])


def district_tools(user: User, project: Project, standing: ProjectState) -> list[StepLink]:
    """What the lead district seldom needs."""
    award = standing.award
    is_amending = any(estimate.stage == Stage.AWARDED for estimate in standing.open_work)
    if not (award and is_lead_staff(user, project)) or is_amending or revision_blocker(Stage.AWARDED, standing):
        return []
    if not award.factor_set.newer().exists():
        return []
    return [StepLink("Update emission factors", f"{_start_url(project, Stage.AWARDED)}?factors=choose", True)]


def capcoa_tools(user: User, project: Project, standing: ProjectState) -> list[StepLink]:
    """What is seldom needed. Each page says what stands in its way, if anything does."""
    offers = []
    award = standing.award
    busy = {estimate.stage for estimate in standing.open_work}
    for stage, name in ((Stage.IMPLEMENTED, "a report"), (Stage.AWARDED, "an amendment" if award else "it again")):
        if user.is_capcoa and stage not in busy and not revision_blocker(stage, standing):
            offers.append(StepLink(f"Enter {name} from paper", _start_url(project, stage, on_paper=True), True))
    if award and user.is_reviewer and not standing.is_over:
        offers += [StepLink(label, award.url(action)) for action, label in RULING_LABELS.items()]
    elif award and user.is_reviewer and award.kept and not standing.is_complete:
        offers.append(StepLink("Return what is no longer committed", award.url(Action.CLOSE)))
    for each in filter(None, (award, standing.report)):
        if may(user, Action.TAKE_BACK, each):
            what = each.in_words if each.is_adjustment else f"approval of {each.in_words}"
            offers.append(StepLink(f"Rescind {what}", each.url("take-back")))
    if any(each and may(user, Action.STRIKE, each) for each in (award, standing.report)):
        page = reverse("past-awards", args=[project.round_id])
        offers.append(StepLink("Remove the import", f"{page}?project={project.reference}"))
    return offers


def _start_url(project: Project, stage: str, *, on_paper: bool = False) -> str:
    route = f"{'enter' if on_paper else 'start'}-{'report' if stage == Stage.IMPLEMENTED else 'amendment'}"
    return reverse(route, args=[project.reference])


def _open_work(user: User, estimate: Estimate) -> NextStep:
    kind = estimate.kind
    view = StepLink(f"View the {kind}", estimate.get_absolute_url())
    withdraw = [StepLink("Withdraw it", estimate.url("withdraw"))] if may(user, Action.WITHDRAW, estimate) else []
    if estimate.is_draft:
        offers = [
            StepLink(f"Continue the {kind}", estimate.url("edit")),
            StepLink("Discard the draft", estimate.url("discard")),
        ]
        who = "CAPCOA" if estimate.is_on_paper else "your district"
        text = f"Last saved {day(estimate.saved_at)}. Only {who} can see it until you submit it."
        heading = f"The {kind} is being entered from paper" if estimate.is_on_paper else f"Your {kind} is a draft"
        return NextStep(heading, text, offers, urgent=True)
    if estimate.status == Status.SUBMITTED:
        reviews = may(user, Action.APPROVE, estimate)
        offers = [StepLink(f"Review the {kind}", view.url)] if reviews else [view, *withdraw]
        sent = "Entered from paper" if estimate.is_on_paper else "Submitted"
        text = f"{sent} {day(estimate.submitted_at)}. It counts once a CAPCOA reviewer approves it."
        return NextStep(f"The {kind} is in review", text, offers, urgent=reviews)
    event = estimate.request_for_changes
    is_lead = is_lead_staff(user, estimate.project)
    heading, label = {
        Action.REQUEST_CHANGES: (f"CAPCOA asked for changes to the {kind}", f"Revise the {kind}"),
        Action.OFFER: (
            f"CAPCOA offers {money(event.amount)} of the {money(estimate.program_funds)} asked for",
            "Adjust the counts and accept",
        ),
        Action.TAKE_BACK: (f"CAPCOA rescinded its approval of the {kind}", f"Revise the {kind}"),
    }[event.action]
    revise = [StepLink(label, _start_url(estimate.project, estimate.stage), True)] if is_lead else []
    paper = [StepLink("Enter its answer from paper", _start_url(estimate.project, estimate.stage, on_paper=True), True)]
    text = "" if is_lead else "It is back with the district."
    offers = [*revise, view]
    if user.is_capcoa:
        offers += paper
    return NextStep(heading, text, [*offers, *withdraw], event, urgent=is_lead)


def _starts(project: Project, stage: str, standing: ProjectState) -> list[StepLink]:
    url = _start_url(project, stage)
    offers = []
    if standing.award:
        report = "Correct the final report" if standing.is_complete else "Start a progress report"
        offers.append(StepLink(report if stage == Stage.IMPLEMENTED else "Amend the award", url, True))
    latest = standing.latest(stage)
    if latest and latest.status == Status.WITHDRAWN:
        offers.append(StepLink(f"Revise the withdrawn {latest.kind}", f"{url}?resume=withdrawn", True))
    return offers


def _invitation(project: Project, standing: ProjectState, free: list[Stage]) -> tuple[str, str]:
    if not standing.award:
        by = " by CAPCOA" if is_withdrawn_by_capcoa(standing) else ""
        return (f"The application was withdrawn{by}", "You can revise it and submit it again while the round is open.")
    if standing.is_complete:
        return ("This project is complete", "Its final report is approved. A correction goes to CAPCOA for review.")
    if standing.is_ended:
        return ("Report what was spent", "Vouchers that were already issued can still be installed, paid and reported.")
    if Stage.IMPLEMENTED not in free:
        return ("Have your plans changed?", "An amendment changes the expected counts or funds, once it is approved.")
    return ("Report progress", f"Each report covers all the work to date{project.program.reported_from}.")
