"""From a table of vouchers to a plan, and from a confirmed plan to the ledger."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from uuid import UUID, uuid4

from django.core.cache import cache
from django.db import transaction
from django.utils import timezone

from projects import standing as standings
from projects.importing.choices import remember
from projects.importing.differences import Difference, Proposal, Row, settle
from projects.importing.uploads import WAITS_SECONDS
from projects.ledger import households, writing
from projects.ledger.funds import VoucherFunds, groups_of
from projects.ledger.opening import Opening, on_offer
from projects.ledger.reading import Ledger, last_change
from projects.ledger.undoing import undone_changes
from projects.ledger.versions import VERSION, change_in
from projects.ledger.writing import Batch, Entry, Reported, Saved
from projects.models import LedgerChange, Project
from projects.standing import Standing
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.methods import comparison
from quantifier.methods.factors import FactorSet
from quantifier.methods.measures import Figure, Measure
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.sheet import Choices, Content
from quantifier.spreadsheets.tables import priorities
from quantifier.spreadsheets.tables.vouchers import read_vouchers, records
from quantifier.spreadsheets.tables.vouchers.households import details
from quantifier.vouchers.data import VoucherData, amount_held, reported_facts
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.ids import voucher_key
from quantifier.vouchers.stages import SPENT_STAGES, STAGE_LABELS, VoucherStage, stage_after_date_change

KIND = "vouchers"
OUT_OF_DATE = "That preview has expired, or a newer one has replaced it."


@dataclass(frozen=True, repr=False)  # templates print their context on a missed lookup, and this can be huge
class Plan:
    seen_change: int
    new: list[Entry]
    changed: list[tuple[Entry, Saved]]
    unchanged: int
    not_in_file: int
    reported: Reported
    totals: list[comparison.Row]
    """The ledger now, and as it would be."""
    by_number: int = 0
    """How many rows matched a voucher that was saved under the bare number of its id."""
    details: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """What changes in households and notes, by key."""
    stages: Mapping[str, int] = field(default_factory=dict)
    """How many of the file's rows are at each."""
    short: Decimal = Decimal(0)
    """If it issues vouchers: by how much they would pass the money that is free."""
    shortfall: Decimal = Decimal(0)
    """The same, whether it issues vouchers or records spending."""
    differences: Sequence[Difference] = ()
    details_seen: Mapping[str, HouseholdDetails] = field(default_factory=dict)
    opening: Opening | None = None
    """What the totals would have of an opening balance."""

    @property
    def changes(self) -> int:
        """How many vouchers are new or changed."""
        return len(self.new) + len({entry.key for entry, _ in self.changed}.union(self.details) - self._new_keys)

    @property
    def _new_keys(self) -> set[str]:
        return {entry.key for entry in self.new} if self.details else set()

    def batch(self) -> Batch:
        batch = Batch.of([*self.new, *(entry for entry, _ in self.changed)], self.details)
        return replace(batch, details_seen=self.details_seen)


def read(
    project: Project, content: Content, factor_set: FactorSet, choices: Choices, more: Sequence[Column] = ()
) -> Table:
    def saved(ids: Sequence[str]) -> list[VoucherData | None]:
        found = writing.current_vouchers(project)
        keys = writing.same_keys(map(voucher_key, ids), found) if found else ids
        return [each.record if (each := found.get(key)) else None for key in keys]

    layout, apart = project.program.vouchers.layout, writing.keys_apart(project)
    return read_vouchers(
        content, factor_set, timezone.localdate(), choices, apart, layout=layout, more=more, saved=saved
    )


