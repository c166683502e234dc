"""Each district's money, over the rounds of a selection."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from projects.models import FundsEntry
from projects.models.subtotals import SplitBy
from projects.money.budgets import DistrictBalance, RoundBudget
from projects.state.approved import happened_by
from projects.statewide.selection import Selection
from projects.statewide.sums import Sum, Sums
from quantifier.california import DISTRICTS

_STORED = ("admin_costs", "returned", "reduced_by", "overspent")


class DistrictMoney(NamedTuple):
    name: str
    query: str
    """Selects the district's projects."""
    position: DistrictBalance


def entries_of(selection: Selection) -> dict[int, RoundBudget]:
    """Each round's books, without its projects."""
    entries = FundsEntry.objects.filter(happened_by(selection.as_of), **selection.round_filter)
    by_round: dict[int, list[Any]] = defaultdict(list)
    for entry in entries.values_list("round_id", "district_id", "from_district_id", "amount", named=True):
        by_round[entry.round_id].append(entry)
    return {pk: RoundBudget(its, []) for pk, its in by_round.items()}


def district_sums(sums: Sums, books: Mapping[int, RoundBudget]) -> list[Sum]:
    """The sums by district, which give the totals too. Each also has its count of projects, and their money."""
    keys = ("district_id", "factor_set_id", "is_cancelled", "round_id = ANY(%(budgeted)s) AS has_budget", "caveats")
    more = (
        "sum(projects) AS projects",
        "bool_or(imported <> '') AS has_imports",
        *(f"sum({name}) AS {name}" for name in _STORED),
    )
    return sums.by(
        SplitBy.PROJECT, *keys, more=more, budgeted=[pk for pk, its in books.items() if its.budget is not None]
    )


def money_by_district(
    selection: Selection, books: Mapping[int, RoundBudget], rows: Iterable[Sum]
) -> tuple[list[DistrictMoney], bool]:
    """Each district's money, and whether every round has a budget."""
    positions: dict[str, DistrictBalance] = defaultdict(DistrictBalance)
    has_budgets = all(each.budget is not None for each in books.values())
    for each in books.values():
        for code, own in each.positions.items():
            positions[code].assigned += own.assigned
            positions[code].transferred += own.transferred
    for row in rows:
        position = positions[row.key.district_id]
        committed_before = position.committed
        if row.is_award:
            position.awarded += row.funds
        else:
            position.spent += row.funds
        for name in _STORED:
            setattr(position, name, getattr(position, name) + getattr(row.more, name))
        if not row.key.has_budget:
            has_budgets = False
            position.unbudgeted += position.committed - committed_before
    none = DistrictBalance()
    found = [
        DistrictMoney(DISTRICTS[code].name, selection.query(district=code, measure="program_funds"), position)
        for code, position in positions.items()
        if selection.takes_district(code) and position != none
    ]
    return sorted(found, key=attrgetter("name")), has_budgets
