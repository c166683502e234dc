"""Tells a table's records from its totals, section headings and footnotes."""

import calendar
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from enum import Enum, auto
from functools import cache, lru_cache, partial
from itertools import accumulate
from operator import itemgetter
from typing import Any, NamedTuple

from quantifier.spreadsheets.cells.columns import Column, not_an_error
from quantifier.spreadsheets.cells.numbers import to_the_cent
from quantifier.spreadsheets.opening.grid import Row
from quantifier.spreadsheets.opening.personal import is_for_remarks
from quantifier.spreadsheets.opening.sheet import Sheet
from quantifier.spreadsheets.opening.wording import words

_TOTAL = r"(grand|sub)?totals?|sum"
_MENTION = re.compile(rf"\b({_TOTAL})\b")
_FIGURE = re.compile(r"[$#=]|[-( ]*[0-9.,]+\)?$")
_ANY_LABEL = re.compile(rf"\b({_TOTAL}|all|overall|combined|cumulative|statewide|ytd)\b")
_PERIOD = "|".join(name.lower() for name in (*calendar.month_name[1:], *calendar.month_abbr[1:]))
_SURE_LABEL = re.compile(
    rf"(\w+ ){{0,3}}({_TOTAL})( ((for|of|as|to|by|all)( \w+){{1,4}}|(({_PERIOD}|ytd|(fy|q)?[0-9]*) ?){{1,3}}))?"
)
_SUMMARY = re.compile(r"\b(average|avg|mean|median|m(in|ax)(imum)?|remaining|left|balance|budget|award|spent|count)\b")
_SIGNS_OF_A_STAGE = ("status", "stage", "applied_on", "issued_on")


class RowKind(Enum):
    RECORD = auto()
    TOTAL = auto()
    MAYBE_TOTAL = auto()
    """A row that says it is a total, but has all that a record has, and is not the sum of others."""
    HEADING = auto()
    """A heading or a footnote."""
    BARE = auto()


@lru_cache(maxsize=1024)
def says_total(text: str) -> bool:
    """Whether a text labels a total, as "Q1 subtotal" and "Total for March" do, but not "total loss"."""
    return len(text) < 80 and bool(_SURE_LABEL.fullmatch(" ".join(words(text))))


def _mentions_total(text: str) -> bool:
    return bool(_ANY_LABEL.search(text.lower())) and not says_total(text)


def _shape(text: str) -> str:
    return re.sub(r"[0-9]+", "9", "".join(words(text)))


def telling_columns(filled: list[Column]) -> list[Column]:
    """Totals and footnotes seldom fill in the columns that hold a choice, such as the devices."""
    return [column for column in filled if column.options] or filled[:1]


def other_than_records(sheet: Sheet, rows: list[Row], columns: Sequence[Column]) -> dict[int, RowKind]:
    """The kind of each row that is no record, by row number. `columns` are those that the sheet has."""
    classifier = _RowClassifier(sheet, columns)
    found: dict[int, RowKind] = {
        place: kind
        for place in classifier.unusual(rows)
        if (kind := classifier.kind(rows, place)) is not RowKind.RECORD
    }
    doubtful = [place for place, kind in found.items() if kind is RowKind.MAYBE_TOTAL]
    # One that only mentions a total is settled first, since as a record it counts toward the others.
    mentions = {place for place in doubtful if any(_mentions_total(cell) for cell in rows[place].cells)}
    for places in (mentions, set(doubtful) - mentions):
        sums = _Sums(classifier, rows, sorted(found))
        found |= {place: classifier.by_arithmetic(rows[place], sums.parts(place)) for place in places}
        found = {place: kind for place, kind in found.items() if kind is not RowKind.RECORD}
    return {rows[place].number: kind for place, kind in found.items()}


