"""The rows of a round's past awards. There may be hundreds, and a template would take several times as long."""

from collections.abc import Collection, Iterable, Sequence
from html import escape

from django import template
from django.urls import reverse
from django.utils.safestring import SafeString

from projects.models import Estimate, Event, Stage
from quantifier.formats import day, money

register = template.Library()


@register.simple_tag
def past_award_rows(projects: Iterable[Sequence[Event]], ticked: Collection[str], may_strike: bool) -> SafeString:
    start = reverse("projects")

    def row(events: Sequence[Event]) -> str:
        first, project = events[0], events[0].estimate.project
        heading = f'<a href="{start}{project.reference}/">{escape(first.estimate.title)}</a>'
        if first.estimate.status == Estimate.Status.STRUCK:
            heading += ' <span class="badge badge--struck">Struck out</span>'
        elif may_strike:
            box = f'name="chosen" value="{first.pk}" aria-label="Tick {project.reference}"'
            heading = f'<input type="checkbox" {box}{" checked" * (str(first.pk) in ticked)}> {heading}'
        heading += f'<span class="sub">{project.reference} · {escape(project.district.name)}</span>'
        own = {label: [each for each in events if each.estimate.stage == stage] for stage, label in Stage.choices}
        cells = (f'<td data-label="{label}">{"".join(map(_figures, its))}</td>' for label, its in own.items())
        return f'<tr><th scope="row">{heading}</th>{"".join(cells)}</tr>'

    return SafeString("\n".join(map(row, projects)))


def _figures(event: Event) -> str:
    estimate = event.estimate
    when = day(event.dated) + ", final" * estimate.is_final
    return f'{money(estimate.program_funds)} for {estimate.change_outs:,}<span class="sub">{when}</span>'
