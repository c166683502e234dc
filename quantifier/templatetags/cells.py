"""The cells of tables and grids. A page has hundreds, and a template would take several times as long over each."""

from collections.abc import Iterable
from decimal import Decimal
from html import escape

from django import forms, template
from django.utils.safestring import SafeString

from quantifier import formats
from quantifier.methods.comparison import Row
from quantifier.methods.measures import Figure, Measure
from quantifier.methods.woodsmoke import Line
from quantifier.templatetags.layout import amount, difference

register = template.Library()


def _cells(contents: Iterable[str]) -> SafeString:
    """Of HTML that is already safe, as every formatted number is."""
    return SafeString("".join(f'<td class="num">{each}</td>' for each in contents))


@register.simple_tag
def cell(value: Decimal | None, measure: Measure, signed: bool) -> str:
    """For a table whose headings carry the units."""
    return formats.number(value, measure, signed=signed)


@register.simple_tag
def figure_cells(figures: Iterable[Figure]) -> SafeString:
    """Likewise, for a row of them."""
    return _cells(formats.number(figure.value, figure.measure) for figure in figures)


@register.simple_tag
def before_and_after(row: Row) -> SafeString:
    return _cells((amount(row.awarded, row.measure), amount(row.implemented, row.measure), difference(row)))


@register.simple_tag
def compared(row: Row) -> SafeString:
    style = "num unavailable" if (percent := row.percent) is None else "num"
    return SafeString(f'{before_and_after(row)}<td class="{style}">{formats.percent(percent)}</td>')


@register.simple_tag
def term_cells(line: Line) -> SafeString:
    """Count times factor, for each result."""
    count = formats.quantity(line.count)
    return _cells(
        (f'<span class="sub">{count} × {formats.exact(term.factor.value)} =</span> ' if term.factor else "")
        + formats.exact(term.value)
        for term in line.terms
    )


@register.simple_tag
def field_error(field: forms.BoundField, live: bool = False) -> SafeString:
    """Always present, so that a live response can fill or clear it."""
    box, messages = escape(field.auto_id), escape(" ".join(map(str, field.form.errors.get(field.name, ()))))
    start = 'class="error error--live" hx-swap-oob="true"' if live else 'class="error"'
    return SafeString(f'<div {start} id="{box}_error" data-field="{box}">{messages}</div>')
