"""A sheet of projects from before the site: a row for each line of each award or report."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from quantifier.spreadsheets.cells.columns import Column, needed, one_of, yes_or_no
from quantifier.spreadsheets.cells.dates import date_parser
from quantifier.spreadsheets.cells.numbers import parse_dollars
from quantifier.spreadsheets.opening.wording import Words
from quantifier.spreadsheets.tables.districts import DISTRICT
from quantifier.vouchers.fields import YES_OR_NO

AWARDED = "awarded"
IMPLEMENTED = "implemented"
FINAL = "final"
_STAGES = {AWARDED: "Awarded", IMPLEMENTED: "Implemented", FINAL: "Implemented, final"}
_WORDINGS = {
    AWARDED: ("award", "as awarded", "amendment", "amended"),
    IMPLEMENTED: ("as implemented", "report", "reported", "progress report"),
    FINAL: ("final report", "final implemented"),
}
_LONGEST_TITLE = 160


def _title(text: str) -> str:
    title = " ".join(text.replace("\0", "").split())
    if not 0 < len(title) <= _LONGEST_TITLE:
        raise ValueError(f"A project's title has 1 to {_LONGEST_TITLE} characters. This has {len(title):,}.")
    return title


def past_award_columns(of_lines: Sequence[Column], today: date) -> list[Column]:
    """The columns of a file of past awards. Where lines have grants, those make the program funds."""
    money = partial(Column, parse=parse_dollars, is_money=True, may_repeat=True)
    funds = Words("funds funding amount dollars $", may="program ggrf total award awarded or spent")
    has_grants = any(column.key == "grant" for column in of_lines)
    program_funds = [] if has_grants else [money("program_funds", "Program funds", (funds,), required=True)]
    return [
        DISTRICT,
        needed("project", "Project", ("title", "project title", "project name"), _title, is_text=True),
        needed("stage", "Stage", ("status", "phase"), one_of(_STAGES, _WORDINGS), options=_STAGES),
        needed(
            "date",
            "Date",
            ("dated", "as of", "as of date", "stage date"),
            parser_for=partial(date_parser, today=today),
            is_date=True,
        ),
        *program_funds,
        *of_lines,
        money(
            "admin_costs", "Administration costs", (Words("admin administration administrative", may="costs funds $"),)
        ),
        money("other_funds", "Other funds", (Words("other", "funds funding", may="ggrf $"),)),
        Column("is_final", "Final report", ("final",), yes_or_no, options=YES_OR_NO),
    ]
