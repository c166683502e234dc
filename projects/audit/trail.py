import heapq
import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from django.db.models import Q

from projects.audit.sources import SOURCES as SOURCES
from projects.audit.sources import AuditSource as AuditSource
from projects.state.approved import happened_by
from quantifier.formats import exact
from quantifier.search import has_word, words_of

_AMOUNT = re.compile(r"\$?([1-9][0-9,]{0,12}(?:\.[0-9]{1,12})?)")


class AuditLine(NamedTuple):
    at: datetime
    who: str
    kind: str
    subject: str
    what: str
    details: str
    district: str = ""


def _matching(source: AuditSource, word: str) -> Q:
    """An amount is found however it is written."""
    amount = Decimal(found[1].replace(",", "")) if (found := _AMOUNT.fullmatch(word)) else None
    fields = ("actor_name", *source.searched)
    if amount is None:
        return has_word(word, fields) | source.also(word, None)
    spellings = {word, exact(amount), exact(amount).replace(",", "")}
    texts = ((f"{name}__icontains", each) for name in fields for each in spellings)
    return Q(*texts, _connector=Q.OR) | source.also(word, amount)


def trail(
    search: str = "",
    kind: str = "",
    since: date | None = None,
    until: date | None = None,
    most: int | None = None,
    *,
    for_auditor: bool = False,
) -> Iterator[AuditLine]:
    """The matching lines of every history, newest first.

    `most` limits what is read from each history, and so must cover all that is wanted.
    """
    when = happened_by(until) & (~happened_by(since - timedelta(1)) if since else Q())

    def lines(source: AuditSource) -> Iterator[AuditLine]:
        rows = source.rows().filter(when, *(_matching(source, word) for word in words_of(search)))
        rows = rows.filter(source.for_auditors()) if for_auditor else rows
        newest_first = rows.order_by("-at", "-pk")[: most or None]
        for row in newest_first.iterator():
            subject, what, details = source.describe(row)
            yield AuditLine(
                row.at, row.actor_name, source.label, str(subject), str(what), details, str(source.district(row))
            )

    chosen = (source for key, source in SOURCES.items() if kind in ("", key))
    return heapq.merge(*map(lines, chosen), key=attrgetter("at"), reverse=True)
