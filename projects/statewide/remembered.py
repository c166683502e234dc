"""Each process keeps the statewide figures that it has worked out, until anything that they rest on changes."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from django.db import connection
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString

from projects.statewide.charts import tables
from projects.statewide.figures import Statewide, statewide
from projects.statewide.selection import Selection

# Events and entries are only ever added. A count notices one that commits late with an earlier id.
_STAMP = """
    SELECT (SELECT (count(*), max(id))::text FROM projects_event),
        (SELECT (count(*), max(id))::text FROM projects_fundsentry),
        (SELECT md5(string_agg(each::text, '' ORDER BY id)) FROM projects_round AS each)
"""


@dataclass
class Remembered:
    figures: Statewide

    @cached_property
    def html(self) -> SafeString:
        """The same for everyone who may see it."""
        return render_to_string("statewide/figures.html", tables(self.figures) | {"linked": True})


def remembered(selection: Selection) -> Remembered:
    # Read first, so that figures can only be newer than their stamp.
    with connection.cursor() as cursor:
        cursor.execute(_STAMP)
        return _worked_out(selection, (timezone.localdate(), cursor.fetchone()))


@lru_cache(maxsize=16)
def _worked_out(selection: Selection, stamp: Hashable) -> Remembered:
    return Remembered(statewide(selection))
