"""Finds a table's header, of one row or several, and what each of its headings means."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from typing import NamedTuple

from quantifier.spreadsheets.opening import limits
from quantifier.spreadsheets.opening.grid import Grid, Row, Span
from quantifier.spreadsheets.opening.personal import is_personal, is_private
from quantifier.spreadsheets.opening.wording import Words, plain, stems

Names = Mapping[str, Sequence[str | Words]]
"""Each wanted column, and the other names that people give it."""

_DEEPEST = 3
_WIDEST_OF_SEVERAL = 500
_DATUM = re.compile(r"\$? ?[0-9][0-9,./:-]*")
_SUBSTITUTES_FOR = {"amount_paid": "amount"}
_UNIT = re.compile(r"\(.*\)|\[.*\]")


class Heading(NamedTuple):
    text: str = ""
    column: str | None = None
    is_loose: bool = False
    """Whether it matched only by its words, and so gives way to one that has a column's very name."""
    is_known: bool = False
    """Whether it names a wanted column, even if a person chose to leave it out."""
    is_personal: bool = False
    is_guessed: bool = False
    """The reader knows it without being told."""
    is_last_resort: bool = False


class HeaderFit(NamedTuple):
    """How much some rows look like a header. Fits compare field by field, and the greater is the better."""

    is_whole: bool
    """Whether it has every required column."""
    is_not_data: bool
    required: int
    known: int
    filled: int


@dataclass(frozen=True)
class Header:
    rows: list[Row]
    headings: list[Heading]
    fit: HeaderFit

    @property
    def row(self) -> Row:
        return Row(self.rows[-1].number, [each.text for each in self.headings])


class Matcher:
    def __init__(self, names: Names, required: Sequence[str], chosen: Mapping[str, str]) -> None:
        named = [(column, name) for column, others in names.items() for name in (column, *others)]
        self._exact = {plain(name): column for column, name in named if isinstance(name, str)}
        self._loose = [(column, name) for column, name in named if isinstance(name, Words)]
        self._chosen = {heading: column for heading, column in chosen.items() if column in ("", *names)}
        self.required = required
        self.heading = cache(self._heading)

    def _heading(self, text: str) -> Heading:
        key = plain(text)
        if not key:
            return Heading(text)
        said = frozenset(stems(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200])))
        fits = {self._exact[key]} if key in self._exact else {c for c, name in self._loose if name.fit(said)}
        guess = fits.pop() if len(fits) == 1 else None
        column = self._chosen.get(key, guess) or None
        if is_private(guess):  # it can feed no column that a report shows
            column = column if is_private(column) else None
        elif key not in self._exact and is_personal(text):
            return Heading(text, is_personal=True)
        is_loose = key not in self._exact and key not in self._chosen
        is_last_resort = any(name.is_last_resort and name.fit(said) for _, name in self._loose)
        is_known = bool(guess or column)
        return Heading(text, column, is_loose, is_known, is_guessed=bool(guess), is_last_resort=is_last_resort)

    def of_row(self, row: Row) -> Header:
        return self._header([row], list(map(self.heading, row.cells[: limits.MAX_COLUMNS])))

    def _header(self, rows: list[Row], headings: list[Heading]) -> Header:
        headings = _with_substitutes(headings)
        found = {each.column for each in headings if each.column}
        needed = len(found.intersection(self.required))
        is_whole = needed == len(self.required)
        is_data = not is_whole and any(map(_DATUM.fullmatch, rows[-1].cells))
        known = sum(each.is_known for each in headings)
        filled = sum(bool(each.text) for each in headings)
        if is_data and known < 2:  # there is no header, and these cells may be someone's name
            headings = [Heading()] * len(headings)
        return Header(
            rows, _without_doubles(headings, self.required), HeaderFit(is_whole, not is_data, needed, known, filled)
        )

    def find(self, grid: Grid) -> Header | None:
        """The first of those that look most like one."""
        first = list(takewhile(lambda row: row.number <= limits.HEADER_WITHIN_ROWS, grid.rows))
        singles = list(map(self.of_row, first))
        merges = [(top, columns) for (top, _), columns in grid.merges if top <= limits.HEADER_WITHIN_ROWS]
        best = max(singles, key=lambda each: each.fit, default=None)
        for depth in range(2, _DEEPEST + 1):
            for top in range(len(first) - depth + 1):
                stacked = self._stacked(singles[top : top + depth], merges)
                if best and stacked and _is_better(stacked, best):
                    best = stacked
        return best

    def _stacked(self, singles: list[Header], merges: list[tuple[int, Span]]) -> Header | None:
        """These rows read as one header, if they could be."""
        rows = [each.rows[0] for each in singles]
        width = max(len(row.cells) for row in rows)
        if (
            rows[-1].number - rows[0].number >= len(rows)
            or width > _WIDEST_OF_SEVERAL
            or any(map(_DATUM.fullmatch, rows[-1].cells))
        ):
            return None
        spread = [_spread(rows[level:], width, merges) for level in range(len(rows))]
        starts = [Counter(level) for level in spread]
        headings = []
        for position in range(width):
            parts = [row.at(level[position]) for row, level in zip(rows, spread, strict=True)]
            own = [part for part, level, n in zip(parts, spread, starts, strict=True) if n[level[position]] == 1]
            headings.append(self._under([part for part in parts if part], [part for part in own if part]))
        # A row of values under a whole header is no part of it.
        for upper in (each for each in singles[:-1] if each.fit.is_whole):
            for position, heading in enumerate(upper.headings):
                below = rows[-1].at(position)
                goes_on = not below or _UNIT.fullmatch(below) or self.heading(f"{heading.text} {below}").is_known
                if heading.column in self.required and not goes_on:
                    return None
        return self._header(rows, headings)

    def _under(self, parts: list[str], own: list[str]) -> Heading:
        """A heading is read with the groups above it. `own` are the parts that stand over this column alone."""
        text = " ".join(dict.fromkeys(parts))
        if any(self.heading(part).is_personal for part in own):
            return Heading(text, is_personal=True)
        tries = [text, " ".join(parts[-2:]), *own]
        found = next((each for each in map(self.heading, tries) if each.is_known), None)
        if found and (whole := self.heading(text)) is not found and plain(text) in self._chosen:
            found = whole
        if found and not found.is_personal:
            return found._replace(text=text)
        return Heading(text, is_personal=any(self.heading(part).is_personal for part in parts))


