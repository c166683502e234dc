"""Seeded histories of one project, beside its money kept here by plain arithmetic."""

import random
import re
from dataclasses import dataclass, replace
from decimal import Decimal

import pytest
from django.db import transaction

from projects.estimates.workflow import make_move
from projects.models import Action, Project
from projects.state import ProjectState
from quantifier.errors import RefusedError
from tests.api.support import api_client
from tests.ledger.support import submit_explained
from tests.spreadsheets.recalculate import recalculated
from tests.spreadsheets.workbooks import rows_of
from tests.support import amend, apply_for, approve, move, report, signed_in, submit, text

ONE = {"by_key": {"fireplace/pellet": 1}, "other": 0}
PAGE = "/projects/NSI-001/"
STEPS = ("First award", "Amendments", "Reductions")
USES = ("Reported spending", "Over the award", "Returned unspent", "Not yet spent")


@dataclass(frozen=True)
class Kept:
    first: int
    awarded: int
    reduced: int = 0
    spent: int = 0
    is_final: bool = False
    kept_at_closing: int | None = None

    def parts(self):
        holds = 0 if self.is_final else self.awarded if self.kept_at_closing is None else self.kept_at_closing
        returned = max(self.awarded - max(holds, self.spent), 0)
        over = max(self.spent - self.awarded, 0)
        return {
            "First award": self.first,
            "Amendments": self.awarded + self.reduced - self.first,
            "Reductions": -self.reduced,
            "Awarded": self.awarded,
            "Reported spending": self.spent,
            "Over the award": -over,
            "Returned unspent": returned,
            "Not yet spent": self.awarded + over - self.spent - returned,
        }


def shown_in(words, start):
    """The run of labeled dollars that begins after `start`."""
    one = rf"({'|'.join((*STEPS, 'Awarded', *USES))}) (\S?)\$([\d,]+) ?"
    run = re.search(f"(?:{one})+", words.partition(start)[2])[0]
    return {label: int(number.replace(",", "")) * (-1 if sign else 1) for label, sign, number in re.findall(one, run)}


def agrees(shown, kept):
    """All that is not nothing is shown, and what is shown adds up by itself."""
    expected = kept.parts()
    is_changed = bool(expected["Amendments"] or expected["Reductions"])
    needed = {label for label, amount in expected.items() if amount and (is_changed or label not in STEPS)}
    assert needed <= shown.keys()
    assert shown == {label: expected[label] for label in shown}
    assert sum(shown.get(label, 0) for label in USES) == shown["Awarded"]
    assert not is_changed or sum(shown.get(label, 0) for label in STEPS) == shown["Awarded"]
    return True


def check_everywhere(owner, kept):
    client, expected = signed_in(owner), kept.parts()
    assert agrees(shown_in(text(client.get(f"{PAGE}brief.pdf")), "Northern Sierra"), kept)
    if expected["Amendments"] or expected["Reductions"] or expected["Returned unspent"]:
        for url in (PAGE, f"{PAGE}summary.pdf"):
            assert agrees(shown_in(text(client.get(url)), "Where the award stands"), kept), url
    book = client.get(f"{PAGE}summary.xlsx").getvalue()
    assert agrees(dict(rows_of(book, "Money")[1:]), kept)
    assert all(worked_out == stored for worked_out, stored in recalculated(book, "Money").values())
    money = api_client(owner).get("/api/v1/projects/NSI-001").json()["money"]
    names = ("first_award", "amended_by", "reduced_by", "awarded", "spent", "overspent", "returned_unspent")
    signs = (1, 1, -1, 1, 1, -1, 1)
    given = [money[name] * sign for name, sign in zip(names, signs, strict=True)] + [money["not_yet_spent"]]
    assert (given, money["returned"]) == (list(expected.values()), kept.reduced + expected["Returned unspent"])


def take(step, amount, owner, reviewer, kept):
    project = Project.objects.get()
    award = ProjectState.of(project).award
    if step == "amend":
        approve(reviewer, submit(owner, amend(owner, project, funds=amount, **ONE)))
        return replace(kept, awarded=amount)
    if step in ("report", "final"):
        draft = report(owner, project, funds=amount, is_final=step == "final", reason="Why.", **ONE)
        approve(reviewer, submit_explained(owner, draft))
        return replace(kept, spent=amount, is_final=step == "final")
    make_move(reviewer, Action(step), award, comment="Why.", amount=Decimal(amount))
    if step == "close":
        return replace(kept, kept_at_closing=kept.spent)
    left = amount if step == "reduce" else 0
    return replace(kept, awarded=left, reduced=kept.reduced + kept.awarded - left)


def test_the_case_in_the_brief_and_statewide(owner, reviewer, open_round):
    approve(reviewer, submit(owner, apply_for(owner, open_round, funds=210_000, **ONE)))
    kept = take("reduce", 160_000, owner, reviewer, Kept(210_000, 210_000))
    check_everywhere(owner, take("final", 147_000, owner, reviewer, kept))
    rest = "Reductions -$50,000 Awarded $160,000 Reported spending $147,000 Returned unspent $13,000 Not yet spent $0"
    client = signed_in(reviewer)
    for url, first in ((f"{PAGE}brief.pdf", "First award"), ("/statewide/brief.pdf", "Before reductions")):
        assert f"{first} $210,000 {rest}" in text(client.get(url)).replace("\N{MINUS SIGN}", "-")
    assert "Closed out: $13,000 was not spent" in text(client.get(PAGE))
    assert "$160,000 $147,000 $13,000 $0" in text(client.get(f"/rounds/{open_round.pk}/money/"))


@pytest.mark.parametrize("seed", range(6))
def test_after_any_history(owner, reviewer, open_round, seed):
    chance = random.Random(seed)
    first = chance.randrange(100, 300) * 1000
    counting = [approve(reviewer, submit(owner, apply_for(owner, open_round, funds=first, **ONE)))]
    history = [Kept(first, first)]
    for _ in range(10):
        step = chance.choice(["amend", "amend", "reduce", "reduce", "report", "final", "close", "cancel", "take back"])
        try:
            with transaction.atomic():
                if step != "take back":
                    history.append(take(step, chance.randrange(20, 260) * 1000, owner, reviewer, history[-1]))
                    counting.append(Project.objects.get().estimates.last())
                elif len(history) > 1:
                    undone = move(reviewer, Action.TAKE_BACK, counting[-1], "In error.")
                    if not undone.is_adjustment:
                        move(owner, Action.WITHDRAW, undone)
                    del history[-1], counting[-1]
        except RefusedError:
            continue
        check_everywhere(owner, history[-1])
