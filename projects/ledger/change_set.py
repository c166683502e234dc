"""What one change does to a ledger."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from projects.ledger.opening import OpeningBalance
from projects.programs.vouchers import VoucherType
from quantifier.vouchers.data import VoucherData, amount_held
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.stages import VoucherStage, VoucherStatus


class Entry(NamedTuple):
    """A voucher to write, and the row of the version that it replaces."""

    key: str
    record: VoucherData
    replaces: int | None


@dataclass(frozen=True, repr=False)  # it may hold names, which must never reach a log
class ChangeSet:
    """The edits that are saved together. Each mapping is by voucher key."""

    entries: Sequence[Entry] = ()
    details: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Changes to households and notes, which make no new version."""
    details_seen: Mapping[str, HouseholdDetails] = field(default_factory=dict)
    """The details as the person saw them. One that has changed since is not overwritten."""
    removes: Mapping[str, int] = field(default_factory=dict)
    """The rows of vouchers that leave the ledger, as when their import is undone."""
    facts_from: Mapping[str, int] = field(default_factory=dict)
    """The change that a voucher's reported facts date from, for one that goes back to an earlier version."""
    opening: OpeningBalance | None = None
    """A new opening balance."""

    @property
    def keys(self) -> set[str]:
        """The keys of the vouchers that it writes, or whose details it changes."""
        return {entry.key for entry in self.entries}.union(self.details)

    @property
    def replaces(self) -> dict[str, int]:
        """The rows of the versions that it replaces."""
        return {entry.key: entry.replaces for entry in self.entries if entry.replaces}

    @property
    def new_keys(self) -> list[str]:
        return [entry.key for entry in self.entries if not entry.replaces]

    @property
    def types(self) -> set[VoucherType]:
        """What its vouchers are for, leaving out the void ones."""
        return {VoucherType.of(entry.record) for entry in self.entries if entry.record.status != VoucherStatus.VOID}

    @property
    def has_active(self) -> bool:
        return any(entry.record.status == VoucherStatus.ACTIVE for entry in self.entries)


def commits_more(entries: Iterable[Entry], before: Mapping[str, VoucherData]) -> bool:
    """Whether any of these is an issued voucher that holds more money than it did."""
    issued = (entry for entry in entries if entry.record.stage == VoucherStage.ISSUED)
    return any(amount_held(entry.record) > amount_held(before.get(entry.key)) for entry in issued)