def _spread(rows: list[Row], width: int, merges: list[tuple[int, Span]]) -> list[int]:
    """The cell of the first row that stands over each column. A CSV file shows a group only by gaps."""
    row = rows[0]
    over = list(range(width))
    merged = [(left, right) for top, (left, right) in merges if top == row.number and left < right]
    if len(rows) > 1:
        for left, right in merged:
            over[left : right + 1] = [left] * len(over[left : right + 1])
    if not merged and _has_groups(row):
        for position in range(1, width):
            if not row.at(position) and all(any(each.at(p) for each in rows[1:]) for p in (position - 1, position)):
                over[position] = over[position - 1]
    return over


def _has_groups(row: Row) -> bool:
    """A lone cell on the left is a title."""
    return any(row.cells[1:])


def _is_better(stacked: Header, best: Header) -> bool:
    """A title or a row of values adds no meaning, and so is never taken in."""
    stacked_fit = stacked.fit._replace(filled=0)
    best_fit = best.fit._replace(filled=0)
    if stacked_fit != best_fit:
        return stacked_fit > best_fit and not (stacked.fit.is_whole and _doubles(stacked) > _doubles(best))
    if best.rows[0] not in stacked.rows or len(best.rows) >= len(stacked.rows):
        return False
    if best.rows[-1] is not stacked.rows[-1]:
        return all(_UNIT.fullmatch(cell) for cell in stacked.rows[-1].cells if cell)
    return _has_groups(stacked.rows[0]) and any(
        (new.column, new.is_personal, bool(new.text)) != (old.column, old.is_personal, bool(old.text))
        for new, old in zip(stacked.headings, best.headings, strict=False)
    )


def _doubles(header: Header) -> int:
    columns = [each.column for each in header.headings if each.column]
    return len(columns) - len(set(columns))


def _with_substitutes(headings: list[Heading]) -> list[Heading]:
    """“Amount Paid” is the amount, and “Applicant #” the id, only where no other heading is."""
    claimed = {each.column for each in headings if not (each.is_last_resort and each.is_loose)}
    settled = []
    for each in headings:
        if each.is_last_resort and each.is_loose and each.column in claimed:
            settled.append(each._replace(column=None))
        elif (wanted := _SUBSTITUTES_FOR.get(each.column or "")) and wanted not in claimed:
            settled.append(each._replace(column=wanted))
        else:
            settled.append(each)
    return settled


def _without_doubles(headings: list[Heading], required: Sequence[str]) -> list[Heading]:
    """A loose match never makes a file unreadable that has the column by name, or can do without it."""
    claims = Counter(each.column for each in headings)
    named = {each.column for each in headings if not each.is_loose}
    return [
        each._replace(column=None)
        if each.is_loose and claims[each.column] > 1 and (each.column in named or each.column not in required)
        else each
        for each in headings
    ]
