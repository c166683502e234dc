"""A ledger's exports, and the blank template."""

from django.http import HttpResponse
from django.utils import timezone

from projects.ledger import households
from projects.ledger.versions import VERSION, version_of
from projects.ledger.views.listing import listing, own_awarded_project
from quantifier.accounts.permissions import SignedInRequest
from quantifier.spreadsheets.tables import voucher_sheets
from quantifier.spreadsheets.tables.vouchers.households import detail_columns
from quantifier.vouchers.households import HouseholdDetails
from quantifier.web.downloads import download

_WRITERS = {"csv": voucher_sheets.ledger_csv, "xlsx": voucher_sheets.ledger_xlsx}


def export(request: SignedInRequest, reference: str, kind: str, number: int | None = None) -> HttpResponse:
    found = listing(request, reference, number)
    project = found.ledger.project
    keys = found.award.program.vouchers.layout.exported
    vouchers = (
        found.filters.in_order(found.vouchers)
        if found.filters.sorted_by
        else found.vouchers.order_by("installed_on", "key")
    )
    # Only the district's own copy has its notes and households.
    more = [each.key for each in detail_columns(project.district.keeps_households) if number is None]
    details = households.details_of(project) if more else {}
    none = HouseholdDetails()
    version = {VERSION.key: version_of(found.ledger)} if number is None else {}
    rows = (
        (*row, *details.get(key, none)[: len(more)], *version.values())
        for key, *row in vouchers.values_list("key", *keys).iterator(chunk_size=10_000)
    )
    return download(_WRITERS[kind](rows, [*keys, *more, *version]), f"{reference}-vouchers.{kind}")


def template(request: SignedInRequest, reference: str) -> HttpResponse:
    project, award = own_awarded_project(request, reference)
    columns = award.program.vouchers.layout.columns(award.factor_set.load(), timezone.localdate())
    more = detail_columns(project.district.keeps_households)
    # One column for where a voucher stands is enough to fill in.
    blank = voucher_sheets.voucher_template([*(each for each in columns if each.key != "stage"), *more])
    return download(blank, "voucher-template.xlsx")
