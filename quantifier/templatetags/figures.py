"""Template access to `quantifier.formats`."""

from django import template

from quantifier import formats

register = template.Library()

_NUMBERS = ("exact", "working", "stated", "quantity", "money", "prices", "percent", "ratio", "number", "with_unit")
for _name in (*_NUMBERS, "formula", "day", "moment"):
    register.filter(_name, getattr(formats, _name))
