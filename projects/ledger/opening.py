"""Work that was reported previously reported before the ledger began. It shrinks as its vouchers are entered."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.template.defaultfilters import pluralize
from django.utils import timezone

from projects.models import Estimate, Stage
from projects.programs.vouchers import VoucherLine, VoucherRules, VoucherType
from projects.state import ProjectState
from quantifier.formats import day, money

CARRIED = "carried"
DECLINED = "declined"
_NOTHING = Decimal(0)


@dataclass(frozen=True)
class OpeningBalance:
    number: int
    """The number of the report that it is from."""
    source: str
    through: date
    lines: Sequence[VoucherLine]
    amount: Decimal
    """The spending, without administration."""
    answer: str = ""

    @classmethod
    def of(cls, report: Estimate) -> "OpeningBalance":
        lines = report.program.vouchers.lines(report.program.entered(report))
        through = report.as_of or timezone.localdate()
        amount = max(report.equipment_funds, _NOTHING)
        return cls(report.number, report.in_words, through, lines, amount)

    @classmethod
    def from_json(cls, kept: dict[str, Any] | None) -> "OpeningBalance | None":
        if kept is None:
            return None
        lines = [VoucherLine(VoucherType(*kind), number, Decimal(amount)) for kind, number, amount in kept["lines"]]
        through = date.fromisoformat(kept["through"])
        amount = Decimal(kept["amount"])
        return cls(kept["number"], kept["source"], through, lines, amount, kept["answer"])

    def as_json(self) -> dict[str, Any]:
        lines = [[list(kind), number, str(amount)] for kind, number, amount in self.lines]
        return vars(self) | {"through": self.through.isoformat(), "amount": str(self.amount), "lines": lines}

    def __bool__(self) -> bool:
        return bool(self.lines or self.amount)

    @property
    def count(self) -> int:
        return sum(line.number for line in self.lines)

    @property
    def is_carried(self) -> bool:
        return self.answer == CARRIED

    def note(self, item: str) -> str:
        figures = f"{self.count:,} {item}{pluralize(self.count)} and {money(self.amount)}"
        return f"This includes an opening balance of {figures}, with no vouchers, through {day(self.through)}."

    def less(self, early: Sequence[VoucherLine], rules: VoucherRules) -> "OpeningBalance":
        """What is left of it beside the vouchers that were installed by its last day."""
        if early and sum(line.number for line in early) >= self.count:
            return replace(self, lines=[], amount=_NOTHING)
        entered: Counter[str] = Counter()
        paid: dict[str, Decimal] = {}
        for kind, number, amount in early:
            entered[name := rules.name(kind)] += number
            paid[name] = paid.get(name, _NOTHING) + amount
        lines = [
            VoucherLine(kind, number - entered[name], max(amount - paid.get(name, 0), _NOTHING))
            for kind, number, amount in self.lines
            if number > entered[name := rules.name(kind)]
        ]
        is_by_line = any(line.amount for line in self.lines)
        # A voucher that takes no typed one's place is more work, and takes none of the typed money either.
        typed = Counter({rules.name(line.kind): line.number for line in self.lines})
        replaced = sum((paid[name] * min(typed[name], n) / n for name, n in entered.items()), _NOTHING)
        left = sum(line.amount for line in lines) if is_by_line else self.amount - round(replaced, 2)
        return replace(self, lines=lines, amount=max(Decimal(left), _NOTHING))


def current_opening(standing: ProjectState, kept: OpeningBalance | None) -> OpeningBalance | None:
    """The one that the ledger has kept, or else that of a later report of typed counts."""
    dropped = (Estimate.Status.REJECTED, Estimate.Status.WITHDRAWN, Estimate.Status.TAKEN_BACK, Estimate.Status.STRUCK)
    typed = [e for e in standing.submitted(Stage.IMPLEMENTED) if e.ledger_change is None and e.status not in dropped]
    if not typed or (kept is not None and (kept.is_carried or kept.number >= typed[-1].number)):
        return kept
    return OpeningBalance.of(typed[-1])


def typed_in_draft(standing: ProjectState) -> OpeningBalance | None:
    """Counts that someone has typed, and that the first voucher is about to replace."""
    draft = standing.find(Stage.IMPLEMENTED, Estimate.Status.DRAFT)
    if (
        draft is None
        or draft.is_on_paper
        or draft.ledger_change is not None
        or not draft.save_count
        or not draft.based_on
    ):
        return None
    entered = draft.program.entered(draft)
    return OpeningBalance.of(draft) if entered and entered != draft.program.entered(draft.based_on) else None
