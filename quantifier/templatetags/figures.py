"""Template access to `quantifier.formats`."""

from django import template

from quantifier import formats

register = template.Library()

for _name in (
    "exact",
    "working",
    "stated",
    "formula",
    "quantity",
    "money",
    "prices",
    "percent",
    "number",
    "with_unit",
    "day",
    "moment",
):
    register.filter(_name, getattr(formats, _name))
