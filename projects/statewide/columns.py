"""The columns of each statewide table."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from operator import attrgetter
from typing import Any

from django.urls import reverse
from django.utils.safestring import SafeString

from projects.programs import Program
from projects.state.approved import NOTHING
from projects.statewide.groups import TotalsRow
from projects.statewide.tally import PROGRAM_FUNDS
from quantifier import formats
from quantifier.charts import bar, bar_length
from quantifier.methods.measures import Measure
from quantifier.templatetags.layout import link as link_tag
from quantifier.web.tables import SortableColumn

Link = Callable[[Any], str]
SIDES = ("awarded", "implemented")
_BOTH = SafeString(
    '<span class="legend"><span class="legend__bar">Implemented</span> '
    '<span class="legend__track">Awarded</span></span>'
)
OF_PACES = (
    SortableColumn("name", "District", attrgetter("project.district_name"), style=""),
    SortableColumn("project", "Project", attrgetter("project.reference"), style=""),
    SortableColumn("due", "Why", attrgetter("due_on"), style=""),
)


def address(query: str) -> str:
    return f"{reverse('statewide-projects')}?{query}"


def linker(is_linked: bool) -> Link:
    """Gives a row's label, which on a page leads to the projects behind it."""
    start = address("")
    if not is_linked:
        return attrgetter("label")
    return lambda row: link_tag(start + row.query, row.label)


def _name(heading: str, link: Link, by: str = "label") -> SortableColumn:
    return SortableColumn("name", heading, attrgetter(by), link, style="")


def _bar(heading: str, lengths: Callable[[Any], Sequence[str]]) -> SortableColumn:
    return SortableColumn("", heading, str, lambda row: bar(*lengths(row)) if row.label != "Total" else "", style="bar")


def _headings(program: Program, measure: Measure, side: str) -> tuple[str, str]:
    if measure == PROGRAM_FUNDS:
        return "Awarded" if side == "awarded" else "Reported spending", "dollars"
    unit = measure.unit if measure == program.headline else f"{measure.unit} {measure.label}"
    return side.capitalize(), program.items if measure == program.count else unit


def of_measure(program: Program, measure: Measure, side: str) -> SortableColumn:
    heading, sub = _headings(program, measure, side)
    write = partial(formats.number, measure=measure)
    return SortableColumn(
        f"{side}-{measure.key}", heading, lambda row: getattr(row, side).value(measure), write=write, sub=sub
    )


def of_groups(heading: str, program: Program, rows: Sequence[TotalsRow], link: Link) -> list[SortableColumn]:
    def values(group: TotalsRow) -> list[Decimal]:
        return [each.value(program.headline) or NOTHING for each in (group.implemented, group.awarded)]

    def achieved(percent: Decimal | None) -> str:
        return SafeString('<span class="unavailable">no award</span>') if percent is None else formats.percent(percent)

    longest = max((value for each in rows for value in values(each)), default=NOTHING)
    return [
        _name(heading, link),
        *(of_measure(program, measure, side) for measure in program.leading for side in SIDES),
        SortableColumn("achieved", "Achieved", attrgetter("achieved"), write=achieved, sub=program.headline.unit),
        _bar(_BOTH, lambda group: [bar_length(value, longest) for value in values(group)]),
    ]


def of_counties(program: Program, mapped: Measure, rows: Sequence[TotalsRow], link: Link) -> list[SortableColumn]:
    longest = max((each.implemented.value(mapped) or NOTHING for each in rows), default=NOTHING)
    measures = dict.fromkeys((PROGRAM_FUNDS, *program.leading, mapped))
    return [
        _name("County", link),
        *(of_measure(program, measure, "implemented") for measure in measures),
        _bar(mapped.label, lambda group: [bar_length(group.implemented.value(mapped), longest)]),
    ]


def of_points(program: Program, charted: Measure, link: Link) -> list[SortableColumn]:
    def measured(side: str) -> SortableColumn:
        heading, sub = _headings(program, charted, side)
        write = partial(formats.number, measure=charted)
        return SortableColumn(
            f"{side}-{charted.key}", heading, lambda p: p.measured[SIDES.index(side)], write=write, sub=sub
        )

    return [
        _name("Date", link, "on"),
        SortableColumn("spent", "Reported spending", attrgetter("spent"), write=formats.money),
        *(SortableColumn(s, s.capitalize(), attrgetter(s), write=formats.quantity, sub=program.items) for s in SIDES),
        *map(measured, {program.count: (), PROGRAM_FUNDS: SIDES[:1]}.get(charted, SIDES)),
    ]


def of_shares(link: Link) -> list[SortableColumn]:
    return [
        _name("Category", link),
        SortableColumn("vouchers", "Vouchers", attrgetter("number"), write=formats.quantity),
        SortableColumn("funds", "Funds", attrgetter("funds"), write=formats.money),
        SortableColumn("share", "Of funds", attrgetter("percent"), write=formats.percent),
        _bar("Share of funds", lambda share: [bar_length(share.percent, 100)]),
    ]