class _Clues(NamedTuple):
    """What one row has that tells a record from a total."""

    given: list[Column]
    """The columns in which it has anything."""
    known: list[Column]
    """The columns that do not add up, and whose text reads as a value."""
    figures: list[Column]
    """The columns that add up, and that hold a figure."""
    is_full: bool
    has_total_label: bool


class _RowClassifier:
    def __init__(self, sheet: Sheet, columns: Sequence[Column]) -> None:
        self.sheet = sheet
        self.columns = [column for column in columns if not column.is_text]
        self.filled = [column for column in columns if column.filled]
        self.marks = [column for column in columns if column.marks_a_record]
        self.telling = telling_columns(self.filled)
        self.naming = [column for column in self.filled if column.is_id or column.is_date]
        self.needs_only_an_id = len(self.filled) == 1 and self.filled[0].is_id
        self.remarks = {position for position, name in enumerate(sheet.header.cells) if is_for_remarks(name)}
        self.width = max(position for position, name in enumerate(sheet.header.cells) if name) + 1
        self.by_key = {column.key: column for column in columns}
        self.value = cache(self._value)
        self.shapes = cache(self._shapes)

    def unusual(self, rows: list[Row]) -> Sequence[int]:
        """The places of the rows that need a closer look: all but the full ones that mention no total."""
        if len(self.filled) < 2:
            return range(len(rows))
        positions = [self.sheet.columns[column.key] for column in self.filled]
        needed = itemgetter(*positions)
        last = max(positions)
        is_dated = any(column.is_date for column in self.naming)
        return [
            place
            for place, row in enumerate(rows)
            if len(row.cells) <= last
            or not all(texts := needed(row.cells))
            or ("total" in " ".join(texts).lower() if is_dated else _ANY_LABEL.search(" ".join(row.cells).lower()))
        ]

    def _value(self, key: str, text: str) -> Any:
        """A text's value in a column. None if it does not read as one."""
        column = self.by_key[key]
        if not text or column.is_date:
            return text if len(re.findall("[0-9]+", text)) > 1 or text.isdigit() else None
        try:
            value = column.parse(not_an_error(to_the_cent(text, is_of_workbook=True)[0] if column.is_money else text))
        except ValueError:
            return None
        is_free_text = column.is_id or column.parse is str
        is_year = re.fullmatch("20[0-9]{2}", text) and not self.needs_only_an_id
        return None if is_free_text and (is_year or _shape(text) not in self.shapes(key)) else value

    def _shapes(self, key: str) -> set[str]:
        if self.needs_only_an_id:  # no other cell tells a record from a footnote, but an id has a digit if any has
            shapes = {_shape(self.sheet.cell(row, key)) for row in self.sheet.rows}
            return {shape for shape in shapes if "9" in shape} or shapes
        full = (row for row in self.sheet.rows[:500] if all(self.sheet.cell(row, each.key) for each in self.telling))
        return {_shape(text) for row in full if sum(map(bool, row.cells)) > 1 and (text := self.sheet.cell(row, key))}

    def read(self, row: Row, column: Column) -> Any:
        return self.value(column.key, self.sheet.cell(row, column.key))

    def labels(self, row: Row) -> list[str]:
        """A remark is never one, nor is what stands off to the right under no heading."""
        return [cell for position, cell in enumerate(row.cells[: self.width]) if position not in self.remarks]

    def kind(self, rows: list[Row], place: int) -> RowKind:
        """What the row at this place is. MAYBE_TOTAL where only arithmetic can tell."""
        row = rows[place]
        clues = self._clues(row)
        if not clues.given:
            return RowKind.BARE
        if self._is_marked_a_record(row):
            return RowKind.RECORD
        if not any(map(words, row.cells)):  # a rule of dashes, or a stray mark
            return RowKind.HEADING
        if clues.is_full and any(each.is_date for each in clues.known if each.filled):  # whatever its id is
            return RowKind.RECORD
        if self._is_under_way(row, clues.known, has_figures=bool(clues.figures)):
            return RowKind.RECORD
        if self._is_named_a_total(row, clues):
            return RowKind.TOTAL
        if len(clues.given) == 1 and not clues.figures:
            return RowKind.HEADING if self._is_heading(clues.given[0], *rows[place : place + 2]) else RowKind.RECORD
        if any(each in clues.known for each in self.naming):
            return RowKind.RECORD
        if clues.is_full:
            return self._kind_of_full_row(row, clues, above=rows[place - 1])
        return self._kind_of_partial_row(row, clues)

    def _is_marked_a_record(self, row: Row) -> bool:
        """A mark that was filled down into a total's row does not count: that row has no status."""
        has_mark = any(self.sheet.cell(row, each.key) for each in self.marks)
        return has_mark and any(self.read(row, each) for each in self.columns if each.key in ("status", "stage"))

    def _clues(self, row: Row) -> _Clues:
        cell = partial(self.sheet.cell, row)
        given = [column for column in self.columns if cell(column.key)]
        return _Clues(
            given=given,
            known=[column for column in given if not column.adds_up and self.read(row, column) is not None],
            figures=[column for column in given if column.adds_up and _FIGURE.match(cell(column.key))],
            is_full=all(cell(column.key) for column in self.filled),
            has_total_label=any(map(says_total, self.labels(row))),
        )

    def _is_named_a_total(self, row: Row, clues: _Clues) -> bool:
        cell = partial(self.sheet.cell, row)
        if any(says_total(cell(each.key)) for each in (*self.telling, *self.naming)):
            return True
        has_type = any(cell(each.key) for each in self.telling)
        return clues.has_total_label and not has_type

    def _type_mentions_total(self, row: Row, clues: _Clues) -> bool:
        """Whether the one column that says what a row is of has words like "Total stoves" instead."""
        if len(self.telling) != 1:
            return False
        (column,) = self.telling
        return column not in clues.known and bool(_MENTION.search(self.sheet.cell(row, column.key).lower()))

    def _kind_of_partial_row(self, row: Row, clues: _Clues) -> RowKind:
        text = " ".join(row.cells).lower()
        if clues.has_total_label or (not clues.known and _MENTION.search(text)):
            return RowKind.TOTAL
        looks_like_a_note = _SUMMARY.search(text) if clues.figures else len(clues.given) <= 2
        if not clues.known and looks_like_a_note:
            return RowKind.HEADING
        if self._type_mentions_total(row, clues):
            return RowKind.TOTAL
        return RowKind.RECORD if any(each in clues.known for each in self.telling) else RowKind.MAYBE_TOTAL

    def _kind_of_full_row(self, row: Row, clues: _Clues, above: Row) -> RowKind:
        if self._type_mentions_total(row, clues):
            return RowKind.TOTAL
        # Where a count is all that a row needs, a total is the one that has nothing else.
        is_barer = clues.figures == clues.given and sum(map(bool, above.cells)) > sum(map(bool, row.cells))
        return RowKind.MAYBE_TOTAL if is_barer or _ANY_LABEL.search(" ".join(row.cells).lower()) else RowKind.RECORD

    def _is_under_way(self, row: Row, known: list[Column], *, has_figures: bool) -> bool:
        """A voucher that is not yet installed has little but an id and its stage. So has a subtotal for a stage."""
        signs = sum(column.key in _SIGNS_OF_A_STAGE for column in known)
        name = self.sheet.cell(row, self.naming[0].key) if signs and self.naming and self.naming[0].is_id else ""
        is_an_id = bool(re.search("[0-9]", name)) and not _ANY_LABEL.search(name.lower())
        return bool(name) and (signs > 1 or is_an_id or not has_figures)

    def _is_heading(self, column: Column, row: Row, below: Row | None = None) -> bool:
        """Whether a row with one cell is a heading, and not a record that has only been begun."""
        text = self.sheet.cell(row, column.key)
        value = self.read(row, column)
        if value is None:
            return not text.startswith(("#", "=")) and bool(re.search(r"[^\W\d]{2}|^Q[1-4]|^[-=_* ]+$|^20\d\d\b", text))
        is_first = self.sheet.columns[column.key] == min(self.sheet.columns.values())
        is_repeated = below is not None and len(self.filled) > 1 and self.read(below, column) == value
        return column.is_date or not column.filled or (is_first and is_repeated and not column.is_id)

    def by_arithmetic(self, row: Row, parts: int) -> RowKind:
        """What a doubtful row is, by whether it is a sum.

        `parts` is how many rows it is the sum of, if any. One equal row is chance, unless this names no type.
        """
        if any(map(says_total, self.labels(row))):
            return RowKind.TOTAL if parts else RowKind.MAYBE_TOTAL
        is_full = all(self.sheet.cell(row, column.key) for column in self.filled)
        is_only_remarked = _ANY_LABEL.search(" ".join(row.cells).lower()) and not _ANY_LABEL.search(
            " ".join(self.labels(row)).lower()
        )
        if (
            is_full
            and is_only_remarked
            and not (any(c.is_count for c in self.columns) and any(map(says_total, row.cells)))
        ):
            return RowKind.RECORD
        has_type = any(self.sheet.cell(row, each.key) for each in self.telling)
        fewest_parts = 2 if has_type else 1
        return RowKind.TOTAL if parts >= fewest_parts else RowKind.RECORD


