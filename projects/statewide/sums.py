"""Has Postgres add up the stored subtotals of a selection."""

from collections import namedtuple
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from django.db import connection, transaction

from projects.models.subtotals import SplitBy as SplitBy
from projects.state.approved import ApprovedProject
from projects.statewide.selection import ANY_PRIORITY, Selection
from quantifier.california import NO_PRIORITY
from quantifier.methods.measures import Measure


class Sum(NamedTuple):
    key: Any
    """What it is grouped by, as a named tuple."""
    is_award: bool
    number: int
    funds: Decimal
    values: list[Decimal | None]
    more: Any
    """Any further sums that were asked for, as a named tuple."""


@contextmanager
def repeatable_read() -> Iterator[None]:
    """A read-only transaction, so that an approval made meanwhile is in every table or in none."""
    if connection.in_atomic_block:
        yield
        return
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield


@dataclass(frozen=True)
class Sums:
    selection: Selection
    projects: Sequence[ApprovedProject] | None = None
    measures: Collection[Measure] | None = None
    """The measures to add up, or None for all. Leaving some out is quicker."""

    def by(self, split: SplitBy, *keys: str, more: Sequence[str] = (), where: str = "true", **given: Any) -> list[Sum]:
        """The sums for each value of `keys`, and for awards and reports apart.

        `keys`, `more` and `where` are our own SQL. Whatever a user chose is a parameter.
        """
        summed = self.selection.program.summed
        measures = [self.sum_of(each) if self.measures is None or each in self.measures else "NULL" for each in summed]
        columns = ", ".join([*keys, "is_award", "sum(number)", "sum(funds)", *measures, *more])
        groups = ", ".join(str(place + 1) for place in range(len(keys) + 1))
        key_tuple = _tuple_for(keys)
        more_tuple = _tuple_for(tuple(more))
        sums = []
        for row in self.select(split, columns, f"AND {where} GROUP BY {groups}", **given):
            values = iter(row)
            sums.append(
                Sum(
                    key=key_tuple(*islice(values, len(keys))),
                    is_award=next(values),
                    number=int(next(values)),
                    funds=next(values),
                    values=list(islice(values, len(measures))),
                    more=more_tuple(*values),
                )
            )
        return sums

    def sum_of(self, measure: Measure, only: str = "true") -> str:
        program = self.selection.program
        column = "number" if measure == program.count else "funds"
        if measure in program.summed:
            column = f"amounts[{program.summed.index(measure) + 1}]"
        return f"nullif(sum({column}) FILTER (WHERE {only}), 'NaN')"

    def select(self, split: SplitBy, columns: str, ending: str, *, ever: bool = False, **given: Any) -> list[Any]:
        """The rows that count on the selection's date or, with `ever`, on any."""
        chosen = self.selection
        values = {
            "split_by": (SplitBy.ALL if chosen.is_narrowed else split).value,
            "method": chosen.program.method,
            "round_id": chosen.round and chosen.round.pk,
            "district_id": chosen.district,
            "kind": chosen.kind,
            "county": chosen.county,
            "priority": "" if chosen.priority == ANY_PRIORITY else chosen.priority,
        }
        conditions = [f"{name} = %({name})s" for name, value in values.items() if value]
        if chosen.priority == ANY_PRIORITY:
            conditions.append("priority NOT IN ('', %(none)s)")
        if self.projects is not None:
            conditions.append("project_id = ANY(%(projects)s)")
        needs_projects = chosen.district or chosen.is_narrowed or self.projects is not None or "project_id" in columns
        table = "projects_subtotal" if ever or chosen.as_of or needs_projects else "projects_roundsubtotal"
        if table == "projects_subtotal" and not ever:
            conditions.append("since <= %(day)s AND until > %(day)s" if chosen.as_of else "until = %(day)s")
        projects = [each.pk for each in self.projects or ()]
        given |= values | {"none": NO_PRIORITY, "projects": projects, "day": chosen.as_of or date.max}
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {columns} FROM {table} WHERE {' AND '.join(conditions)} {ending}", given)
            return list(cursor.fetchall())


@cache
def _tuple_for(columns: tuple[str, ...]) -> Any:
    """A named tuple for these columns of a query, each named as the query names it."""
    return namedtuple("Columns", [column.split(" AS ")[-1] for column in columns], rename=True)
