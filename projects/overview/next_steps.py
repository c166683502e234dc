"""What a project's page says is happening, and what it offers the viewer to do."""

from dataclasses import dataclass, field

from django.urls import reverse

from projects.estimates.drafts import why_not_start
from projects.estimates.workflow import may
from projects.models import Action, Estimate, Event, Project, Stage
from projects.standing import Standing
from projects.standing.access import leads
from quantifier.accounts.models import User
from quantifier.formats import day

Status = Estimate.Status


@dataclass(frozen=True)
class Offer:
    label: str
    url: str
    starts_draft: bool = False
    """A button that posts, where the others are links."""


@dataclass(frozen=True)
class Step:
    heading: str
    text: str
    offers: list[Offer] = field(default_factory=list)
    event: Event | None = None
    """The decision whose comment the district needs to read."""
    urgent: bool = False


def next_steps(user: User, project: Project, standing: Standing) -> list[Step]:
    """Work that is under way comes first."""
    steps = [_open_work(user, estimate) for estimate in standing.open_work]
    busy = {estimate.stage for estimate in standing.open_work}
    is_lead = leads(user, project)
    if project.status == Project.Status.REJECTED and standing.application:
        decision = standing.application.events.latest("pk")
        steps.append(
            Step("The application was rejected", "The district can apply again in an open round.", event=decision)
        )
    if is_lead:
        free = [stage for stage in (Stage.IMPLEMENTED, Stage.AWARDED) if stage not in busy]
        offers = [o for stage in free if not why_not_start(stage, standing) for o in _starts(project, stage, standing)]
        if offers:
            steps.append(Step(*_invitation(project, standing, free), offers))
    return steps


def _start_url(project: Project, stage: str) -> str:
    return reverse("start-report" if stage == Stage.IMPLEMENTED else "start-amendment", args=[project.reference])


def _open_work(user: User, estimate: Estimate) -> Step:
    kind = estimate.kind
    view = Offer(f"View the {kind}", estimate.get_absolute_url())
    withdraw = [Offer("Withdraw it", estimate.url("withdraw"))] if may(user, Action.WITHDRAW, estimate) else []
    if estimate.is_draft:
        offers = [
            Offer(f"Continue the {kind}", estimate.url("edit")),
            Offer("Discard the draft", estimate.url("discard")),
        ]
        text = f"Last saved {day(estimate.saved_at)}. Only your district can see it until you submit it."
        return Step(f"Your {kind} is a draft", text, offers, urgent=True)
    if estimate.status == Status.SUBMITTED:
        reviews = may(user, Action.APPROVE, estimate)
        offers = [Offer(f"Review the {kind}", view.url)] if reviews else [view, *withdraw]
        text = f"Submitted {day(estimate.submitted_at)}. It counts once a CAPCOA reviewer approves it."
        return Step(f"The {kind} is in review", text, offers, urgent=reviews)
    revise = [Offer(f"Revise the {kind}", _start_url(estimate.project, estimate.stage), True)] if withdraw else []
    return Step(
        f"CAPCOA asked for changes to the {kind}",
        "" if revise else "It is back with the district.",
        [*revise, view, *withdraw],
        estimate.request_for_changes,
        urgent=bool(revise),
    )


def _starts(project: Project, stage: str, standing: Standing) -> list[Offer]:
    url = _start_url(project, stage)
    offers = []
    if standing.award:
        report = "Correct the final report" if standing.is_complete else f"Report implemented {project.program.items}"
        offers.append(Offer(report if stage == Stage.IMPLEMENTED else "Amend the award", url, True))
        if stage == Stage.AWARDED and standing.award.factor_set.newer().exists():
            offers.append(Offer("Move to newer factors", f"{url}?factors=choose", True))
    latest = standing.latest(stage)
    if latest and latest.status == Status.WITHDRAWN:
        offers.append(Offer(f"Revise the withdrawn {latest.kind}", f"{url}?resume=withdrawn", True))
    return offers


def _invitation(project: Project, standing: Standing, free: list[Stage]) -> tuple[str, str]:
    if not standing.award:
        return ("The application was withdrawn", "You can revise it and submit it again while the round is open.")
    if standing.is_complete:
        return ("This project is complete", "Its final report is approved. A correction goes to CAPCOA for review.")
    if Stage.IMPLEMENTED not in free:
        return ("Have your plans changed?", "An amendment changes the expected counts or funds, once it is approved.")
    return ("Report as the work advances", f"Each report covers all the work to date{project.program.reported_from}.")
