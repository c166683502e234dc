"""Stand-ins for `projects.statewide.remembered`. Nothing is kept between calls."""

from dataclasses import dataclass

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from projects.statewide.charts import tables
from projects.statewide.figures import Statewide, statewide
from projects.statewide.selection import Selection


@dataclass
class Remembered:
    figures: Statewide

    @property
    def html(self) -> SafeString:
        return render_to_string("statewide/figures.html", tables(self.figures, linked=True))


def remembered(selection: Selection) -> Remembered:
    return Remembered(statewide(selection))
