"""Each history that the trail draws on: how its rows read, and how they are searched."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Case, CharField, Exists, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Concat

from factors.drafts import DISCARDED
from factors.models import FactorEvent
from projects.models import Action, Attachment, Comment, Estimate, Event, FundsEntry, LedgerChange, Voucher
from projects.models.record import DRAFTING
from quantifier.accounts.models import AuditEntry
from quantifier.formats import money
from quantifier.search import has_word
from quantifier.vouchers.ids import voucher_key


@dataclass(frozen=True)
class AuditSource:
    label: str
    rows: Callable[[], QuerySet[Any]]
    searched: tuple[str, ...]
    describe: Callable[[Any], tuple[object, object, str]]
    """Gives a row's subject, what was done, and the details."""
    district: Callable[[Any], object] = lambda row: ""
    also: Callable[[str, Decimal | None], Q] = lambda word, amount: Q()
    """What a word, or the amount that it spells, finds besides text."""
    for_auditors: Callable[[], Q] = Q
    """Leaves out drafts, internal notes and live ledgers."""


def _worded(field: str, words: Iterable[tuple[str, str]]) -> Case:
    return Case(*(When(Q((field, key)), then=Value(label)) for key, label in words))


def _events() -> QuerySet[Any]:
    """What a district does in a draft is its own, so it is here only once the draft is submitted."""
    words = (_worded("action", Action.choices), Value(": "), _estimate_kind(), Value(" "), "estimate__serial")
    events = Event.objects.filter(estimate__revision__isnull=False).select_related("estimate__project__district")
    return events.alias(done=Concat(*words, output_field=CharField()))


def _estimate_kind() -> Case:
    """`Estimate.kind` for a search to match: the model names each sort of estimate that there is."""
    sorts = Estimate.objects.order_by().values("stage", "origin", "amends", "is_final").distinct()
    cases = []
    for sort in sorts:
        is_of_sort = Q(**{f"estimate__{name}": value for name, value in sort.items()})
        cases.append(When(is_of_sort, then=Value(Estimate(**sort).kind)))
    return Case(*cases, default=Value(""))


def _event(event: Event) -> tuple[str, str, str]:
    estimate = event.estimate
    details = [event.particulars, event.comment]
    if event.action not in DRAFTING:
        details.insert(0, f"{money(estimate.program_funds)} {'spent' if estimate.is_report else 'in program funds'}")
    return estimate.project.reference, f"{event.get_action_display()}: {estimate}", "\n".join(filter(None, details))


def _comments() -> QuerySet[Any]:
    done = Case(When(is_internal=True, then=Value("Added an internal note")), default=Value("Commented"))
    comments = Comment.objects.exclude(project__status__in=["draft", "discarded"])
    return comments.select_related("project__district", "attachment").defer("attachment__content").annotate(done=done)


def _comment(comment: Any) -> tuple[str, str, str]:
    attached = (
        f"Attached {comment.attachment}, SHA-256 {comment.attachment.sha256}" if hasattr(comment, "attachment") else ""
    )
    return comment.project.reference, comment.done, "\n".join(filter(None, (comment.text, attached)))


def _vouchers(word: str, amount: Decimal | None) -> QuerySet[Voucher]:
    """The outer ledger change's vouchers that match.

    A voucher's amount is the district's own until a submitted report covers it.
    """
    wanted = has_word(word, ["voucher_id"]) | Q(key=voucher_key(word))
    if amount is not None:
        reports = Estimate.objects.filter(project=OuterRef("project"), revision__isnull=False)
        covering = reports.filter(ledger_change__gte=OuterRef("added_in"), as_of__gte=OuterRef("installed_on"))
        wanted |= Q(Exists(covering), amount=amount)
    return Voucher.objects.filter(wanted, project=OuterRef("project"), added_in=OuterRef("number"))


def _reported_corrections() -> Q:
    reports = Estimate.objects.filter(project=OuterRef("project"), revision__isnull=False)
    return Q(Exists(reports.filter(ledger_change__gte=OuterRef("number"))), corrections__gt=0)


def _of_no_hidden_file() -> Q:
    hidden = Comment.objects.filter(Q(is_internal=True) | Q(project__status__in=["draft", "discarded"]))
    before, after = Attachment.REMOVAL_SUMMARY.split("{}")
    said = Concat(Value(before), "attachment__name", Value(after), output_field=CharField())
    return ~Q(Exists(hidden.alias(said=said).filter(project__reference=OuterRef("subject"), said=OuterRef("summary"))))


_ENTRY_WORDS = [(kind, wording.format_map(defaultdict(str))) for kind, wording in FundsEntry.WORDINGS.items()]
"""Each kind's wording without its names and amount, which are searched in their own columns."""
SOURCES = {
    "projects": AuditSource(
        "Projects",
        _events,
        ("estimate__project__reference", "estimate__project__district__name", "done", "comment"),
        _event,
        lambda event: event.estimate.project.district,
        lambda word, amount: (
            Q() if amount is None else Q(estimate__program_funds=amount) & ~Q(action__in=DRAFTING) | Q(amount=amount)
        ),
    ),
    "vouchers": AuditSource(
        "Vouchers",
        lambda: LedgerChange.objects.select_related("project__district"),
        ("project__reference", "project__district__name", "summary", "reason"),
        lambda change: (change.project.reference, change.summary, change.reason),
        lambda change: change.project.district,
        lambda word, amount: Q(Exists(_vouchers(word, amount))),
        _reported_corrections,
    ),
    "comments": AuditSource(
        "Comments",
        _comments,
        (
            "project__reference",
            "project__district__name",
            "actor_affiliation",
            "done",
            "text",
            "attachment__name",
            "attachment__sha256",
        ),
        _comment,
        lambda comment: comment.project.district,
        for_auditors=lambda: Q(is_internal=False),
    ),
    "money": AuditSource(
        "Money",
        lambda: FundsEntry.objects.select_related("round", "district", "from_district").alias(
            done=_worded("kind", _ENTRY_WORDS)
        ),
        ("round__name", "done", "district__name", "from_district__name", "reason"),
        lambda entry: (entry.round, entry, entry.reason),
        also=lambda word, amount: (
            Q(district=word.upper()) | Q(from_district=word.upper()) if amount is None else Q(amount=amount)
        ),
    ),
    "factors": AuditSource(
        "Factors",
        lambda: FactorEvent.objects.select_related("factor_set").alias(
            version=Concat("factor_set__title", Value(", version "), "factor_set__version", output_field=CharField())
        ),
        ("version", "summary", "details"),
        lambda event: (event.factor_set, event.summary, event.details),
        for_auditors=lambda: ~Q(factor_set__status="draft"),
    ),
    "site": AuditSource(
        "Accounts and settings",
        lambda: AuditEntry.objects.select_related("actor__district"),
        ("subject", "summary", "details", "actor__district__name"),
        lambda entry: (entry.subject, entry.summary, entry.details),
        lambda entry: (entry.actor and entry.actor.district) or "",
        for_auditors=lambda: _of_no_hidden_file() & ~Q(summary=DISCARDED),
    ),
}
