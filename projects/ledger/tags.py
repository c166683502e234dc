"""The ledger's rows and boxes. A page has hundreds of cells, and a template would take several times as long."""

from collections.abc import Collection, Iterable
from datetime import date
from html import escape
from typing import Any

from django import forms, template
from django.urls import reverse
from django.utils import timezone
from django.utils.safestring import SafeString

from projects.models import Estimate, Project
from quantifier.california import NO_PRIORITY
from quantifier.formats import day, exact, money
from quantifier.vouchers.stages import STAGE_LABELS, VoucherStage

register = template.Library()


def _sub(*texts: object, style: str = "") -> str:
    shown = " ".join(str(each) for each in texts if each)
    return f'<span class="sub {style}">{escape(shown)}</span>' if shown else ""


@register.simple_tag
def severity(is_error: bool) -> SafeString:
    style, word = ("rejected", "Error") if is_error else ("changes_requested", "Warning")
    return SafeString(f'<span class="badge badge--{style}">{word}</span>')


@register.simple_tag
def faults(voucher: Any) -> SafeString:
    each = (f'<span class="fault">{severity(check.is_error)} {escape(text)}</span>' for check, text in voucher.faults)
    return SafeString(" ".join(each))


@register.simple_tag
def stage(voucher: Any, today: date | None = None) -> SafeString:
    """With the date that matters at it."""
    is_late = (
        voucher.stage == VoucherStage.ISSUED
        and voucher.good_through
        and voucher.good_through < (today or timezone.localdate())
    )
    words, when = {
        VoucherStage.WAITING: ("applied", voucher.applied_on),
        VoucherStage.ISSUED: ("ran out" if is_late else "through", voucher.good_through),
        VoucherStage.INSTALLED: ("on", voucher.installed_on),
        VoucherStage.PAID: ("on", voucher.paid_on) if voucher.paid_on else ("installed", voucher.installed_on),
    }.get(voucher.stage, ("", None))
    badge = f'<span class="badge badge--{voucher.stage}">{STAGE_LABELS[voucher.stage]}</span>'
    return SafeString(f"{badge} {_sub(when and f'{words} {day(when)}', style='is-late' * bool(is_late))}")


@register.simple_tag
def voucher_rows(
    rows: Iterable[tuple[Any, str]], project: Project, report: Estimate | None, ticked: Collection[str]
) -> SafeString:
    ledger, has_priorities = reverse("ledger", args=[project.reference]), project.program.has_priorities
    today, old = timezone.localdate(), f"Old {project.program.vouchers.thing}"

    def row(voucher: Any, priority: str) -> str:
        name, details = escape(voucher.voucher_id), voucher.details
        if report:
            heading, where = f"<strong>{name}</strong>", day(voucher.installed_on)
        else:
            box = f'name="voucher" value="{voucher.pk}" aria-label="Select {name}"' + " checked" * (
                str(voucher.pk) in ticked
            )
            heading, where = (
                f'<input type="checkbox" {box}> <a href="{ledger}{voucher.pk}/">{name}</a>',
                stage(voucher, today),
            )
        if details:
            heading += _sub(details.household_name) + _sub(details.household_address) + _sub(_start_of(details.note))
        cells = [
            f"<td>{where}</td>",
            f"<td>{_what(voucher)}</td>",
            f"<td>{escape(voucher.county)}{_sub(voucher.census_tract)}</td>",
        ]
        cells += [_labeled("Priority", _priority(voucher, priority))] * has_priorities
        cells.append(_labeled(old, _old(voucher)))
        cost = _sub(voucher.total_cost is not None and f"of {money(voucher.total_cost)}")
        cells.append(f'<td class="num">{"" if voucher.amount is None else money(voucher.amount)}{cost}</td>')
        marks = voucher.faults and f'<tr class="faults"><td colspan="{len(cells) + 1}">{faults(voucher)}</td></tr>'
        return f'<tr><th scope="row">{heading}</th>{" ".join(cells)}</tr>{marks or ""}'

    return SafeString("\n".join(row(*each) for each in rows))


def _start_of(note: str) -> str:
    return note and f"Note: {note[:60]}{'…' * (len(note) > 60)}"


def _labeled(label: str, content: str) -> str:
    return f'<td data-label="{label}">{content}</td>'


def _what(voucher: Any) -> str:
    if voucher.category:
        life = voucher.project_life and f"{voucher.project_life} years"
        return f"{voucher.units or 1:,} × {escape(voucher.what.lower())}{_sub(voucher.make_model, life, style='wraps')}"
    rate = voucher.certified_g_per_hr is not None and f"{exact(voucher.certified_g_per_hr)} g/hr"
    return escape(voucher.what) + _sub(
        voucher.make_model, "(insert)" * (voucher.new_form == "insert"), rate, style="wraps"
    )


def _priority(voucher: Any, label: str) -> str:
    if voucher.priority_counted == NO_PRIORITY and not (voucher.priority or voucher.census_tract):
        return ""
    if not voucher.priority and voucher.priority_counted != NO_PRIORITY:
        return label + _sub("from the tract")
    return label + _sub(voucher.other_priorities and f"also {voucher.other_priority_labels.lower()}")


def _old(voucher: Any) -> str:
    if voucher.old_device_destroyed_on:
        return f"Destroyed{_sub(day(voucher.old_device_destroyed_on))}"
    return f"Retained{_sub('agreed', day(voucher.retention_agreement_on))}" if voucher.retention_agreement_on else ""


@register.simple_tag
def boxes(form: forms.Form, names: str) -> SafeString:
    """Those of them that this program's form has."""
    return SafeString("".join(form[name].as_field_group() for name in names.split() if name in form.fields))


@register.simple_tag
def filter_boxes(form: forms.Form, but: str = "") -> SafeString:
    """Its drop-downs and dates."""

    def box(name: str, field: Any) -> str:
        value, own = form.data.get(name, ""), f'name="{name}" id="id_{name}"'
        control = f'<input type="date" {own} value="{escape(value)}">'
        if hasattr(field, "choices"):
            options = (
                f'<option value="{escape(str(key))}"{" selected" * (str(key) == value)}>{escape(label)}</option>'
                for key, label in field.choices
            )
            control = f"<select {own}>{''.join(options)}</select>"
        return f'<div class="field"><label for="id_{name}">{form[name].label}</label>{control}</div>'

    shown = ((name, field) for name, field in form.fields.items() if name != but and not field.widget.is_hidden)
    return SafeString("".join(box(*each) for each in shown))
