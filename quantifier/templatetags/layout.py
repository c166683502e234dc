"""Small pieces of page furniture."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import template
from django.conf import settings
from django.forms.utils import flatatt
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from quantifier import charts, formats
from quantifier.methods.comparison import ComparisonRow
from quantifier.methods.measures import Measure

register = template.Library()


@register.simple_block_tag
def keep(content: SafeString) -> SafeString:
    """Keeps a block in a variable, with `as`, so that it can be shown twice."""
    return content


@register.simple_tag
def site() -> dict[str, Any]:
    return {
        "is_demo": settings.DEMO,
        "sends_email": settings.EMAIL_CONFIGURED,
        "single_sign_on": settings.SINGLE_SIGN_ON,
        "csrf_cookie": settings.CSRF_COOKIE_NAME,
    }


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, route: str, label: str) -> SafeString:
    path = reverse(route)
    here = context["request"].path if "request" in context else ""
    if here == path:
        current = "page"
    elif here.startswith(path) and path != "/":
        current = "true"
    else:
        current = "false"
    return format_html('<li><a href="{}" aria-current="{}">{}</a></li>', path, current, label)


@register.simple_tag
def amount(value: Decimal | None, measure: Measure, signed: bool = False) -> SafeString:
    """A number with its unit set in lighter type."""
    if value is None:
        return format_html('<span class="unavailable">{}</span>', formats.NOT_AVAILABLE)
    number = formats.number(value, measure, signed=signed)
    if not measure.unit:
        return SafeString(number)
    return format_html('{} <span class="unit">{}</span>', number, measure.unit)


@register.simple_tag
def difference(row: ComparisonRow) -> SafeString:
    return amount(formats.shown_difference(row.awarded, row.implemented, row.measure), row.measure, signed=True)


@register.simple_tag
def badge(status: str, label: str) -> SafeString:
    return format_html('<span class="badge badge--{}">{}</span>', status, label)


register.simple_tag(charts.bar)
register.filter(flatatt)


@register.simple_tag
def achieved_bar(row: ComparisonRow) -> SafeString:
    longest = max(row.percent or 0, 100)
    return charts.bar(charts.bar_length(row.percent, longest), charts.bar_length(100, longest))


@register.simple_tag
def link(address: str, text: str) -> SafeString:
    """Plain text in a PDF, which gives no address."""
    return format_html('<a href="{}">{}</a>', address, text) if address else format_html("{}", text)


@register.filter
def part(method: str, name: str) -> list[str]:
    """The templates for `include` to try: the part of this name in a method's folder, then the one that all share."""
    return [f"{method}/parts.html#{name}", f"figures/parts.html#{name}"]


@register.simple_tag(takes_context=True)
def to_projects(context: template.Context, text: str, query: str) -> SafeString:
    """A statewide total, which on a page leads to the projects that make it up."""
    if not context.get("linked"):
        return format_html("{}", text)
    return format_html('<a href="{}?{}">{}</a>', reverse("statewide-projects"), query, text)


@register.filter
def item(mapping: Mapping[str, Any], key: str) -> Any:
    return mapping.get(key)
