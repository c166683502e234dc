"""Where a file would undo work that is on the site. The site's value stays, unless a person picks the file's."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from projects.importing.origins import ValueOrigin, origins_of
from projects.ledger.history import FieldChange, detail_changes, voucher_changes
from projects.ledger.marks import mark_of
from projects.ledger.moves import faults
from projects.models import Project
from projects.programs import PROGRAMS
from quantifier.addresses import parse_address
from quantifier.methods.factors import FactorSet
from quantifier.spelling import name_order
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.stages import LIVE_STAGES, SPENT_STAGES, STAGE_DATES

_OTHER_HOUSEHOLD = "The file gives it to another household"
_BACKWARD = "The file would move it backward"
_NO_LONGER_SPENT = "The file would stop it counting"
_ERASED = "Erased on the site"
_CHANGED_HERE = "Changed on the site"
_CHANGED_BY_IMPORT = "Changed by a later import"
_EMPTIED = "The file's cell is empty"

_PROGRESS = ("stage", "status", "denied", *STAGE_DATES, "payment_reference")
# Each says more about another column, and changes with it.
_PART_OF = {"old_form": "old_device", "new_form": "new_device", "other_priorities": "priority"}


class VoucherValues(NamedTuple):
    """All that is known of one voucher."""

    record: VoucherData
    details: HouseholdDetails

    def value(self, name: str) -> Any:
        return getattr(self.details if name in HouseholdDetails._fields else self.record, name)

    def keeping(self, other: "VoucherValues", names: Collection[str]) -> "VoucherValues":
        """A copy with the other's values for these."""
        return VoucherValues(
            self.record._replace(**{name: other.value(name) for name in names if name in VoucherData._fields}),
            self.details._replace(**{name: other.value(name) for name in names if name in HouseholdDetails._fields}),
        )


@dataclass(frozen=True, repr=False)  # it may hold names, which must never reach a log
class Difference:
    """One choice between the site and the file."""

    voucher_id: str
    why: str
    names: Collection[str]
    """The names of the columns that are kept or taken together."""
    cells: list[FieldChange]
    """The values that differ. Before is the site's, and after is the file's."""
    mark: str
    """A hash of both values, so that a choice holds only for what the person saw."""


class Proposal(NamedTuple):
    """A saved voucher, and what the file would make of it."""

    site: VoucherValues
    file: VoucherValues
    exported_at: int
    """The ledger's change when the row was exported. 0 for a sheet that is kept elsewhere."""


def resolve_differences(
    project: Project, proposals: Mapping[str, Proposal], taken: Collection[str], factor_set: FactorSet
) -> tuple[dict[str, VoucherValues], list[Difference]]:
    """Each voucher as it is to be saved, and all the differences. `taken` has the marks of those that the file wins."""
    origins = origins_of(project, proposals)
    settled = {}
    differences = []
    for key, (site, file, exported_at) in proposals.items():
        found = _Comparison(site, file, exported_at, origins.get(key, {}), factor_set).differences()
        kept = [name for each in found if each.mark not in taken for name in each.names]
        settled[key] = file.keeping(site, kept) if kept else file
        differences += found
    return settled, differences


@dataclass(frozen=True, repr=False)
class _Comparison:
    site: VoucherValues
    file: VoucherValues
    exported_at: int
    origins: Mapping[str, ValueOrigin]
    """Where each column's value came from. One that is missing has only ever had its first imported value."""
    factor_set: FactorSet

    def differences(self) -> list[Difference]:
        changed = [
            name
            for name in (*VoucherData._fields, *HouseholdDetails._fields)
            if self.site.value(name) != self.file.value(name)
        ]
        if self._is_another_household():
            return [self._difference(changed, dict.fromkeys(changed, _OTHER_HOUSEHOLD))]
        disputed = {name: why for name in changed if (why := self._why_disputed(name, changed))}
        groups = self._grouped(disputed, changed)
        if groups and "stage" not in disputed and self._has_faults(self.file.keeping(self.site, disputed)):
            # The file's stage needs a value that the site would keep empty, so neither can be chosen alone.
            of_voucher = [name for name in changed if name in VoucherData._fields]
            groups = [group for group in groups if group[0] in HouseholdDetails._fields]
            if not disputed.keys().isdisjoint(of_voucher):
                groups.append(of_voucher)
        return [self._difference(group, disputed) for group in groups]

    def _grouped(self, disputed: Mapping[str, str], changed: list[str]) -> list[list[str]]:
        """Columns that make sense only together are one choice."""
        groups: dict[str, list[str]] = {}
        if "stage" in disputed:
            others = (
                name for name in changed if name in _PROGRESS or (name in disputed and name in VoucherData._fields)
            )
            groups["stage"] = list(dict.fromkeys(["stage", *others]))
        for name, why in disputed.items():
            if name not in groups.get("stage", ()):
                groups.setdefault(why if why == _ERASED else _PART_OF.get(name, name), []).append(name)
        for part, whole in _PART_OF.items():
            group = next((each for each in groups.values() if part in each or whole in each), None)
            if group is not None:
                group += [name for name in (whole, part) if name in changed and name not in group]
        return list(groups.values())

    def _why_disputed(self, name: str, changed: list[str]) -> str:
        if name == "status" or (name == "denied" and "stage" in changed):  # it follows the stage
            return ""
        here = self.site.value(name)
        there = self.file.value(name)
        if (
            name == "stage"
            and there in LIVE_STAGES
            and (here not in LIVE_STAGES or LIVE_STAGES.index(there) < LIVE_STAGES.index(here))
        ):
            return _BACKWARD
        if name == "stage" and here in SPENT_STAGES and there not in LIVE_STAGES and not self.exported_at:
            return _NO_LONGER_SPENT
        origin = self.origins.get(name)
        if origin and origin.number > self.exported_at:
            is_progress = name == "stage" and there in LIVE_STAGES and there not in origin.earlier
            if origin.is_erasure:
                return _ERASED
            if not origin.is_import and not is_progress:
                return _CHANGED_HERE
            if there in origin.earlier and there not in (None, ""):
                return _CHANGED_BY_IMPORT
        return _EMPTIED if there in (None, "") and _PART_OF.get(name) not in changed else ""

    def _is_another_household(self) -> bool:
        here = self.site.details
        there = self.file.details
        if not (here.household_name and there.household_name):
            return bool(here.household_address and there.household_address) and not self._is_one_address()
        ours, theirs = (set(name_order(each.household_name)) for each in (here, there))
        is_respelled = bool(self.exported_at and ours & theirs and here.household_address) and self._is_one_address()
        return ours != theirs and not is_respelled

    def _is_one_address(self) -> bool:
        here = self.site.details.household_address
        there = self.file.details.household_address
        return here == there or parse_address(here).is_same_as(parse_address(there))

    def _has_faults(self, row: VoucherValues) -> bool:
        columns = PROGRAMS[self.factor_set.method].vouchers.layout.columns(self.factor_set, date.max)
        return bool(faults(row.record, columns, self.factor_set))

    def _difference(self, names: list[str], disputed: Mapping[str, str]) -> Difference:
        why = next(disputed[name] for name in names if name in disputed)
        taken = self.site.keeping(self.file, names)
        cells = detail_changes(
            self.site.details, {n: self.file.value(n) for n in names if n in HouseholdDetails._fields}
        )
        if taken.record != self.site.record:
            cells += voucher_changes(self.site.record, taken.record, self.factor_set)
        voucher_id = self.site.record.voucher_id
        return Difference(voucher_id, why, names, cells, mark_of((voucher_id, cells)))
