"""Who is told of what."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from projects.models import Action, Comment, Event, FundsEntry, Notice, Project
from projects.state.permissions import is_visible
from quantifier.accounts.models import REVIEWERS, User
from quantifier.mail import outbox

EMAIL_KIND = "notice"
_REVIEWERS = Q(role__in=REVIEWERS)
_HAPPENED = {
    Action.SUBMIT: "is ready for review",
    Action.APPROVE: "is approved",
    Action.REQUEST_CHANGES: "needs changes",
    Action.REJECT: "is rejected",
    Action.ENTER: "was entered from paper, and is ready for review",
    Action.OFFER: "is offered less than it asked for",
    Action.TAKE_BACK: "no longer counts, as its approval is rescinded",
    Action.STRIKE: "was imported by mistake, and is removed",
    Action.REDUCE: "is reduced",
    Action.CANCEL: "is canceled",
    Action.CLOSE: "is closed",
}


def notices_for(user: User) -> QuerySet[Notice]:
    """Someone who changes role or district no longer sees those from before."""
    can_see = is_visible(user, "project__")
    if user.is_district_staff:
        return user.notices.filter(Q(district_id=user.district_id) | can_see, is_internal=False)
    return user.notices.filter(can_see) if user.is_capcoa else user.notices.filter(can_see, is_internal=False)


@transaction.atomic(savepoint=False)
def notify(users: Iterable[User], key: str, subject: str, **about: Any) -> None:
    """Tells those of the users who have not yet had the notice with this key."""
    users = list(users)
    told = set(Notice.objects.filter(user__in=users, key=key).values_list("user_id", flat=True))
    untold = [user for user in users if user.pk not in told]
    subject = " ".join(subject.split())[:300]
    now = timezone.now()
    notices = [Notice(user=user, key=key, subject=subject, at=now, **about) for user in untold]
    Notice.objects.bulk_create(notices, ignore_conflicts=True)
    outbox.queue(EMAIL_KIND, key, [user.email for user in untold if user.wants_email], subject)


def _people(who: Q, but: int) -> QuerySet[User]:
    return User.objects.filter(who, is_active=True).exclude(pk=but)


def _staff_of(project: Project) -> Q:
    lead = Q(district_id=project.district_id)
    return lead if project.status == Project.Status.DRAFT else lead | Q(district__in=project.districts_served.all())


def notify_of_move(event: Event) -> None:
    if event.action not in _HAPPENED:
        return
    estimate = event.estimate
    is_submission = event.action == Action.SUBMIT
    project = estimate.project
    who = f"{event.actor_name}, {event.actor_affiliation}"
    if is_submission:
        told = _REVIEWERS
    elif event.action == Action.ENTER:
        told = _staff_of(project) | _REVIEWERS
    else:
        told = _staff_of(project)
    what = "project" if estimate.is_adjustment and event.action != Action.TAKE_BACK else estimate.kind
    said = f"{event.get_action_display()} by {who}. {event.particulars}".strip()
    notify(
        _people(told, but=event.actor_id),
        f"event {event.pk}",
        f"{project.reference}: the {what} {_HAPPENED[Action(event.action)]}",
        body=f"{project}\n{said}\n{event.comment}".strip(),
        project=project,
        path=estimate.get_absolute_url() if estimate.status == "submitted" else project.get_absolute_url(),
    )


def notify_of_comment(comment: Comment, attached: str) -> None:
    project = comment.project
    who = _staff_of(project) if project.status == Project.Status.DRAFT else _staff_of(project) | _REVIEWERS
    is_capcoas = comment.is_internal or (project.status == Project.Status.DRAFT and project.origin)
    notify(
        _people(_REVIEWERS if is_capcoas else who, but=comment.actor_id),
        f"comment {comment.pk}",
        f"{project.reference}: {'internal note' if comment.is_internal else 'comment'} from {comment.actor_name}",
        body="\n".join(filter(None, (str(project), comment.text, attached and f"Attached: {attached}"))),
        project=project,
        is_internal=comment.is_internal,
        path=f"{reverse('discussion', args=[project.reference])}#comment-{comment.pk}",
    )


def notify_of_transfer(entry: FundsEntry) -> None:
    subject = f"{entry.round}: your allocation has changed"
    body = f"{entry}.\n{entry.reason}"
    for district in (entry.from_district, entry.district):
        staff = _people(Q(district=district), but=entry.actor_id)
        notify(staff, f"transfer {entry.pk}", subject, body=body, district=district, path=reverse("home"))


def notify_of_import(events: Sequence[Event]) -> None:
    """Tells each district, once, of its imported awards."""
    for district in {each.estimate.project.district for each in events}:
        own = [each for each in events if each.estimate.project.district == district]
        names = dict.fromkeys(f"{each.estimate.project.reference}: {each.estimate.title}" for each in own)
        subject = f"{own[0].estimate.project.round}: CAPCOA imported your past awards"
        body = "\n".join(names)
        staff = _people(Q(district=district), but=own[0].actor_id)
        notify(staff, f"event {own[0].pk}", subject, body=body, district=district, path=reverse("projects"))
