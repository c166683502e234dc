"""Tags for the cells of tables and grids. Their HTML is in `web/cells.html`."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms, template
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString

from quantifier import formats
from quantifier.methods.comparison import ComparisonRow
from quantifier.methods.measures import Measure
from quantifier.methods.woodsmoke import Benefits
from quantifier.methods.woodsmoke.co_benefits import CO_BENEFITS, ModeledLine

register = template.Library()


def _render(part: str, **context: Any) -> SafeString:
    return render_to_string(f"web/cells.html#{part}", context)


@register.simple_block_tag
def table(content: SafeString, style: str, words: str, numbers: str = "") -> SafeString:
    """A table around its rows. The headings, with | between, are of its columns of words and then of numbers."""
    number_headings = numbers.split("|") if numbers else []
    return _render("table", content=content, style=style, words=words.split("|"), numbers=number_headings)


@register.simple_tag
def cell(value: Decimal | None, measure: Measure, signed: bool) -> str:
    """A number without its unit, for a table whose headings carry the units."""
    return formats.number(value, measure, signed=signed)


@register.simple_tag
def co_benefit_rows(lines: Iterable[ModeledLine]) -> SafeString:
    rows = []
    for each in lines:
        savings = [formats.number(each.lifetime(measure), measure) for measure in CO_BENEFITS[:4]]
        rows.append((str(each.line.type), [formats.quantity(each.line.count), formats.exact(each.life), *savings]))
    return _render("number_rows", rows=rows)


@register.simple_tag
def before_and_after(row: ComparisonRow) -> SafeString:
    return _render("before_and_after", row=row)


@register.simple_tag
def compared(row: ComparisonRow) -> SafeString:
    return _render("compared", row=row)


@register.simple_tag
def calculation_rows(benefits: Benefits, linked: bool) -> SafeString:
    """Count times factor, for each type and result."""
    rows = []
    for line in benefits.lines:
        address = ""
        if linked:
            address = reverse("model", args=[benefits.factor_set.reference, line.type.old_device, line.type.new_device])
        count = formats.quantity(line.count)
        cells = []
        for term in line.terms:
            product = f"{count} × {formats.exact(term.factor.value)} =" if term.factor else ""
            cells.append((product, formats.exact(term.value)))
        rows.append((str(line.type), address, cells))
    return _render("calculation_rows", rows=rows)


@register.simple_tag
def field_error(field: forms.BoundField, live: bool = False) -> SafeString:
    """A field's message. Its place is always on the page, so that a live response can fill or clear it."""
    return _render("field_errors", messages=[_message(field)], live=live)


@register.simple_tag
def live_errors(form: forms.Form) -> SafeString:
    return _render("field_errors", messages=[_message(field) for field in form], live=True)


def _message(field: forms.BoundField) -> tuple[str, str]:
    """A field's id and its messages."""
    return field.auto_id, " ".join(map(str, field.form.errors.get(field.name, ())))
