"""The statewide tables, each row with the lengths of its bar."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from projects.standing.approved import NOTHING
from projects.standing.schedule import BEHIND_BY_POINTS
from projects.statewide.figures import Group, Share, Statewide
from projects.statewide.progress import Point
from quantifier.california import DISTRICTS
from quantifier.charts import bar_length

_MOST_LAGGING = 12


def _groups(groups: Sequence[Group]) -> list[tuple[Group, str, str]]:
    values = [(each.implemented.headline.value, each.awarded.headline.value) for each in groups]
    longest = max((value or NOTHING for both in values for value in both), default=NOTHING)
    return [
        (g, bar_length(done, longest), bar_length(goal, longest))
        for g, (done, goal) in zip(groups, values, strict=True)
    ]


def _counties(groups: Sequence[Group]) -> list[tuple[Group, str]]:
    longest = max((each.implemented.headline.value or NOTHING for each in groups), default=NOTHING)
    return [(each, bar_length(each.implemented.headline.value, longest)) for each in groups]


def _shares(shares: Sequence[Share]) -> list[tuple[Share, str]]:
    return [(share, bar_length(share.percent, 100)) for share in shares]


def _points(points: Sequence[Point]) -> list[tuple[Point, str, str]]:
    longest = max((max(point.awarded, point.implemented) for point in points), default=0)
    return [(point, bar_length(point.implemented, longest), bar_length(point.awarded, longest)) for point in points]


def tables(figures: Statewide) -> dict[str, Any]:
    program = figures.selection.program
    by = (
        ("lead district", figures.by_district),
        (program.type_heading.lower(), figures.by_kind),
        ("round", figures.by_round),
    )
    results = figures.results[:-1]  # the cost is no goal to achieve
    longest = max([Decimal(100), *(row.percent or NOTHING for row in results)])
    lagging = [(DISTRICTS[pace.project.district_id][0], pace) for pace in figures.lagging]
    return {
        "figures": figures,
        "program": program,
        "query": figures.selection.query(),
        "results": [
            (r, bar_length(r.percent, longest), bar_length(100, longest) * bool(r.percent is not None)) for r in results
        ],
        "groups": [(heading, _groups(groups)) for heading, groups in by],
        "counties": _counties(figures.by_county),
        "priorities": _shares(figures.priorities),
        "progress": _points(figures.progress),
        "lagging": lagging[:_MOST_LAGGING],
        "more_lagging": lagging[_MOST_LAGGING:],
        "behind_by": BEHIND_BY_POINTS,
    }
