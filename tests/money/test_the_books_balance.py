"""Seeded runs of everything that moves a round's money, beside books that are kept here by plain arithmetic."""

import random
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from unittest.mock import patch

from django.db import transaction

from projects.estimates.workflow import make_move
from projects.models import Action, Event, Project
from projects.money.budgets import RoundBudget
from projects.state import ProjectState
from quantifier.errors import RefusedError
from tests.ledger.support import submit_explained
from tests.money.support import allocate, transfer
from tests.support import amend, apply_for, approve, report, submit

DISTRICTS = ("NSI", "BUT")
MOVES = (
    "allocate",
    "transfer",
    "award",
    "amend",
    "report",
    "close",
    "correct",
    "reduce",
    "cancel",
    "end",
    "take_back",
    "offer",
)
ONE = {"by_key": {"fireplace/pellet": 1}, "other": 0}


@dataclass(frozen=True)
class Kept:
    pk: int
    district: str
    award: int
    spent: int = 0
    is_closed: bool = False
    reduced_by: int = 0
    ending: str = ""
    kept: int = 0
    before: "Kept | None" = None
    """As it stood before its last approval."""

    @property
    def unspent(self):
        return max(self.award - self.spent, 0)

    @property
    def moves(self):
        if self.is_closed:
            return "correct", "take_back"
        ended = {
            "cancel": ("reduce", "cancel", "end", "take_back"),
            "end": ("report", "close", "reduce", "end", "take_back"),
        }
        return ended.get(self.ending, set(MOVES) - {"correct"})

    @property
    def freed(self):
        if self.is_closed:
            return self.unspent
        return max(self.award - max(self.kept, self.spent), 0) if self.ending == "end" else 0


@dataclass(frozen=True)
class Model:
    budget: int
    assigned: dict
    moved: dict
    projects: dict

    def left(self, code):
        held = sum(
            max(each.award, each.spent) + each.reduced_by for each in self.projects.values() if each.district == code
        )
        return self.assigned[code] + self.moved[code] - held

    @property
    def unallocated(self):
        returned = sum(each.freed + each.reduced_by for each in self.projects.values())
        return self.budget - sum(self.assigned.values()) + returned

    @property
    def balances(self):
        return self.unallocated >= 0 and all(self.left(code) >= 0 for code in DISTRICTS)

    def but(self, **changes):
        return Model(**vars(self) | changes)

    def having(self, project, **changes):
        return self.but(
            projects=self.projects | {project.pk: replace(project, before=self.projects.get(project.pk), **changes)}
        )


