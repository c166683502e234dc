"""A merged cell holds for every row that it spans."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator

from quantifier.spreadsheets.opening import limits
from quantifier.spreadsheets.opening.grid import Grid, Row
from quantifier.spreadsheets.problems import refusal

_MOST_FILLED = limits.MAX_CELLS // 5


def unmerged(
    grid: Grid, rows: list[Row], used: Collection[int], required: Collection[int]
) -> tuple[list[Row], set[int]]:
    """The rows filled in, and which of the `used` columns that changed.

    Only rows with something of their own are filled, so a merge over a million empty cells costs nothing.
    """
    if not grid.merges:
        return rows, set()
    filled = [Row(number, [*cells]) for number, cells in rows]
    changed = set()
    for place, position, text in _shown_again(grid, rows, used, required):
        cells = filled[place].cells
        cells += [""] * (position + 1 - len(cells))
        cells[position] = text
        changed.add(position)

    def is_lower_half(own: Row, row: Row) -> bool:
        """Whether a row is the lower half of one tall record, whose id, date or count must not be read twice."""
        texts = [row.at(position) for position in used]
        return own != row and own.number not in tops and not any(map(own.at, used)) and any(map(_has_digit, texts))

    tops = {top for (top, _), _ in grid.merges}
    kept = [row for own, row in zip(rows, filled, strict=True) if not is_lower_half(own, row)]
    return kept, changed.intersection(used)


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _shown_again(
    grid: Grid, rows: list[Row], used: Collection[int], required: Collection[int]
) -> Iterator[tuple[int, int, str]]:
    numbers = [row.number for row in rows]
    work = 0
    for (top, bottom), (left, right) in grid.merges:
        start = bisect_left(numbers, top)
        end = bisect_right(numbers, bottom)
        if start < end and numbers[start] == top and (text := rows[start].at(left)):
            # Alone, or across a required column, it is a label such as a month. Otherwise it is each column's value.
            is_label = any(left < each <= right for each in required) or sum(map(bool, rows[start].cells)) == 1
            across = [] if is_label else [each for each in used if left < each <= right]
            work += (end - start) * (1 + len(across))
            if work > _MOST_FILLED:
                raise refusal("The sheet has too many merged cells. Unmerge them, or copy the table to a new sheet.")
            yield from ((place, left, text) for place in range(start + 1, end))
            yield from ((place, position, text) for place in range(start, end) for position in across)
