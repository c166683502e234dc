"""What a column is called, and how one of its cells is read."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from quantifier.spreadsheets.opening.grid import NEVER_CALCULATED, RECALCULATE
from quantifier.spreadsheets.opening.wording import Words, plain, stems
from quantifier.spreadsheets.problems import Cause, CellError, quoted
from quantifier.vouchers.fields import NO, YES

Parser = Callable[[str], Any]
"""Reads a cell's text. It raises ValueError with a message for the user."""

_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "1.0", "x", "✓", "✔", "☑", "☒", "✅", "√"), YES)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0", "0.0", "☐"), NO)
_ERROR_CELL = re.compile(r"#(REF!|DIV/0!|N/A|NAME\?|NULL!|NUM!|VALUE!|SPILL!|CALC!|ERROR!?|#{2,})|Err:[0-9]+")
_NOTHING = frozenset({"-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na"})
_AWAITED = re.compile(r"(?i)t\.?b\.?[adc]\.?|\?+|pending|not yet|unknown|undecided|to be determined")


class UnknownWordingError(CellError):
    """A person can say which of the column's options this is."""

    cause = Cause.UNKNOWN_WORDING


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    names: Sequence[str | Words]
    parse: Parser = str
    required: bool = False
    """The file must have it."""
    filled: bool = False
    """Whether every cell must be filled, if the file has the column."""
    blank: Any = None
    options: Mapping[str, str] = field(default_factory=dict)
    """The values that a wording can be mapped to, with their labels."""
    parser_for: Callable[..., Parser] | None = None
    """Makes a parser from all of the column's texts, where one depends on the others. It may add to the notes."""
    is_date: bool = False
    """Whether it holds dates. Its `parser_for` then gets every date in the file, and what `date_parser` takes."""
    is_id: bool = False
    """Whether it holds ids, which are read as their number format shows them."""
    is_money: bool = False
    """Whether it holds dollars, which are rounded to the cent."""
    is_count: bool = False
    is_text: bool = False
    """Whether it may hold anything, and so cannot tell a record from a footnote."""
    may_wait: bool = False
    """A cell may say "TBD". If it is `filled`, the table's own reader says which rows need it."""
    plainly: tuple[re.Pattern[str], Parser] | None = None
    """A pattern for the usual texts, which need no check, and a quick way to read them as `parse` would."""
    has_totals: bool = False
    """Whether a total of it is checked, though it holds neither dollars nor counts."""
    may_repeat: bool = False
    """Whether one figure may stand on each of several rows, and be in a total only once."""
    marks_a_record: bool = False
    """Whether only our own exports fill it in, and only for records."""

    @property
    def adds_up(self) -> bool:
        return self.is_money or self.is_count


needed = partial(Column, required=True, filled=True)


def says_nothing(text: str) -> bool:
    return len(text) < 4 and (not text or text.casefold() in _NOTHING)


def is_awaited(text: str) -> bool:
    return says_nothing(text) or (len(text) < 20 and bool(_AWAITED.fullmatch(text)))


def not_an_error(text: str) -> str:
    if text == NEVER_CALCULATED:
        raise CellError(f"Its formula was never calculated. {RECALCULATE}", Cause.NOT_CALCULATED)
    if text.startswith(("#", "E")) and _ERROR_CELL.fullmatch(text):
        message = f"{quoted(text)} is a spreadsheet error, not a value. Correct the cell or its formula."
        raise CellError(message, Cause.SHEET_ERROR)
    return text


def one_of(options: Mapping[str, str], wordings: Mapping[str, Sequence[str]] | None = None) -> Parser:
    """Matches an option by its key, its label or one of its other wordings, singular or plural."""
    known = {
        "".join(stems(text)): key
        for key, label in options.items()
        for text in (key, label, *(wordings or {}).get(key, ()))
    }

    def parse(text: str) -> str:
        if (found := known.get("".join(stems(text)))) is None:
            raise UnknownWordingError(f"{quoted(text)} is not one of: {', '.join(options)}.")
        return found

    return parse


def yes_or_no(text: str) -> str:
    if (found := _ANSWERS.get(text.casefold().rstrip(".\N{VARIATION SELECTOR-16}"))) is None:
        raise UnknownWordingError(f"{quoted(text)} is not one of: yes, no.")
    return found


def wording_key(heading: str, text: str) -> str:
    """What an answer about a wording is kept under. "Y" or "2" means something only under its own heading."""
    said = plain(text)
    return f"{plain(heading)} {said}" if said in _ANSWERS or said.isdigit() or len(said) == 1 else said
