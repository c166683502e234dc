"""Writes quantifier/data/county-outlines.csv from the Census Bureau's public-domain county boundaries.

npm pack us-atlas@3.0.1 && tar -xzf us-atlas-3.0.1.tgz package/counties-10m.json
.venv/bin/python scripts/county_outlines.py package/counties-10m.json
"""

import csv
import json
import sys
from itertools import accumulate, pairwise
from math import cos, radians, sin, sqrt
from pathlib import Path

from quantifier.california import COUNTY_CODES
from quantifier.maps import HEIGHT, OUTLINES, WIDTH

Point = tuple[float, float]
_MARGIN = 4


def albers(longitude: float, latitude: float) -> Point:
    """Equal-area, with the parallels and the meridian of the state's own maps. South is down the page."""
    first = radians(34)
    second = radians(40.5)
    cone = (sin(first) + sin(second)) / 2
    radius = sqrt(cos(first) ** 2 + 2 * cone * (sin(first) - sin(radians(latitude)))) / cone
    angle = cone * radians(longitude + 120)
    return radius * sin(angle), radius * cos(angle)


def rings_by_county(atlas: Path) -> dict[str, list[list[Point]]]:
    """TopoJSON keeps each border once, as steps from point to point. A ring names a reversed one by its complement."""
    topology = json.loads(atlas.read_text("utf-8"))
    scale = topology["transform"]["scale"]
    shift = topology["transform"]["translate"]

    def border(number: int) -> list[Point]:
        steps = zip(*topology["arcs"][max(number, ~number)], strict=True)
        places = zip(*map(accumulate, steps), strict=True)
        return [albers(x * scale[0] + shift[0], y * scale[1] + shift[1]) for x, y in places][:: -1 if number < 0 else 1]

    shapes = {each["id"]: each for each in topology["objects"]["counties"]["geometries"]}
    found = {}
    for name, code in COUNTY_CODES.items():
        polygons = shapes[code]["arcs"] if shapes[code]["type"] == "MultiPolygon" else [shapes[code]["arcs"]]
        found[name] = [[point for number in ring for point in border(number)] for each in polygons for ring in each]
    return found


def path(ring: list[tuple[int, int]]) -> str:
    steps = [(x - last_x, y - last_y) for (last_x, last_y), (x, y) in pairwise(ring) if (x, y) != (last_x, last_y)]
    line = " ".join(f"{x} {y}" for x, y in steps[:-1]).replace(" -", "-")
    return f"M{ring[0][0]} {ring[0][1]}l{line}z" if len(steps) > 2 else ""


def main(atlas: Path) -> None:
    counties = rings_by_county(atlas)
    xs, ys = zip(*(point for rings in counties.values() for ring in rings for point in ring), strict=True)
    left = min(xs)
    top = min(ys)
    scale = min((WIDTH - 2 * _MARGIN) / (max(xs) - left), (HEIGHT - 2 * _MARGIN) / (max(ys) - top))

    def on_the_grid(ring: list[Point]) -> list[tuple[int, int]]:
        """Neighbors round their shared points alike, so no gap opens between them."""
        return [(round((x - left) * scale) + _MARGIN, round((y - top) * scale) + _MARGIN) for x, y in ring]

    with OUTLINES.open("w", encoding="utf-8", newline="") as file:
        rows = ((name, "".join(path(on_the_grid(ring)) for ring in rings)) for name, rings in counties.items())
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
