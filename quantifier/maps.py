"""California shaded by county, as SVG for both page and PDF. scripts/county_outlines.py makes the outlines."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from math import ceil
from pathlib import Path
from typing import NamedTuple

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from quantifier import formats
from quantifier.methods.measures import Measure

WIDTH = 500
HEIGHT = 580
OUTLINES = Path(__file__).parent / "data" / "county-outlines.csv"

_SHADES = ("#b9dfe0", "#7dbfc6", "#3f97a5", "#126c7d", "#083f49")
_NONE = "#e9edee"
_BELOW_ZERO = "#e0a63c"
_NOT_AVAILABLE = "#9a93a6"


@dataclass(frozen=True)
class CountyMap:
    measure: Measure
    svg: SafeString
    key: list[tuple[str, str]]
    """Each color with what it stands for, the highest first."""


@cache
def _outlines() -> dict[str, str]:
    return dict(csv.reader(OUTLINES.read_text("utf-8").splitlines()))


class _Shape(NamedTuple):
    outline: str
    color: str
    title: str
    address: str


def county_map(
    values: Mapping[str, Decimal | None],
    measure: Measure,
    link: Callable[[str], str] | None = None,
    others: str = "None",
) -> CountyMap:
    """A map in up to five equal, round steps. A county without a value has no `link`; the key calls it `others`."""
    highest = max((value for name, value in values.items() if value and name in _outlines()), default=Decimal(0))
    step = formats.round_step(highest, len(_SHADES), measure)
    shades = _shades(max(ceil(highest / step), 0))

    shapes = []
    for name, outline in _outlines().items():
        if name in values:
            title = f"{name}: {formats.with_unit(values[name], measure)}"
            shapes.append(_Shape(outline, _color(values[name], step, shades), title, link(name) if link else ""))
        else:
            shapes.append(_Shape(outline, _NONE, f"{name}: {others.lower()}", ""))

    key = [(shade, f"Up to {formats.round_number(step * place, measure)}") for place, shade in enumerate(shades, 1)]
    key.reverse()
    used = {shape.color for shape in shapes}
    special = {_NONE: others, _BELOW_ZERO: "An increase", _NOT_AVAILABLE: formats.NOT_AVAILABLE.capitalize()}
    key += [(color, meaning) for color, meaning in special.items() if color in used]
    context = {"width": WIDTH, "height": HEIGHT, "measure": measure, "counties": shapes, "is_linked": bool(link)}
    return CountyMap(measure, render_to_string("figures/drawings.html#county_map", context), key)


def _shades(steps: int) -> list[str]:
    """That many shades, spread from the lightest to the darkest."""
    if steps == 1:
        return [_SHADES[len(_SHADES) // 2]]
    return [_SHADES[round(place * (len(_SHADES) - 1) / (steps - 1))] for place in range(steps)]


def _color(value: Decimal | None, step: Decimal, shades: list[str]) -> str:
    if value is None:
        return _NOT_AVAILABLE
    if value > 0:
        return shades[ceil(value / step) - 1]
    return _BELOW_ZERO if value else _NONE
