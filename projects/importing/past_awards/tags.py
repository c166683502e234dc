"""The rows of a round's past awards. There may be hundreds, and a template would take several times as long."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from html import escape

from django import template
from django.urls import reverse
from django.utils.safestring import SafeString

from projects.models import Estimate, Event
from quantifier.formats import day, money

register = template.Library()


@register.simple_tag
def past_award_rows(projects: Iterable[Sequence[Event]], ticked: Collection[str], may_strike: bool) -> SafeString:
    start = reverse("projects")

    def rows(events: Sequence[Event]) -> Iterator[str]:
        first, project = events[0], events[0].estimate.project
        heading = f'<a href="{start}{project.reference}/">{escape(first.estimate.title)}</a>'
        if first.estimate.status == Estimate.Status.STRUCK:
            heading += ' <span class="badge badge--struck">Struck out</span>'
        elif may_strike:
            box = f'name="chosen" value="{first.pk}" aria-label="Tick {project.reference}"'
            heading = f'<input type="checkbox" {box}{" checked" * (str(first.pk) in ticked)}> {heading}'
        heading += f'<span class="sub">{project.reference} · {escape(project.district.name)}</span>'
        for event in events:
            estimate, own = event.estimate, f'<th scope="row" rowspan="{len(events)}">{heading}</th>' * (event is first)
            yield (
                f'<tr>{own}<td>{day(event.dated)}<span class="sub">{estimate}</span></td>'
                f'<td class="num">{money(estimate.program_funds)}</td>'
                f'<td class="num" data-label="Replaced">{estimate.change_outs:,}</td></tr>'
            )

    return SafeString("\n".join(row for events in projects for row in rows(events)))
