"""Has Postgres add up the stored subtotals of a selection."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import connection, transaction

from projects.models.subtotals import By as By
from projects.standing.approved import ApprovedProject
from projects.statewide.selection import ANY_PRIORITY, Selection
from quantifier.california import NO_PRIORITY
from quantifier.methods.measures import Measure


class Sum(NamedTuple):
    key: tuple[Any, ...]
    is_award: bool
    number: int
    funds: Decimal
    values: list[Decimal | None]
    more: tuple[Any, ...]


@contextmanager
def one_moment() -> Iterator[None]:
    """So that an approval made meanwhile is in every table or in none."""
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
    """If given, the others are left out, which is quicker."""

    def by(self, split: By, *keys: str, more: Sequence[str] = (), where: str = "true", **given: Any) -> list[Sum]:
        """`keys`, `more` and `where` are our own SQL. Whatever a user chose is a parameter."""
        program, first = self.selection.program, len(keys)
        wanted = [self.sum_of(m) if self.measures is None or m in self.measures else "NULL" for m in program.summed]
        columns = [*keys, "is_award", "sum(number)", "sum(funds)", *wanted, *more]
        groups, last = ", ".join(map(str, range(1, first + 2))), len(columns) - len(more)
        return [
            Sum(row[:first], row[first], int(row[first + 1]), row[first + 2], list(row[first + 3 : last]), row[last:])
            for row in self.select(split, ", ".join(columns), f"AND {where} GROUP BY {groups}", **given)
        ]

    def sum_of(self, measure: Measure, only: str = "true") -> str:
        program = self.selection.program
        column = "number" if measure == program.count else "funds"
        if measure in program.summed:
            column = f"amounts[{program.summed.index(measure) + 1}]"
        return f"nullif(sum({column}) FILTER (WHERE {only}), 'NaN')"

    def select(self, split: By, columns: str, ending: str, *, ever: bool = False, **given: Any) -> list[Any]:
        """The rows that count on the selection's date or, with `ever`, on any."""
        chosen = self.selection
        values = {
            "split_by": (By.ALL if chosen.is_narrowed else split).value,
            "method": chosen.program.method,
            "round_id": chosen.round and chosen.round.pk,
            "district_id": chosen.district,
            "kind": chosen.kind,
            "county": chosen.county,
            "priority": chosen.priority * (chosen.priority != ANY_PRIORITY),
        }
        conditions = [f"{name} = %({name})s" for name, value in values.items() if value]
        conditions += ["priority NOT IN ('', %(none)s)"] * (chosen.priority == ANY_PRIORITY)
        conditions += ["project_id = ANY(%(projects)s)"] * (self.projects is not None)
        needs_projects = chosen.district or chosen.is_narrowed or self.projects is not None or "project_id" in columns
        table = "projects_subtotal" if ever or chosen.as_of or needs_projects else "projects_roundsubtotal"
        if table == "projects_subtotal" and not ever:
            conditions.append("since <= %(day)s AND until > %(day)s" if chosen.as_of else "until = %(day)s")
        projects = [each.pk for each in self.projects or ()]
        given |= values | {"none": NO_PRIORITY, "projects": projects, "day": chosen.as_of or date.max}
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {columns} FROM {table} WHERE {' AND '.join(conditions)} {ending}", given)
            return list(cursor.fetchall())
