"""Each district's money, over the rounds of a selection."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from projects.models import FundsEntry
from projects.money.books import Books, Position
from projects.standing.approved import through
from projects.statewide.selection import Selection
from projects.statewide.sums import By, Sum, Sums
from quantifier.california import DISTRICTS

_STORED = ("admin_costs", "returned", "reduced_by", "overspent")


def entries_of(selection: Selection) -> dict[int, Books]:
    """Each round's books, without its projects."""
    entries = FundsEntry.objects.filter(through(selection.as_of), **selection.round_filter)
    by_round: dict[int, list[Any]] = defaultdict(list)
    for entry in entries.values_list("round_id", "district_id", "from_district_id", "amount", named=True):
        by_round[entry.round_id].append(entry)
    return {pk: Books(its, []) for pk, its in by_round.items()}


def district_sums(sums: Sums, books: Mapping[int, Books]) -> list[Sum]:
    """It gives the totals too. After the values come the count of projects, whether any was imported, and money."""
    keys = ("district_id", "factor_set_id", "is_cancelled", "round_id = ANY(%(budgeted)s)", "caveats")
    more = ("sum(projects)", "bool_or(imported <> '')", *(f"sum({name})" for name in _STORED))
    return sums.by(By.PROJECT, *keys, more=more, budgeted=[pk for pk, its in books.items() if its.budget is not None])


def money_by_district(
    selection: Selection, books: Mapping[int, Books], rows: Iterable[Sum]
) -> tuple[list[tuple[str, str, Position]], bool]:
    """Each with its name and query; and whether every round has a budget."""
    positions: dict[str, Position] = defaultdict(Position)
    has_budgets = all(each.budget is not None for each in books.values())
    for each in books.values():
        for code, own in each.positions.items():
            positions[code].assigned += own.assigned
            positions[code].transferred += own.transferred
    for row in rows:
        position, has_budget = positions[row.key[0]], row.key[3]
        before, has_budgets = position.committed, has_budgets and has_budget
        for name, amount in (
            ("awarded" if row.is_award else "spent", row.funds),
            *zip(_STORED, row.more[2:], strict=True),
        ):
            setattr(position, name, getattr(position, name) + amount)
        position.unbudgeted += 0 if has_budget else position.committed - before
    none = Position()
    found = [
        (DISTRICTS[code][0], selection.query(district=code, measure="program_funds"), position)
        for code, position in positions.items()
        if selection.takes_district(code) and position != none
    ]
    return sorted(found, key=lambda row: row[0]), has_budgets
