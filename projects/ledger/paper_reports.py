"""A report on paper has totals only. The vouchers that were reported before it still say where the work was done."""

from dataclasses import dataclass
from decimal import Decimal

from projects.ledger.reading import Ledger
from projects.models import Estimate
from projects.programs.vouchers import VoucherLine


@dataclass(frozen=True)
class EarlierVouchers:
    ledger: Ledger
    """The ledger as an earlier report covered it."""
    amount: Decimal
    rest: list[VoucherLine]
    """What the paper has besides."""

    @property
    def report(self) -> Estimate:
        assert self.ledger.report, "it is a report's ledger"
        return self.ledger.report


def _earlier_ledgers(report: Estimate) -> list[Ledger]:
    """The ledgers of the reports that it was drafted from, newest first, back to the last approved one not on paper."""
    found = []
    earlier = report.based_on if report.is_on_paper and report.is_report else None
    while earlier and earlier.is_report:
        if ledger := Ledger.of(earlier):
            found.append(ledger)
        if not earlier.is_on_paper and earlier.status == Estimate.Status.APPROVED:
            break
        earlier = earlier.based_on
    return found


def earlier_vouchers(report: Estimate) -> EarlierVouchers | None:
    """The earlier vouchers that a report on paper includes, by having their count of each type and their dollars."""
    return next(filter(None, (_within(report, ledger) for ledger in _earlier_ledgers(report))), None)


def _within(report: Estimate, ledger: Ledger) -> EarlierVouchers | None:
    rules = report.program.vouchers
    factor_set = report.factor_set.load()
    vouchers = ledger.lines()
    amount = sum((line.amount for line in vouchers), Decimal(0))
    if (
        not vouchers
        or amount > report.equipment_funds
        or any(rules.why_not(each.kind, factor_set) for each in vouchers)
    ):
        return None
    left = {line.kind: line for line in rules.lines(report.program.entered(report))}
    for kind, number, dollars in rules.lines(rules.entered(vouchers, factor_set)):
        on_paper = left.get(kind, VoucherLine(kind, 0, Decimal(0)))
        left[kind] = VoucherLine(kind, on_paper.number - number, on_paper.amount - dollars)
    if any(line.number < 0 or line.amount < 0 or (line.amount and not line.number) for line in left.values()):
        return None
    return EarlierVouchers(ledger, amount, [line for line in left.values() if line.number])


def vouchers_of(report: Estimate | None) -> Ledger | None:
    """A report's own ledger, or that of an earlier report that it includes."""
    earlier = report and earlier_vouchers(report)
    return earlier.ledger if earlier else Ledger.of(report)


def dropped_vouchers_warning(report: Estimate) -> str | None:
    ledgers = _earlier_ledgers(report)
    if not ledgers or earlier_vouchers(report) or not (count := ledgers[-1].counted().count()):
        return None
    vouchers = "1 voucher" if count == 1 else f"{count:,} vouchers"
    return (
        f"This has fewer of some kind, or less money, than the {vouchers} in {ledgers[-1].report}. "
        "Once it is approved, their counties and priority populations no longer count in any figure."
    )
