"""Stand-ins for `projects.inventory.drawing`. An inventory's results are worked out when they are read."""

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from projects.inventory import reports
from projects.models import Inventory


def results(inventory: Inventory, last_change: int) -> SafeString:
    context = {"inventory": inventory, **reports.figures(reports.emissions_of(inventory), inventory)}
    return render_to_string("inventory/results.html", context)


def draw_ahead(pk: int) -> None:
    """Does nothing, since no drawing is stored."""


def forget(inventory: Inventory) -> None:
    """Does nothing, since no drawing is stored."""
