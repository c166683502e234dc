"""Works out what a table of vouchers would change in the ledger."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils import timezone

from projects.importing.differences import Difference, Proposal, VoucherValues, resolve_differences
from projects.ledger import households
from projects.ledger.change_set import ChangeSet, Entry, commits_more
from projects.ledger.funds import VoucherFunds, group_vouchers
from projects.ledger.keys import lookalikes_kept_apart, same_keys
from projects.ledger.opening import OpeningBalance, current_opening
from projects.ledger.reading import Ledger, last_change
from projects.ledger.saved import ReportedIds, SavedVoucher, current_vouchers
from projects.ledger.versions import VERSION, change_in
from projects.models import Project
from projects.state import ProjectState
from quantifier.methods import comparison
from quantifier.methods.factors import FactorSet
from quantifier.methods.measures import Figure, Measure
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.sheet import Choices, Content
from quantifier.spreadsheets.tables import priorities
from quantifier.spreadsheets.tables.vouchers import read_vouchers, records
from quantifier.spreadsheets.tables.vouchers.households import details
from quantifier.vouchers.data import VoucherData, reported_facts
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.ids import voucher_key
from quantifier.vouchers.stages import SHOWN_LABELS, SPENT_STAGES, stage_after_date_change


@dataclass(frozen=True, repr=False)  # templates print their context on a missed lookup, and this can be huge
class ImportPlan:
    seen_change: int
    new: list[Entry]
    changed: list[tuple[Entry, SavedVoucher]]
    unchanged: int
    not_in_file: int
    reported: ReportedIds
    totals: list[comparison.ComparisonRow]
    """The ledger now, and as it would be."""
    by_number: int = 0
    """How many rows matched a voucher that was saved under the bare number of its id."""
    details: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """What changes in households and notes, by key."""
    stages: Mapping[str, int] = field(default_factory=dict)
    """How many of the file's rows are at each."""
    short: Decimal = Decimal(0)
    """By how much the vouchers that it issues would pass the available money."""
    shortfall: Decimal = Decimal(0)
    """The same, whether it issues vouchers or records spending."""
    differences: Sequence[Difference] = ()
    details_seen: Mapping[str, HouseholdDetails] = field(default_factory=dict)
    opening: OpeningBalance | None = None
    """What the totals would have of an opening balance."""

    @property
    def changes(self) -> int:
        """How many vouchers are new or changed."""
        return len(self.new) + len({entry.key for entry, _ in self.changed}.union(self.details) - self._new_keys)

    @property
    def _new_keys(self) -> set[str]:
        return {entry.key for entry in self.new} if self.details else set()

    def edits(self) -> ChangeSet:
        return ChangeSet([*self.new, *(entry for entry, _ in self.changed)], self.details, self.details_seen)


def read(
    project: Project, content: Content, factor_set: FactorSet, choices: Choices, more: Sequence[Column] = ()
) -> Table:
    def saved(ids: Sequence[str]) -> list[VoucherData | None]:
        found = current_vouchers(project)
        keys = same_keys(map(voucher_key, ids), found) if found else ids
        return [each.record if (each := found.get(key)) else None for key in keys]

    layout = project.program.vouchers.layout
    apart = lookalikes_kept_apart(project)
    return read_vouchers(
        content, factor_set, timezone.localdate(), choices, apart, layout=layout, more=more, saved=saved
    )


def plan(
    project: Project, table: Table, factor_set: FactorSet, taken: Collection[str] = (), *, overwrites: bool = False
) -> ImportPlan:
    """Vouchers match by id. What the file has no column for, and vouchers that it lacks, stay as they are.

    So does the site's side of each difference, unless its mark is `taken`, or the caller `overwrites` them all.
    """
    seen_change = last_change(project)  # first, so that a change made meanwhile is looked for on confirming
    saved = current_vouchers(project)
    given = records(table)
    keys = same_keys(table.values.get("key", ()), saved)
    by_number = saved_by_number(table, keys, given, saved)
    keys = [by_number.get(key, key) for key in keys] if by_number else keys
    new = [Entry(key, record, None) for key, record in zip(keys, given, strict=True) if key not in saved]
    given_details = dict(zip(keys, details(table), strict=False))
    private = _details_of_new(given_details, saved)
    proposals = _proposals(project, table, keys, given, given_details, saved)
    if overwrites:
        settled = {key: each.file for key, each in proposals.items()}
        differences: list[Difference] = []
    else:
        settled, differences = resolve_differences(project, proposals, taken, factor_set)
    edited = {key: row.record for key, row in settled.items() if row.record != saved[key].record}
    changed = [(Entry(key, record, saved[key].pk), saved[key]) for key, record in edited.items()]
    seen = {
        key: proposals[key].site.details for key, row in settled.items() if row.details != proposals[key].site.details
    }
    private |= {key: _changed(before, settled[key].details._asdict()) for key, before in seen.items()}

    now = {key: each.record for key, each in saved.items()}
    after = [*(now | edited).values(), *(entry.record for entry in new)]
    standing = ProjectState.of(project)
    opening = current_opening(standing, Ledger.now(project).opening)
    funds_now, funds_after = (
        VoucherFunds(standing, opening, group_vouchers(each, opening)) for each in (now.values(), after)
    )
    promises_more = commits_more([*new, *(entry for entry, _ in changed)], now)
    shortfall = funds_after.short if funds_after.short > funds_now.short else Decimal(0)
    touched = edited.keys() | seen.keys()
    statuses = Counter(record.shown_status for record in given)
    return ImportPlan(
        seen_change=seen_change,
        new=new,
        changed=changed,
        unchanged=len(keys) - len(new) - len(touched),
        not_in_file=len(saved) - (len(keys) - len(new)),
        reported=ReportedIds.among(
            [was for e, was in changed if reported_facts(e.record) != reported_facts(was.record)], standing
        ),
        totals=comparison.pair(_totals(funds_now), _totals(funds_after)),
        by_number=len(by_number),
        details=private,
        stages={status: statuses[status] for status in SHOWN_LABELS if statuses[status]},
        short=shortfall if promises_more else Decimal(0),
        shortfall=shortfall,
        differences=differences,
        details_seen=seen,
        opening=funds_after.earlier,
    )


