"""Bar charts, worked out here and drawn by one template for both page and PDF."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from quantifier import formats
from quantifier.methods.calculation import Calculation
from quantifier.methods.comparison import Comparison, ComparisonRow
from quantifier.methods.measures import Measure
from quantifier.methods.woodsmoke import GHG, Benefits

_MOST_BARS = 14
_AT_A_GLANCE = 6


@dataclass(frozen=True)
class Bar:
    label: str
    text: str
    length: str
    """The bar's length, in percent of the chart's width."""
    track: str | None = None
    """The length of what was awarded, drawn behind the bar."""


@dataclass(frozen=True)
class Chart:
    title: str
    bars: list[Bar]
    has_tracks: bool = False


def bar_length(value: Decimal | int | None, longest: Decimal | int) -> str:
    return f"{max(Decimal(value), Decimal(0)) * 100 / longest:.2f}" if value and longest > 0 else "0"


def bar(length: str, track: str | None = None) -> SafeString:
    return render_to_string("figures/drawings.html#bar", {"length": length, "track": track})


class _Count(NamedTuple):
    label: str
    done: Decimal | int
    goal: Decimal | int


def largest_of(title: str, counts: Iterable[ComparisonRow]) -> Chart:
    """A few bars, with the rest as one. Where none has been implemented, they show what was awarded."""
    rows = [_Count(row.label, row.implemented or 0, row.awarded or 0) for row in counts]
    rows.sort(key=lambda row: (-row.done, -row.goal))
    if len(rows) > _AT_A_GLANCE:
        rest = rows[_AT_A_GLANCE - 1 :]
        others = _Count(f"{len(rest)} other types", sum(row.done for row in rest), sum(row.goal for row in rest))
        rows = [*rows[: _AT_A_GLANCE - 1], others]
    longest = max((max(row.done, row.goal) for row in rows), default=0)
    if not any(row.done for row in rows):
        return Chart(title, [Bar(row.label, formats.quantity(row.goal), bar_length(row.goal, longest)) for row in rows])
    bars = [
        Bar(label, f"{done:,} of {goal:,}", bar_length(done, longest), bar_length(goal, longest))
        for label, done, goal in rows
    ]
    return Chart(title, bars, has_tracks=True)


def achieved_chart(comparison: Comparison) -> Chart:
    rows = [*comparison.results, comparison.funds[0]]
    whole = Decimal(100)
    longest = max(whole, *(row.percent or Decimal(0) for row in rows))
    track = bar_length(whole, longest)
    shares = ((row.label, row.percent) for row in rows)
    bars = [Bar(name, formats.percent(p), bar_length(p, longest), None if p is None else track) for name, p in shares]
    return Chart("Implemented, as a percent of awarded", bars, has_tracks=True)


def bar_chart(title: str, measure: Measure, values: Iterable[tuple[str, Decimal | None]]) -> Chart:
    found = list(values)
    longest = max((value or Decimal(0) for _, value in found), default=Decimal(0))
    return Chart(title, [Bar(label, formats.with_unit(v, measure), bar_length(v, longest)) for label, v in found])


def _largest_first(values: Iterable[tuple[str, Decimal | None]]) -> list[tuple[str, Decimal | None]]:
    return sorted(values, key=lambda item: -(item[1] or 0))


def ghg_chart(benefits: Benefits) -> Chart:
    values = _largest_first((str(line.type), line.term(GHG).value) for line in benefits.lines)
    return bar_chart("Greenhouse gas reductions by change-out type", GHG, values)


def chart_of(result: Benefits | Calculation) -> Chart:
    """The headline result, row by row."""
    if isinstance(result, Benefits):
        return ghg_chart(result)
    measure = result.headline.measure
    values = _largest_first((working.name, working.results[measure].value) for working in result.workings)
    title = f"{measure.label}, by {result.row_noun}"
    if len(values) > _MOST_BARS:
        title += f": the largest {_MOST_BARS}"
    return bar_chart(title, measure, values[:_MOST_BARS])
