"""Tags for the ledger's rows and boxes. Their HTML is in `ledger/rows.html`."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

from django import forms, template
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.safestring import SafeString

from projects.models import Estimate, Project
from quantifier.california import NO_PRIORITY
from quantifier.vouchers.stages import SHOWN_LABELS

register = template.Library()


def _render(part: str, **context: Any) -> SafeString:
    return render_to_string(f"ledger/rows.html#{part}", context)


@register.filter
def status_label(stage: str) -> str:
    return SHOWN_LABELS[stage]


@register.simple_tag
def severity(is_error: bool) -> SafeString:
    return _render("severity", is_error=is_error)


@register.simple_tag
def faults(voucher: Any) -> SafeString:
    return _render("faults", voucher=voucher)


@register.simple_tag
def stage(voucher: Any, today: date | None = None) -> SafeString:
    """A voucher's stage, with the date that matters at it."""
    return _render("stage", voucher=voucher, today=today or timezone.localdate())


@register.simple_tag
def voucher_rows(
    rows: Iterable[tuple[Any, str]], project: Project, report: Estimate | None, ticked: Collection[str]
) -> SafeString:
    """The rows of the table of vouchers. `rows` has each voucher with the label of its priority population."""
    return _render(
        "rows",
        rows=[(voucher, priority, str(voucher.pk) in ticked) for voucher, priority in rows],
        ledger_url=reverse("ledger", args=[project.reference]),
        has_priorities=project.program.has_priorities,
        thing=project.program.vouchers.thing,
        report=report,
        today=timezone.localdate(),
        no_priority=NO_PRIORITY,
    )


@register.simple_tag
def boxes(form: forms.Form, names: str) -> SafeString:
    """The named fields that this program's form has."""
    return SafeString("".join(form[name].as_field_group() for name in names.split() if name in form.fields))


@register.simple_tag
def filter_boxes(form: forms.Form, but: str = "") -> SafeString:
    """A filter form's drop-downs and dates, without the field `but`."""
    fields = []
    for field in form.visible_fields():
        if field.name != but:
            options = [(str(key), label) for key, label in getattr(field.field, "choices", ())]
            fields.append((field, form.data.get(field.name, ""), options))
    return _render("filter_boxes", fields=fields)
