"""The cells of tables and grids. A page has hundreds, and a template would take several times as long over each."""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from html import escape

from django import forms, template
from django.urls import reverse
from django.utils.safestring import SafeString

from quantifier import formats
from quantifier.methods.comparison import Row
from quantifier.methods.measures import Measure
from quantifier.methods.woodsmoke import Benefits, Line
from quantifier.methods.woodsmoke.co_benefits import CO_BENEFITS, ModeledLine
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.templatetags.layout import amount, difference

register = template.Library()


def _cells(contents: Iterable[str]) -> SafeString:
    """Of HTML that is already safe, as every formatted number is."""
    return SafeString("".join(f'<td class="num">{each}</td>' for each in contents))


def _row(heading: str, contents: Iterable[str]) -> str:
    return f'<tr><th scope="row">{heading}</th>{_cells(contents)}</tr>'


@register.simple_block_tag
def table(content: SafeString, style: str, words: str, numbers: str = "") -> SafeString:
    """Around its rows. The headings, with | between, are of its columns of words and then of its columns of numbers."""
    head = [f'<th scope="col">{escape(each)}</th>' for each in words.split("|")]
    head += [f'<th scope="col" class="num">{escape(each)}</th>' for each in numbers.split("|") if each]
    return SafeString(f'<table class="{style}"><thead><tr>{"".join(head)}</tr></thead><tbody>{content}</tbody></table>')


@register.simple_tag
def cell(value: Decimal | None, measure: Measure, signed: bool) -> str:
    """For a table whose headings carry the units."""
    return formats.number(value, measure, signed=signed)


@register.simple_tag
def co_benefit_rows(lines: Iterable[ModeledLine]) -> SafeString:
    def row(each: ModeledLine) -> str:
        savings = (formats.number(each.lifetime(measure), measure) for measure in CO_BENEFITS[:4])
        return _row(
            escape(str(each.line.type)), (formats.quantity(each.line.count), formats.exact(each.life), *savings)
        )

    return SafeString("".join(map(row, lines)))


@register.simple_tag
def before_and_after(row: Row) -> SafeString:
    return _cells((amount(row.awarded, row.measure), amount(row.implemented, row.measure), difference(row)))


@register.simple_tag
def compared(row: Row) -> SafeString:
    style = "num unavailable" if (percent := row.percent) is None else "num"
    return SafeString(f'{before_and_after(row)}<td class="{style}">{formats.percent(percent)}</td>')


@register.simple_tag
def calculation_rows(benefits: Benefits, linked: bool) -> SafeString:
    """Count times factor, for each type and result."""

    def row(line: Line) -> str:
        name, count = escape(str(line.type)), formats.quantity(line.count)
        if linked:
            name = f'<a href="{escape(_model_page(benefits.factor_set.reference, line.type))}">{name}</a>'
        terms = (
            (f'<span class="sub">{count} × {formats.exact(term.factor.value)} =</span> ' if term.factor else "")
            + formats.exact(term.value)
            for term in line.terms
        )
        return _row(name, terms)

    return SafeString("".join(map(row, benefits.lines)))


@lru_cache(maxsize=512)
def _model_page(reference: str, change_out: ChangeOutType) -> str:
    return reverse("model", args=[reference, change_out.old_device, change_out.new_device])


@register.simple_tag
def field_error(field: forms.BoundField, live: bool = False) -> SafeString:
    """Always present, so that a live response can fill or clear it."""
    box, messages = escape(field.auto_id), escape(" ".join(map(str, field.form.errors.get(field.name, ()))))
    start = 'class="error error--live" hx-swap-oob="true"' if live else 'class="error"'
    return SafeString(f'<div {start} id="{box}_error" data-field="{box}">{messages}</div>')


@register.simple_tag
def live_errors(form: forms.Form) -> SafeString:
    return SafeString("".join(field_error(field, live=True) for field in form))