def plan(
    project: Project, table: Table, factor_set: FactorSet, taken: Collection[str] = (), *, overwrites: bool = False
) -> Plan:
    """Vouchers match by id. What the file has no column for, and vouchers that it lacks, stay as they are.

    So does the site's side of each difference, unless its mark is `taken`, or the caller `overwrites` them all.
    """
    seen_change = last_change(project)  # first, so that a change made meanwhile is looked for on confirming
    saved = writing.current_vouchers(project)
    given, keys = records(table), writing.same_keys(table.values.get("key", ()), saved)
    by_number = _by_number(table, keys, given, saved)
    keys = [by_number.get(key, key) for key in keys] if by_number else keys
    new = [Entry(key, record, None) for key, record in zip(keys, given, strict=True) if key not in saved]
    given_details = dict(zip(keys, details(table), strict=False))
    private = _details_of_new(given_details, saved)
    proposals = _proposals(project, table, keys, given, given_details, saved)
    if overwrites:
        settled, differences = {key: each.file for key, each in proposals.items()}, list[Difference]()
    else:
        settled, differences = settle(project, proposals, taken, factor_set)
    edited = {key: row.record for key, row in settled.items() if row.record != saved[key].record}
    changed = [(Entry(key, record, saved[key].pk), saved[key]) for key, record in edited.items()]
    seen = {
        key: proposals[key].site.details for key, row in settled.items() if row.details != proposals[key].site.details
    }
    private |= {key: _changed(before, settled[key].details._asdict()) for key, before in seen.items()}

    now = {key: each.record for key, each in saved.items()}
    after = [*(now | edited).values(), *(entry.record for entry in new)]
    standing = Standing.of(project)
    opening = on_offer(standing, Ledger.now(project).opening)
    funds_now, funds_after = (
        VoucherFunds(standing, opening, groups_of(each, opening)) for each in (now.values(), after)
    )
    entries = (*new, *(entry for entry, _ in changed))
    issued = (entry for entry in entries if entry.record.stage == VoucherStage.ISSUED)
    promises_more = any((entry.record.amount or 0) > amount_held(now.get(entry.key)) for entry in issued)
    shortfall = funds_after.short if funds_after.short > funds_now.short else Decimal(0)
    touched = edited.keys() | seen.keys()
    return Plan(
        seen_change=seen_change,
        new=new,
        changed=changed,
        unchanged=len(keys) - len(new) - len(touched),
        not_in_file=len(saved) - (len(keys) - len(new)),
        reported=Reported.among(
            [was for e, was in changed if reported_facts(e.record) != reported_facts(was.record)], standing
        ),
        totals=comparison.pair(_totals(funds_now), _totals(funds_after)),
        by_number=len(by_number),
        details=private,
        stages={stage: n for stage in STAGE_LABELS if (n := table.values.get("stage", []).count(stage))},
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
    saved: Mapping[str, Saved],
) -> dict[str, Proposal]:
    """For each saved voucher that the file would change, in the file's order."""
    if not saved:
        return {}
    saved_details = households.details_of(project) if given_details else {}
    versions = table.values.get(VERSION.key)
    found = {}
    for place, (row, key, record) in enumerate(zip(table.rows, keys, given, strict=True)):
        if key not in saved:
            continue
        site = Row(saved[key].record, saved_details.get(key, HouseholdDetails()))
        if record != site.record:
            record = _over(site.record, record, table.sheet.part_with(row).columns, row.number in table.voided)
        file = Row(record, site.details._replace(**given_details.get(key, {})))
        if file != site:
            found[key] = Proposal(site, file, change_in(versions[place], project) if versions else 0)
    return found


def _details_of_new(given: Mapping[str, Mapping[str, str]], saved: Collection[str]) -> dict[str, dict[str, str]]:
    rows = ((key, cells) for key, cells in given.items() if key not in saved)
    return {key: filled for key, cells in rows if (filled := _changed(HouseholdDetails(), cells))}


def _changed(before: HouseholdDetails, cells: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in cells.items() if text != getattr(before, name)}


