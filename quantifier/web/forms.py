"""Fields and form behavior that every page shares."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest

from quantifier import formats
from quantifier.errors import RefusedError
from quantifier.methods.factors import FACTOR_PLACES
from quantifier.methods.layout import Quantity
from quantifier.spreadsheets.cells import numbers

# They come along when text is pasted from a web page.
_INVISIBLE = dict.fromkeys(map(ord, "\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"))


class FormRenderer(TemplatesSetting):
    form_template_name = "web/forms.html#form"
    field_template_name = "web/forms.html#field"


@contextmanager
def refusal_on(form: forms.BaseForm, field: str | None = None, lead: str = "") -> Iterator[None]:
    """Ends the block at a refusal, and shows that as the form's error."""
    try:
        yield
    except RefusedError as refusal:
        form.add_error(field, f"{lead}{refusal}")


def mark_as_seen(form: forms.BaseForm, *names: str) -> None:
    """Brings a stale form's hidden marks up to date, so that sending it again saves it."""
    form.data = form.data.copy()  # type: ignore[attr-defined]
    form.data.update({name: form.initial[name] for name in names})


def posted_number(request: HttpRequest, name: str) -> int:
    """A posted whole number, such as the last change that a page showed. -1 if it is no number."""
    text = request.POST.get(name, "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else -1


class YearField(forms.IntegerField):
    widget = forms.TextInput(attrs={"inputmode": "numeric", "class": "input--year"})

    def __init__(self, since: int, like: int, **kwargs: Any) -> None:
        messages = dict.fromkeys(("required", "invalid", "min_value", "max_value"), f"Enter a year, like {like}.")
        super().__init__(min_value=since, max_value=2100, error_messages=messages, **kwargs)


class _NumberField(forms.Field):
    """A text box, since a browser's number box drops "$12,500" without a word."""

    widget = forms.TextInput
    parse: Callable[[str], Any]
    attrs: dict[str, str]

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"autocomplete": "off", **self.attrs}

    def to_python(self, value: Any) -> Any:
        text = "" if value is None else str(value).strip()
        try:
            return self.parse(text) if text else None
        except numbers.NumberError as error:
            raise forms.ValidationError(str(error)) from error


class CountField(_NumberField):
    attrs = {"inputmode": "numeric", "class": "input--count"}

    def __init__(self, *, most: int = numbers.MAX_COUNT, **kwargs: Any) -> None:
        self.parse = partial(numbers.parse_count, most=most)
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> Any:
        return formats.quantity(value) if isinstance(value, int) else value


class YearsField(_NumberField):
    parse = staticmethod(numbers.parse_years)
    attrs = CountField.attrs


class DollarField(_NumberField):
    parse = staticmethod(numbers.parse_dollars)
    attrs = {"inputmode": "decimal", "class": "input--dollars"}

    def prepare_value(self, value: Any) -> Any:
        return f"{value:,.2f}".removesuffix(".00") if isinstance(value, Decimal) else value


class QuantityField(_NumberField):
    """A decimal within what its quantity allows."""

    attrs = {"class": "input--count"}

    def __init__(self, quantity: Quantity, *, places: int = FACTOR_PLACES, **kwargs: Any) -> None:
        self.parse = partial(numbers.parse_quantity, quantity=quantity, places=places)
        kwargs.setdefault("label", quantity.label)
        kwargs.setdefault("required", False)
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> Any:
        return formats.exact(value) if isinstance(value, Decimal) else value


class TextField(forms.CharField):
    default_error_messages = {"max_length": "Use at most %(limit_value)d characters. This has %(show_value)d."}

    def __init__(self, *, rows: int = 0, **kwargs: Any) -> None:
        if rows:
            kwargs["widget"] = forms.Textarea(attrs={"rows": rows})
        super().__init__(**kwargs)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {}  # no maxlength: a browser would cut pasted text short without saying so

    def to_python(self, value: Any) -> str:
        text = (super().to_python(value) or "").replace("\r\n", "\n").translate(_INVISIBLE).strip()
        return text if isinstance(self.widget, forms.Textarea) else " ".join(text.split())


class DayField(forms.DateField):
    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")
    default_error_messages = {"invalid": "Enter a real date, like 2025-03-31."}

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 2000 <= value.year <= 2100:
            raise forms.ValidationError("Check the year: it should have four digits, like 2025.")


class UnchangedSinceLoadedForm(forms.ModelForm):
    """Refuses to save over what someone else saved meanwhile. Give it an instance that is locked for update."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.saved_values = dict(self.initial)
        self.initial["seen"] = hashlib.sha256(repr(sorted(self.saved_values.items())).encode()).hexdigest()

    def clean(self) -> dict[str, Any]:
        differing = [name for name in self.changed_data if name in self.saved_values]
        if self.instance.pk and differing and self.data.get("seen") != self.initial["seen"]:
            saved = "; ".join(f"{self[name].label}: {self._saved_text(name)}" for name in differing)
            self.add_error(
                None,
                f"Someone else changed this since you opened it, so yours was not saved. It now has {saved}. "
                "Save again to replace that with what you have below.",
            )
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["seen"] = self.initial["seen"]
        super().clean()
        return self.cleaned_data

    def _saved_text(self, name: str) -> str:
        display = getattr(self.instance, f"get_{name}_display", None)
        value = display() if display else getattr(self.instance, name)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return formats.exact(value) if isinstance(value, Decimal | int) else str(value or "empty")
