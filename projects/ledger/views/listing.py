"""Reading and exporting vouchers: the district's ledger, and what a report covered."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet, Sum
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.functional import SimpleLazyObject

from projects.ledger.checks import Check, checks, findings_stamp, spending_findings, voucher_findings
from projects.ledger.forms import VoucherFilter
from projects.ledger.reading import Ledger
from projects.models import Estimate, Project
from projects.standing import Standing, access
from quantifier.accounts.access import SignedInRequest
from quantifier.california import PRIORITIES
from quantifier.spreadsheets.tables import voucher_sheets
from quantifier.spreadsheets.tables.vouchers import ACTIVE, voucher_columns
from quantifier.web.downloads import download

_WRITERS: dict[str, Callable[[Iterable[Sequence[object]]], bytes]] = {
    "csv": voucher_sheets.ledger_csv,
    "xlsx": voucher_sheets.ledger_xlsx,
}


def own_awarded_project(request: SignedInRequest, reference: str) -> tuple[Project, Estimate]:
    return access.get_own_awarded_project(request.user, reference)


@dataclass(frozen=True)
class _Listing:
    ledger: Ledger
    award: Estimate
    report: Estimate | None
    checks: list[Check]
    filters: VoucherFilter
    vouchers: QuerySet[Any]


def _listing(request: SignedInRequest, reference: str, number: int | None) -> _Listing:
    report = None if number is None else access.get_estimate(request.user, reference, number)
    if report is None:
        project, award = own_awarded_project(request, reference)
        ledger = Ledger.now(project)
    elif (covered := Ledger.of(report)) and (current := Standing.of(report.project).award):
        ledger, award = covered, current
    else:
        raise Http404
    # What the district's other projects hold is its own business.
    offered = [check for check in checks(ledger, award) if report is None or report.is_draft or not check.is_error]
    factor_set = (report or award).factor_set.load()
    filters = VoucherFilter(request.GET, factor_set=factor_set, checks=offered, with_void=report is None)
    return _Listing(
        ledger, award, report, offered, filters, filters.apply(ledger.counted() if report else ledger.every())
    )


def voucher_list(request: SignedInRequest, reference: str, number: int | None = None) -> HttpResponse:
    found = _listing(request, reference, number)
    active = Q(status=ACTIVE)
    totals = found.vouchers.aggregate(
        listed=Count("pk"), active=Count("pk", filter=active), paid=Sum("amount", filter=active, default=0)
    )
    paginator = Paginator(found.vouchers.order_by("-installed_on", "-key"), 50)
    paginator.count = totals["listed"]
    page = paginator.get_page(request.GET.get("page"))
    context: dict[str, Any] = {
        "project": found.ledger.project,
        "award": found.award,
        "report": found.report,
        "filters": found.filters,
        "page": page,
        "rows": SimpleLazyObject(lambda: [(voucher, PRIORITIES[voucher.priority_counted]) for voucher in page]),
        "ledger": found.ledger,
        # A filter may ask about the round's rules or other projects, which can change while the ledger does not.
        "keep_for": 0 if found.filters.has_changed() else None,
        "keep_checks_for": 0,
        "totals": totals,
    }
    if found.report is None and not found.filters.has_changed():
        context["findings"] = SimpleLazyObject(
            lambda: (
                voucher_findings(found.ledger, found.award, found.checks)
                + spending_findings(totals["paid"], found.award)
            )
        )
        context |= {"rests_on": findings_stamp(found.ledger, found.award), "keep_checks_for": None}
    return render(request, "ledger/list.html", context)


def export(request: SignedInRequest, reference: str, kind: str, number: int | None = None) -> HttpResponse:
    found = _listing(request, reference, number)
    rows = found.vouchers.order_by("installed_on", "key").values_list(*voucher_sheets.EXPORTED)
    return download(_WRITERS[kind](rows.iterator(chunk_size=10_000)), f"{reference}-vouchers.{kind}")


def template(request: SignedInRequest, reference: str) -> HttpResponse:
    _, award = own_awarded_project(request, reference)
    columns = voucher_columns(award.factor_set.load(), timezone.localdate())
    return download(voucher_sheets.voucher_template(columns), "voucher-template.xlsx")


def history(request: SignedInRequest, reference: str) -> HttpResponse:
    project, _ = own_awarded_project(request, reference)
    page = Paginator(project.ledger_changes.all(), 50).get_page(request.GET.get("page"))
    return render(request, "ledger/history.html", {"project": project, "page": page})
