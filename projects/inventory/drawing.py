"""An inventory's results as its page shows them. They are drawn when it changes, as 58 counties take a second."""

from functools import cache as once
from pathlib import Path

from django.conf import settings
from django.core.cache import cache
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

import quantifier
from projects.inventory import reports
from projects.models import Inventory


@once
def _installed() -> int:
    """An upgrade may draw them differently."""
    folders = [Path(quantifier.__file__).parent, Path(__file__).parent, settings.DOCS_DIR.with_name("templates")]
    files = (file for folder in folders for kind in ("py", "html") for file in folder.rglob(f"*.{kind}"))
    return max(file.stat().st_mtime_ns for file in files)


def results(inventory: Inventory, last_change: int) -> SafeString:
    """`last_change` is read before the inventory's rows, so that a drawing is never older than its stamp."""
    key, stamp = f"inventory:{inventory.key}", (inventory.start_key, inventory.factor_set_id, last_change, _installed())
    drawn_for, html = cache.get(key, (None, ""))
    if drawn_for != stamp:
        context = {"inventory": inventory, **reports.figures(reports.emissions_of(inventory), inventory)}
        html = render_to_string("inventory/results.html", context)
        cache.set(key, (stamp, html), timeout=None)
    return SafeString(html)


def draw_ahead(pk: int) -> None:
    last_change = Inventory(pk=pk).last_change()
    if inventory := Inventory.objects.filter(pk=pk).first():
        results(inventory, last_change)


def forget(inventory: Inventory) -> None:
    cache.delete(f"inventory:{inventory.key}")
