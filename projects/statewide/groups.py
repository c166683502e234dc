"""Sums set side by side, awarded and implemented."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from factors.models import FactorSetVersion
from projects.models.subtotals import SplitBy
from projects.programs.vouchers import VoucherLine, VoucherType
from projects.statewide.selection import Selection
from projects.statewide.sums import Sum, Sums
from projects.statewide.tally import Tally
from quantifier.methods.comparison import ComparisonRow
from quantifier.methods.measures import Measure


@dataclass
class TotalsRow:
    label: str
    query: str
    """Selects this group's projects."""
    awarded: Tally
    implemented: Tally

    @classmethod
    def empty(cls, selection: Selection, label: str, **narrowed: Any) -> "TotalsRow":
        return cls(label, selection.query(**narrowed), Tally(selection.program), Tally(selection.program))

    def row(self, measure: Measure) -> ComparisonRow:
        return ComparisonRow(measure.label, measure, self.awarded.value(measure), self.implemented.value(measure))

    @property
    def achieved(self) -> Decimal | None:
        return self.row(self.awarded.program.headline).percent


def groups(
    selection: Selection, rows: Iterable[Sum], name: Callable[[Any], tuple[str, dict[str, Any]]]
) -> dict[Any, TotalsRow]:
    """The sums grouped by each row's first key. `name` gives a key's label, and how it narrows the selection."""
    found: dict[Any, TotalsRow] = {}
    for row in rows:
        key, *_ = row.key
        if key not in found:
            label, narrowed = name(key)
            found[key] = TotalsRow.empty(selection, label, **narrowed)
        group = found[key]
        (group.awarded if row.is_award else group.implemented).add(row)
    return found


def workings(sums: Sums) -> list[tuple[str, Any]]:
    """The method's own results for all the counts together: for each side, one for each factor set version."""
    lines = defaultdict(list)
    rules = sums.selection.program.vouchers
    only_counts = replace(sums, measures=())
    for row in only_counts.by(
        SplitBy.KIND, "factor_set_id", "line_kind", more=["sum(line_amount) AS line_amount"], where="kind <> ''"
    ):
        kind = VoucherType(*json.loads(row.key.line_kind))
        lines[not row.is_award, row.key.factor_set_id].append(VoucherLine(kind, row.number, row.more.line_amount))
    versions = FactorSetVersion.objects.in_bulk({pk for _, pk in lines})
    return [
        ("Implemented" if is_done else "Awarded", rules.benefits(sorted(its, key=str), versions[pk].load()))
        for (is_done, pk), its in sorted(lines.items())
    ]