def _by_number(table: Table, keys: list[str], given: list[VoucherData], saved: Mapping[str, Saved]) -> dict[str, str]:
    """A cell that shows WS-001 may hold 1, and earlier releases saved that. They are one if the rest agrees."""
    free = {key for key in saved.keys() - keys if key[0].isdigit()} if not table.sheet.is_of_records else set()
    found = {}
    for row, key, record in zip(table.rows, keys, given, strict=True) if free else ():
        held = table.sheet.cell(row, "voucher_id")
        is_dressed = voucher_key(held) in free
        number = voucher_key(held if is_dressed else "".join(re.findall("[0-9]+", record.voucher_id)[-1:]))
        if key not in saved and number in free:
            before = saved[number].record
            same_day = before.installed_on == record.installed_on
            same_work = all(getattr(before, n) == getattr(record, n) for n in ("old_device", "new_device", "amount"))
            if (any if is_dressed else all)((same_day, same_work)):
                found[key] = number
                free.remove(number)
    return found


def _over(before: VoucherData, given: VoucherData, columns: Collection[str], is_voided: bool) -> VoucherData:
    values = {
        name: getattr(before, name) for name in VoucherData._fields if name == "voucher_id" or name not in columns
    }
    both = ((each.priority, each.other_priorities) for each in (before, given))
    values["priority"], values["other_priorities"] = priorities.over(next(both), next(both), columns)
    for side in ("old", "new"):
        # With no column of its own, stove or insert follows the device's wording where that says or the device differs.
        form, device = f"{side}_form", f"{side}_device"
        if getattr(given, form) or getattr(given, device) != getattr(before, device):
            values.pop(form, None)
    merged = given._replace(**values)
    is_told = is_voided or "status" in columns or "stage" in columns
    return merged.at_stage(
        given.stage if is_told else stage_after_date_change(before.stage, before.stage_by_dates, merged.stage_by_dates)
    )


def _totals(funds: VoucherFunds) -> list[Figure]:
    """As the ledger's own page has them, with any opening balance."""
    benefits = funds.benefits_of(*SPENT_STAGES)
    dollars = {"Spent": funds.spent, "Promised": funds.promised, "Free to issue": funds.free}
    return [*benefits.results, *(Figure(Measure(name, name, "", "money"), value) for name, value in dollars.items())]


def _slot(user: User, project: Project) -> str:
    return f"import-batch:{user.pk}:{project.reference}"


def hold(
    user: User, project: Project, found: Plan, choices: Choices, remarks: str = "", token: UUID | None = None
) -> UUID:
    """Keeps the plan until it is confirmed, in place of this person's last one for the project."""
    token = token or uuid4()
    batch = found.batch()
    summary = f"Imported a file: {len(found.new):,} new, {found.changes - len(found.new):,} changed{remarks}"
    if found.differences:
        taken = sum(each.mark in choices.taken for each in found.differences)
        kept = len(found.differences) - taken
        summary += f". Where it differed from the site, kept the site's in {kept:,} and took the file's in {taken:,}"
    cache.set(_slot(user, project), (token, found.seen_change, summary, choices, batch, found.shortfall), WAITS_SECONDS)
    return token


@transaction.atomic
def confirm(user: User, project: Project, token: UUID, reason: str = "") -> LedgerChange:
    standings.lock(project)
    if made := project.ledger_changes.filter(token=token).first():
        if made.reason != reason:
            raise RefusedError("This file was imported already, with another reason.")
        if made.number in undone_changes(project):
            raise RefusedError("That import has been undone. To import the file again, choose it again.")
        return made  # a repeated click
    held = cache.get(_slot(user, project))
    if held is None or held[0] != token:
        raise RefusedError(OUT_OF_DATE)
    _, seen_change, summary, choices, batch, shortfall = held
    change = writing.write(
        user,
        project,
        batch,
        token=token,
        summary=summary,
        reason=reason,
        seen_change=seen_change,
        beyond_free=shortfall,
        source=LedgerChange.Source.IMPORT,
    )
    remember(project.district, KIND, choices)
    cache.delete(_slot(user, project))
    return change
