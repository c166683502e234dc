"""Lines over time, drawn by leather as SVG for both page and PDF."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import ceil, floor
from typing import Any
from xml.etree.ElementTree import tostring

import leather
from django.utils.html import format_html
from django.utils.safestring import SafeString

from quantifier import formats
from quantifier.methods.measures import Measure

_WIDTH = 560
_HEIGHT = 250
_MOST_DATES = 6
_FONT = {"family": "Public Sans", "size": 13, "char_height": 15, "char_width": 9}
vars(leather.theme).update(
    {f"{part}_font_{name}": value for part in ("tick", "legend") for name, value in _FONT.items()},
    background_color="none",
    margin=0.03,
    legend_gap=14,
    label_color="#51626a",
    legend_color="#51626a",
    tick_color="#e3eaec",
    zero_color="#66777e",
)


@dataclass(frozen=True)
class Series:
    name: str
    points: Sequence[tuple[date, Decimal | None]]
    is_dashed: bool = False


class _Between(leather.Scale):
    """Leather's own scales search for their ticks, which is slow and gives halves of a count."""

    def __init__(self, low: Any, high: Any) -> None:
        self.low = low
        self.high = high

    def contains(self, value: Any) -> bool:
        return True

    def project(self, value: Any, start: float, end: float) -> float:
        return round(start + (end - start) * float((value - self.low) / (self.high - self.low)), 1)


def _dates(first: date, last: date) -> tuple[list[date], str]:
    """The first days of months or years, and how to write them."""
    start, end = (each.year * 12 + each.month - 1 for each in (first, last))
    step = next((months for months in (1, 3, 6) if end - start < months * (_MOST_DATES - 1)), None)
    step = step or 12 * ceil((end - start) / 12 / _MOST_DATES)
    months = (month for month in range(start + 1, end + 1) if month % step == 0)
    return [date(month // 12, month % 12 + 1, 1) for month in months] or [first], "%b %Y" if step < 12 else "%Y"


def line_chart(label: str, measure: Measure, lines: Sequence[Series]) -> SafeString:
    """A chart of lines over time, whose axis always holds zero. Empty unless two dates have a value."""
    known = [(day, value) for line in lines for day, value in line.points if value is not None]
    if len({day for day, _ in known}) < 2:
        return SafeString()
    days, values = zip(*known, strict=True)
    low = min(0, *values)
    high = max(0, *values)
    step = formats.round_step(Decimal(high - low), 4, measure)
    ticks = [step * place for place in range(floor(low / step), max(ceil(high / step), 1 if low == 0 else 0) + 1)]
    dates, style = _dates(min(days), max(days))

    chart = leather.Chart()
    chart.set_x_scale(_Between(min(days), max(days) + (max(days) - min(days)) / 25))  # room for the last label
    chart.set_y_scale(_Between(ticks[0], ticks[-1]))
    chart.add_x_axis(dates, lambda day, *_: day.strftime(style))
    chart.add_y_axis(ticks, lambda value, *_: formats.round_number(value, measure))
    for line in lines:
        color, dashes = ("#66777e", "7 5") if line.is_dashed else ("#0b5d6b", None)
        if points := [(day, value) for day, value in line.points if value is not None]:
            chart.add_line(points, name=line.name, stroke_color=color, width=3, stroke_dasharray=dashes)
    drawn = SafeString(tostring(chart.to_svg_group(_WIDTH, _HEIGHT), encoding="unicode"))
    return format_html(
        '<svg class="lines" viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>', _WIDTH, _HEIGHT, label, drawn
    )
