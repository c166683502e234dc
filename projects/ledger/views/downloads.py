"""A ledger's exports, and the blank template."""

from datetime import date
from itertools import starmap
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone

from projects.ledger import households
from projects.ledger.versions import VERSION, version_of
from projects.ledger.views.listing import Listing, listing, own_awarded_project
from projects.models import Voucher
from quantifier.accounts.permissions import SignedInRequest
from quantifier.spreadsheets.tables import voucher_sheets
from quantifier.spreadsheets.tables.vouchers.households import detail_columns
from quantifier.vouchers.households import HouseholdDetails
from quantifier.web.downloads import download

_WRITERS = {"csv": voucher_sheets.ledger_csv, "xlsx": voucher_sheets.ledger_xlsx}
_FIRST = (
    "voucher_id",
    "household_name",
    "status",
    "amount",
    "old_device",
    "new_device",
    "category",
    "retailer",
    "county",
    "applied_on",
    "issued_on",
    "expires_on",
    "installed_on",
    "paid_on",
    "payment_reference",
)
"""The columns that a person looks for, in the order that their export begins with."""
_ORDER_OF_THE_REST = (
    "note",
    "household_name",
    "household_address",
    "household_phone",
    "household_email",
    VERSION.key,
    "denied",
    "denial_reason",
    "household_mailing_address",
    "household_tenure",
    "household_language",
    "household_income_proof",
)
"""The columns after a voucher's own. New ones go last, so that programs find the others where they were."""
_SAID_BY_STATUS = ("stage", "denied")


def _in_order(found: Listing) -> QuerySet[Any]:
    if found.filters.sorted_by:
        return found.filters.in_order(found.vouchers)
    return found.vouchers.order_by("installed_on", "key")


def export(request: SignedInRequest, reference: str, kind: str, number: int | None = None) -> HttpResponse:
    found = listing(request, reference, number)
    project = found.ledger.project
    keys = found.award.program.vouchers.layout.exported
    vouchers = _in_order(found)
    if number is not None:  # only the district's own copy has its notes and households
        rows = vouchers.values_list(*keys).iterator(chunk_size=10_000)
        return download(_WRITERS[kind](rows, keys), f"{reference}-vouchers.{kind}")

    private = [each.key for each in detail_columns(project.district.keeps_households)]
    more = sorted([*private, VERSION.key, "denied"], key=_ORDER_OF_THE_REST.index)
    details = households.details_of(project)
    version = version_of(found.ledger)

    def row(key: str, denied: str, *values: object) -> list[object]:
        rest = details.get(key, HouseholdDetails())._asdict() | {VERSION.key: version, "denied": denied}
        return [*values, *(rest[name] for name in more)]

    own_rows = starmap(row, vouchers.values_list("key", "denied", *keys).iterator(chunk_size=10_000))
    return download(_WRITERS[kind](own_rows, [*keys, *more]), f"{reference}-vouchers.{kind}")


def export_for_people(request: SignedInRequest, reference: str, number: int | None = None) -> HttpResponse:
    found = listing(request, reference, number)
    project = found.ledger.project
    is_own = number is None
    factor_set = (found.ledger.report or found.award).factor_set.load()
    columns = [
        each
        for each in project.program.vouchers.layout.columns(factor_set, date.max)
        if each.key not in _SAID_BY_STATUS
    ]
    if is_own:  # only the district's own copy has its notes and households
        columns += [*detail_columns(project.district.keeps_households), VERSION]
    columns.sort(key=lambda column: _FIRST.index(column.key) if column.key in _FIRST else len(_FIRST))
    details = households.details_of(project) if is_own else {}

    def row(voucher: Voucher) -> list[object]:
        values = voucher.record._asdict() | details.get(voucher.key, HouseholdDetails())._asdict()
        values |= {"status": voucher.record.shown_status, VERSION.key: version_of(found.ledger)}
        return [values[column.key] for column in columns]

    rows = map(row, _in_order(found).iterator(chunk_size=10_000))
    return download(voucher_sheets.readable_xlsx(rows, columns), f"{reference}-voucher-list.xlsx")


def template(request: SignedInRequest, reference: str) -> HttpResponse:
    project, award = own_awarded_project(request, reference)
    columns = award.program.vouchers.layout.columns(award.factor_set.load(), timezone.localdate())
    more = detail_columns(project.district.keeps_households)
    # One column for where a voucher stands is enough to fill in.
    blank = voucher_sheets.voucher_template([*(each for each in columns if each.key not in _SAID_BY_STATUS), *more])
    return download(blank, "voucher-template.xlsx")
