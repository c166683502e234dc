"""Importing applicants onto the waiting list, where they are in no project."""

from typing import Any
from uuid import uuid4

from django.db import transaction
from django.http import HttpResponse
from django.utils import timezone

from projects.importing.entries import EntriesTarget
from projects.importing.views import at_step
from projects.ledger import households
from projects.ledger.reading import list_ids
from projects.waiting_list import editing
from projects.waiting_list.selection import ListRequest, factor_set_for
from quantifier.accounts.models import User
from quantifier.accounts.permissions import SignedInRequest, for_staff
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.files import Opened
from quantifier.spreadsheets.opening.personal import personal_in
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.problems import WarningNote
from quantifier.spreadsheets.tables.method_files import Reading
from quantifier.spreadsheets.tables.vouchers import file_columns, read_vouchers, records
from quantifier.spreadsheets.tables.vouchers import households as household_columns
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.ids import lookalike_key, voucher_key
from quantifier.vouchers.stages import DENIED, VoucherStage

Application = tuple[VoucherData, HouseholdDetails]
_MOST_ROWS = 5000


class Applicants(EntriesTarget):
    title = "Import a waiting list"
    intro = "waiting_list/list.html#import"
    button = "Add them to the list"

    def __init__(self, user: User, asked: ListRequest) -> None:
        self.user = user
        self.asked = asked
        self.method = asked.program.method
        self.factor_set = factor_set_for(asked.district, self.method)
        self.arguments = (households.whole_district(asked.district), self.method)
        self.back = asked.url(), "Waiting list"
        self.private = household_columns.file_columns(asked.district.keeps_households)

    def url(self, step: str = "import") -> str:
        return self.asked.url(f"{step}-applicants")

    def columns(self) -> list[Column]:
        return [*file_columns(self.factor_set, timezone.localdate(), self.asked.program.vouchers.layout), *self.private]

    def stamp(self) -> object:
        return len(editing.numbers_in_use(self.asked.district, self.method)), self.asked.district.keeps_households

    def reading(self, opened: Opened, choices: Choices) -> Reading[Any]:
        layout = self.asked.program.vouchers.layout
        table = read_vouchers(opened, self.factor_set, timezone.localdate(), choices, layout=layout, more=self.private)
        faults = []
        for place, (record, details) in enumerate(_applications(table)):
            if what := personal_in(record.voucher_id, details.household_name, details.household_phone):
                faults.append(table.fault(place, "voucher_id", f"This seems to hold {what}. Use a number instead."))
        table.reject(faults)
        return Reading(_applications(table), table.notes, table=table)

    def _sorted(self, entries: list[Application]) -> tuple[list[Application], list[str], list[str]]:
        """The applications to add, the ids that the district has already, and those that are past waiting."""
        in_use = editing.numbers_in_use(self.asked.district, self.method)
        new, known, further = [], [], []
        for record, details in entries:
            if lookalike_key(voucher_key(record.voucher_id)) in in_use:
                known.append(record.voucher_id)
            elif record.shown_status in (VoucherStage.WAITING, DENIED):
                new.append((record, details))
            else:
                further.append(record.voucher_id)
        return new, known, further

    def preview(self, entries: list[Application]) -> dict[str, Any]:
        new, known, further = self._sorted(entries)
        if len(new) > _MOST_ROWS:
            return {"refusals": [f"This has {len(new):,} applicants. Import at most {_MOST_ROWS:,} at once."]}
        waiting = [record for record, _ in new if not record.denied]
        notes: list[str] = []
        if undated := [record.voucher_id for record in waiting if not record.applied_on]:
            notes.append(WarningNote(f"With no date of application, and so last on the list: {list_ids(undated)}."))
        if known:
            notes.append(f"Left as they are, since your district has these numbers already: {list_ids(known)}.")
        if further:
            notes.append(
                f"Left out, as they are not waiting. Import them into a project's ledger: {list_ids(further)}."
            )
        summary = f"It adds {len(waiting):,} waiting and {len(new) - len(waiting):,} denied."
        return {"summary": summary, "more_notes": notes, "is_unchanged": not new}

    @transaction.atomic
    def save(self, entries: list[Application], seen: Any, reason: str) -> str:
        households.lock_district(self.asked.district)
        new, known, _ = self._sorted(entries)
        editing.add(self.user, self.asked.district, self.method, new, uuid4())
        return f"Added {len(new):,}." + (f" Your district already had {list_ids(known)}." if known else "")


def _applications(table: Table) -> list[Application]:
    if "key" not in table.values:
        return []
    details = household_columns.details(table) or [{}] * len(table.rows)
    return [(record, HouseholdDetails(**cells)) for record, cells in zip(records(table), details, strict=True)]


@for_staff
def step_page(request: SignedInRequest, step: str) -> HttpResponse:
    return at_step(request, Applicants(request.user, ListRequest.of(request)), step)