def _proposals(
    project: Project,
    table: Table,
    keys: Sequence[str],
    given: Sequence[VoucherData],
    given_details: Mapping[str, Mapping[str, str]],
    saved: Mapping[str, SavedVoucher],
) -> dict[str, Proposal]:
    """A proposal for each saved voucher that the file would change, in the file's order."""
    if not saved:
        return {}
    saved_details = households.details_of(project) if given_details else {}
    versions = table.values.get(VERSION.key)
    found = {}
    for place, (row, key, record) in enumerate(zip(table.rows, keys, given, strict=True)):
        if key not in saved:
            continue
        site = VoucherValues(saved[key].record, saved_details.get(key, HouseholdDetails()))
        if record != site.record:
            record = _over(site.record, record, table.sheet.part_with(row).columns, row.number in table.voided)
        file = VoucherValues(record, site.details._replace(**given_details.get(key, {})))
        if file != site:
            found[key] = Proposal(site, file, change_in(versions[place], project) if versions else 0)
    return found


def _details_of_new(given: Mapping[str, Mapping[str, str]], saved: Collection[str]) -> dict[str, dict[str, str]]:
    rows = ((key, cells) for key, cells in given.items() if key not in saved)
    return {key: filled for key, cells in rows if (filled := _changed(HouseholdDetails(), cells))}


def _changed(before: HouseholdDetails, cells: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in cells.items() if text != getattr(before, name)}


def saved_by_number(
    table: Table, keys: list[str], given: list[VoucherData], saved: Mapping[str, SavedVoucher]
) -> dict[str, str]:
    """The saved key for each id that was saved as a bare number.

    A cell that shows WS-001 may hold 1, and earlier releases saved that. They are one if the rest agrees.
    """
    unmatched = {key for key in saved.keys() - keys if key[0].isdigit()}
    if table.sheet.is_of_records or not unmatched:
        return {}
    matches = {}
    for row, key, record in zip(table.rows, keys, given, strict=True):
        held = voucher_key(table.sheet.cell(row, "voucher_id"))
        is_formatted = held in unmatched
        last_digits = "".join(re.findall("[0-9]+", record.voucher_id)[-1:])
        number = held if is_formatted else voucher_key(last_digits)
        if key in saved or number not in unmatched:
            continue
        before = saved[number].record
        same_day = before.installed_on == record.installed_on
        same_work = all(
            getattr(before, name) == getattr(record, name) for name in ("old_device", "new_device", "amount")
        )
        is_same = (same_day or same_work) if is_formatted else (same_day and same_work)
        if is_same:
            matches[key] = number
            unmatched.remove(number)
    return matches


def _over(before: VoucherData, given: VoucherData, columns: Collection[str], is_voided: bool) -> VoucherData:
    values = {
        name: getattr(before, name) for name in VoucherData._fields if name == "voucher_id" or name not in columns
    }
    both = ((each.priority, each.other_priorities) for each in (before, given))
    values["priority"], values["other_priorities"] = priorities.over(next(both), next(both), columns)
    for side in ("old", "new"):
        # With no column of its own, stove or insert follows the device's wording where that says or the device differs.
        form = f"{side}_form"
        device = f"{side}_device"
        if device in columns and (getattr(given, form) or getattr(given, device) != getattr(before, device)):
            values.pop(form, None)
    is_told = is_voided or "status" in columns or "stage" in columns or "denied" in columns
    if is_told:
        values["denied"] = given.denied
    merged = given._replace(**values)
    return merged.at_stage(
        given.stage if is_told else stage_after_date_change(before.stage, before.stage_by_dates, merged.stage_by_dates)
    )


def _totals(funds: VoucherFunds) -> list[Figure]:
    """The ledger's totals as its own page has them, with any opening balance."""
    benefits = funds.benefits_of(*SPENT_STAGES)
    dollars = {"Voucher spending": funds.spent, "Committed": funds.promised, "Available": funds.free}
    return [*benefits.results, *(Figure(Measure(name, name, "", "money"), value) for name, value in dollars.items())]
