"""The audit trail of what has no history of its own: accounts, sign-ins, rounds and the like."""

from collections.abc import Iterable
from decimal import Decimal

from django import forms

from quantifier import formats
from quantifier.accounts.models import AuditEntry, User, actor_stamp


def record(actor: User | None, subject: object, summary: str, details: Iterable[str] = ()) -> None:
    """Adds an entry to the audit trail. With no actor, it was a stranger or the person who runs the server."""
    AuditEntry.objects.create(subject=str(subject), summary=summary, details="\n".join(details), **actor_stamp(actor))


def edits(form: forms.ModelForm) -> list[str]:
    """What a valid form changes, with the values before and after."""

    def shown(name: str, value: object) -> str:
        field = form.fields[name]
        if isinstance(field, forms.ModelChoiceField) and value and field.queryset is not None:
            value = field.queryset.model._default_manager.get(pk=getattr(value, "pk", value))
        if isinstance(value, bool):
            return "yes" if value else "no"
        return formats.exact(value) if isinstance(value, Decimal) else str(value or "empty")

    changed = (name for name in form.changed_data if name in (form._meta.fields or ()))
    return [f"{form[n].label}: {shown(n, form.initial.get(n))} to {shown(n, form.cleaned_data[n])}" for n in changed]