class Run:
    """Each move gives what to do, and the books as they would then be, or None where a rule forbids it."""

    def __init__(self, seed, staff, reviewer, admin, funding_round):
        self.chance, self.staff, self.reviewer, self.admin, self.round = (
            random.Random(seed),
            staff,
            reviewer,
            admin,
            funding_round,
        )
        self.model = Model(14, dict.fromkeys(DISTRICTS, 7), dict.fromkeys(DISTRICTS, 0), {})
        allocate(admin, funding_round, 14, **self.model.assigned)

    def allocate(self, code, amount):
        amount, budget = (
            max(self.model.assigned[code] + amount - 4, 0),
            max(self.model.budget + self.chance.choice([0, 0, -2, 3]), 0),
        )
        after = self.model.but(budget=budget, assigned=self.model.assigned | {code: amount})
        return partial(allocate, self.admin, self.round, budget, **{code: amount}), after

    def transfer(self, code, amount):
        (other,) = set(DISTRICTS) - {code}
        moved = {code: self.model.moved[code] - amount, other: self.model.moved[other] + amount}
        return partial(transfer, self.reviewer, self.round, code, other, amount), self.model.but(moved=moved)

    def award(self, code, amount):
        draft = apply_for(self.staff[code], self.round, funds=amount, **ONE)
        return lambda: approve(self.reviewer, submit(self.staff[code], draft)), self.model.having(
            Kept(draft.project_id, code, amount)
        )

    def amend(self, kept, amount):
        user = self.staff[kept.district]
        draft = amend(user, Project.objects.get(pk=kept.pk), funds=amount, **ONE)
        after = self.model.having(kept, award=amount) if amount >= kept.spent else None
        return lambda: approve(self.reviewer, submit(user, draft)), after

    def report(self, kept, amount, is_final=False):
        user, answers = self.staff[kept.district], {"funds": amount, "is_final": is_final, "reason": "A late invoice."}
        draft = report(user, Project.objects.get(pk=kept.pk), **answers, **ONE)
        return lambda: approve(self.reviewer, submit_explained(user, draft)), self.model.having(
            kept, spent=amount, is_closed=is_final
        )

    def close(self, kept, amount):
        return self.report(kept, amount, True)

    def correct(self, kept, amount):
        return self.report(kept, amount, self.chance.random() < 0.7)

    def rule(self, action, kept, amount=None):
        award = ProjectState.of(Project.objects.get(pk=kept.pk)).award
        return partial(make_move, self.reviewer, action, award, comment=str(self.chance.random()), amount=amount)

    def reduce(self, kept, amount):
        after = self.model.having(kept, award=amount, reduced_by=kept.reduced_by + kept.award - amount)
        is_allowed = kept.spent <= amount < kept.award and not kept.ending
        return self.rule(Action.REDUCE, kept, Decimal(amount)), after if is_allowed else None

    def cancel(self, kept, amount):
        after = self.model.having(kept, award=0, reduced_by=kept.reduced_by + kept.award, ending="cancel")
        return self.rule(Action.CANCEL, kept), None if kept.spent or kept.ending else after

    def end(self, kept, amount):
        after = self.model.having(kept, ending="end", kept=kept.spent)
        return self.rule(Action.CLOSE, kept), after if not kept.ending or kept.spent < kept.kept else None

    def take_back(self, kept, amount):
        last = Event.objects.filter(estimate__project=kept.pk, estimate__status="approved").last().estimate
        rest = {pk: each for pk, each in (self.model.projects | {kept.pk: kept.before}).items() if each}
        return partial(make_move, self.reviewer, Action.TAKE_BACK, last, comment="In error."), self.model.but(
            projects=rest
        )

    def offer(self, code, amount):
        draft = apply_for(self.staff[code], self.round, funds=9, **ONE)

        def offer_and_accept():
            make_move(
                self.reviewer, Action.OFFER, submit(self.staff[code], draft), comment="Less.", amount=Decimal(amount)
            )
            self.check()
            approve(
                self.reviewer, submit(self.staff[code], amend(self.staff[code], draft.project, funds=amount, **ONE))
            )

        return offer_and_accept, self.model.having(Kept(draft.project_id, code, amount))

    def step(self):
        """A move must be made if the books would then balance, and refused if they would not."""
        name = self.chance.choice(MOVES)
        projects = [each for each in self.model.projects.values() if name in each.moves]
        if not (subjects := DISTRICTS if name in (*MOVES[:3], "offer") else projects):
            return self.step()
        act, after = getattr(self, name)(self.chance.choice(subjects), self.chance.randint(1, 8))
        try:
            with transaction.atomic():
                act()
        except RefusedError:
            assert not (after and after.balances), name
            return name, "refused"
        assert after, name
        assert after.balances, name
        self.model = after
        return name, "made"

    def check(self):
        books, projects = RoundBudget.of(self.round), self.model.projects.values()
        left = [books.positions[code].left for code in DISTRICTS]
        assert (books.unallocated, left) == (self.model.unallocated, [self.model.left(code) for code in DISTRICTS])
        still_to_spend = sum(each.unspent - each.freed for each in projects)
        assert books.unallocated + sum(left) + still_to_spend + books.total.spent == books.budget


def test_the_rounds_books_always_balance(owner, outsider, reviewer, admin, open_round):
    seen = set()
    for seed in range(4):
        with patch("projects.estimates.workflow.store_summary"), transaction.atomic():
            run = Run(seed, {"NSI": owner, "BUT": outsider}, reviewer, admin, open_round)
            for _ in range(55):
                seen.add(run.step())
                run.check()
            transaction.set_rollback(True)
    assert seen == {(name, outcome) for name in MOVES for outcome in ("made", "refused")}
