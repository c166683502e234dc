"""The rows of a round's past awards."""

from collections.abc import Collection, Iterable, Sequence

from django import template
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from projects.models import Event

register = template.Library()


@register.simple_tag
def past_award_rows(projects: Iterable[Sequence[Event]], ticked: Collection[str], may_strike: bool) -> SafeString:
    """The rows of the table of past awards.

    `projects` has the events that imported each one, its first award's first.
    """
    rows = []
    for events in projects:
        awards = [event for event in events if not event.estimate.is_report]
        reports = [event for event in events if event.estimate.is_report]
        rows.append((events[0], str(events[0].pk) in ticked, awards, reports))
    return render_to_string("importing/past_award_rows.html", {"rows": rows, "may_strike": may_strike})
