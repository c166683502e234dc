import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import reduce
from operator import attrgetter, or_
from typing import Any, NamedTuple

from django.db.models import Case, Q, QuerySet, Value, When

from factors.models import FactorEvent
from projects.approved import through
from projects.models import Action, Comment, Event, FundsEntry, LedgerChange
from quantifier.accounts.models import AuditEntry


class Line(NamedTuple):
    at: datetime
    who: str
    kind: str
    subject: str
    what: str
    details: str


@dataclass(frozen=True)
class Source:
    label: str
    rows: Callable[[], QuerySet[Any]]
    searched: tuple[str, ...]
    describe: Callable[[Any], tuple[object, object, str]]
    """Its subject, what was done, and the details."""


def _comment(comment: Comment) -> tuple[str, str, str]:
    what = "Added an internal note" if comment.is_internal else "Commented"
    attached = (
        f"Attached {comment.attachment}, SHA-256 {comment.attachment.sha256}" if hasattr(comment, "attachment") else ""
    )
    return comment.project.reference, what, "\n".join(filter(None, (comment.text, attached)))


# What a district does in a draft is its own, so it is here only once the draft is submitted.
SOURCES = {
    "projects": Source(
        "Projects",
        lambda: (
            Event.objects.filter(estimate__revision__isnull=False)
            .select_related("estimate__project")
            .alias(done=Case(*(When(action=key, then=Value(label)) for key, label in Action.choices)))
        ),
        ("estimate__project__reference", "done", "comment"),
        lambda event: (
            event.estimate.project.reference,
            f"{event.get_action_display()}: {str(event.estimate).lower()}",
            event.comment,
        ),
    ),
    "vouchers": Source(
        "Vouchers",
        lambda: LedgerChange.objects.select_related("project"),
        ("project__reference", "summary", "reason"),
        lambda change: (change.project.reference, change.summary, change.reason),
    ),
    "comments": Source(
        "Comments",
        lambda: (
            Comment.objects.exclude(project__status__in=["draft", "discarded"])
            .select_related("project", "attachment")
            .defer("attachment__content")
        ),
        ("project__reference", "text", "attachment__name"),
        _comment,
    ),
    "money": Source(
        "Money",
        lambda: FundsEntry.objects.select_related("round", "district", "from_district"),
        ("round__name", "kind", "district__name", "from_district__name", "reason"),
        lambda entry: (entry.round, entry, entry.reason),
    ),
    "factors": Source(
        "Factors",
        lambda: FactorEvent.objects.select_related("factor_set"),
        ("factor_set__title", "summary"),
        lambda event: (event.factor_set, event.summary, ""),
    ),
    "site": Source(
        "Accounts and settings",
        AuditEntry.objects.all,
        ("subject", "summary", "details"),
        lambda entry: (entry.subject, entry.summary, entry.details),
    ),
}


def trail(
    search: str = "", kind: str = "", since: date | None = None, until: date | None = None, most: int | None = None
) -> Iterator[Line]:
    """Newest first. `most` limits what is read from each history, and so must cover all that is wanted."""
    when = through(until) & (~through(since - timedelta(1)) if since else Q())

    def lines(source: Source) -> Iterator[Line]:
        rows = source.rows().filter(when)
        for word in search.split()[:8]:
            rows = rows.filter(
                reduce(or_, (Q((f"{name}__icontains", word)) for name in ("actor_name", *source.searched)))
            )
        for row in rows.order_by("-at", "-pk")[:most] if most else rows.order_by("-at", "-pk").iterator():
            subject, what, details = source.describe(row)
            yield Line(row.at, row.actor_name, source.label, str(subject), str(what), details)

    chosen = (source for key, source in SOURCES.items() if kind in ("", key))
    return heapq.merge(*map(lines, chosen), key=attrgetter("at"), reverse=True)