class _Sums:
    """Running sums of the records, of all and of each type, for finding the block that a row adds up."""

    def __init__(self, classifier: _RowClassifier, rows: list[Row], breaks: list[int]) -> None:
        self.classifier = classifier
        self.rows = rows
        self.breaks = breaks
        self.running = cache(self._running)

    def _type(self, row: Row) -> tuple[object, ...]:
        return tuple(self.classifier.read(row, column) for column in self.classifier.telling if column.options)

    def _running(self, key: str) -> dict[object, tuple[list[int], list[Decimal], dict[Decimal, int]]]:
        """The records' places, the sum before each, and the sums at the breaks: by type, and under None for all."""
        found: dict[object, list[tuple[int, Decimal]]] = defaultdict(list)
        for place in sorted(set(range(len(self.rows))).difference(self.breaks)):
            if (value := self.classifier.read(self.rows[place], self.classifier.by_key[key])) is not None:
                found[None].append((place, value))
                found[self._type(self.rows[place])].append((place, value))
        running = {}
        for kind, records in found.items():
            places = [place for place, _ in records]
            sums = [Decimal(0), *accumulate(value for _, value in records)]
            ends = {0, len(places), *(bisect_left(places, each) for each in self.breaks)}
            running[kind] = places, sums, {sums[end]: end for end in ends}
        return running

    def parts(self, place: int) -> int:
        """How many records the row there is the sum of: a block above or below it, or all of them."""
        row = self.rows[place]
        counts = [0]
        for column in (each for each in self.classifier.columns if each.adds_up):
            text = self.classifier.sheet.cell(row, column.key)
            value = self.classifier.read(row, column)
            running = self.running(column.key) if text else {}
            for places, sums, ends in filter(None, map(running.get, (None, self._type(row)))):
                here = bisect_left(places, place)
                is_bare_foot = (
                    here == len(places) and sum(map(bool, map(row.at, self.classifier.sheet.columns.values()))) <= 2
                )
                is_bare_foot &= not any(self.classifier.sheet.cell(row, each.key) for each in self.classifier.telling)
                if value:
                    counts += [abs(ends[end] - here) for end in (sums[here] - value, sums[here] + value) if end in ends]
                # A total at the foot may leave out void rows, or be a formula with no result.
                is_large = text.startswith("#") or (value and here > 1 and value > max(sums[-1] / 2, sums[-1] / here))
                if value == sums[-1] or (is_bare_foot and is_large):
                    counts.append(len(places))
        return max(counts)
