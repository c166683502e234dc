"""California shaded by county, as SVG for both page and PDF. scripts/county_outlines.py makes the outlines."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from html import escape
from math import ceil
from pathlib import Path

from django.utils.safestring import SafeString

from quantifier import formats
from quantifier.methods.measures import Measure

WIDTH, HEIGHT = 500, 580
OUTLINES = Path(__file__).parent / "data" / "county-outlines.csv"

_SHADES = ("#b9dfe0", "#7dbfc6", "#3f97a5", "#126c7d", "#083f49")
_NONE, _BELOW_ZERO, _NOT_AVAILABLE = "#e9edee", "#e0a63c", "#9a93a6"


@dataclass(frozen=True)
class CountyMap:
    measure: Measure
    svg: SafeString
    key: list[tuple[str, str]]
    """Each color with what it stands for, the highest first."""


@cache
def _outlines() -> dict[str, str]:
    return dict(csv.reader(OUTLINES.read_text("utf-8").splitlines()))


def county_map(
    values: Mapping[str, Decimal | None],
    measure: Measure,
    link: Callable[[str], str] | None = None,
    others: str = "None",
) -> CountyMap:
    """In up to five equal, round steps. A county that is left out has no `link`, and the key calls it `others`."""
    highest = max((value for name, value in values.items() if value and name in _outlines()), default=Decimal(0))
    step = formats.round_step(highest, len(_SHADES), measure)
    steps = max(ceil(highest / step), 0)
    shades = [_SHADES[round(place * 4 / (steps - 1)) if steps > 1 else 2] for place in range(steps)]

    def color(value: Decimal | None) -> str:
        if value is None:
            return _NOT_AVAILABLE
        return shades[ceil(value / step) - 1] if value > 0 else _BELOW_ZERO if value else _NONE

    def shape(name: str, outline: str) -> str:
        value = values.get(name, Decimal(0))
        said = escape(f"{name}: {formats.with_unit(value, measure) if name in values else others.lower()}")
        drawn = f'<path d="{outline}" fill="{color(value)}"><title>{said}</title></path>'
        return f'<a href="{escape(link(name))}" aria-label="{said}">{drawn}</a>' if link and name in values else drawn

    shapes = "".join(shape(*each) for each in _outlines().items())
    used = {color(values.get(name, Decimal(0))) for name in _outlines()}
    plain = {_NONE: others, _BELOW_ZERO: "An increase", _NOT_AVAILABLE: formats.NOT_AVAILABLE.capitalize()}
    key = [(shade, f"Up to {formats.round_number(step * place, measure)}") for place, shade in enumerate(shades, 1)]
    return CountyMap(
        measure,
        SafeString(
            f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="{"group" if link else "img"}" '
            f'aria-label="Map of California: {escape(measure.label)}, by county">'
            f'<g stroke="#fff" stroke-linejoin="round">{shapes}</g></svg>'
        ),
        [*reversed(key), *(each for each in plain.items() if each[0] in used)],
    )
