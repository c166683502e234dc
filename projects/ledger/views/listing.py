"""Reading and exporting vouchers: the district's ledger, and what a report covered."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from projects.ledger import households
from projects.ledger.attention import Found, Glance, good_through
from projects.ledger.checks import checks, spending_findings
from projects.ledger.digest import glance
from projects.ledger.filters import VoucherFilter
from projects.ledger.moves import MOVES, ON_MANY
from projects.ledger.opening import Opening
from projects.ledger.reading import PER_PAGE, Ledger
from projects.models import Estimate, Project, VoucherFault
from projects.programs.vouchers import Kind
from projects.standing import Standing, access
from quantifier.accounts.access import SignedInRequest
from quantifier.california import PRIORITIES
from quantifier.spreadsheets.cells.stages import ACTIVE, INSTALLED, PAID, STAGES
from quantifier.spreadsheets.tables import voucher_sheets
from quantifier.spreadsheets.tables.vouchers.households import Details, detail_columns
from quantifier.web.downloads import download

_WRITERS = {"csv": voucher_sheets.ledger_csv, "xlsx": voucher_sheets.ledger_xlsx}


def own_awarded_project(request: SignedInRequest, reference: str) -> tuple[Project, Estimate]:
    return access.get_own_awarded_project(request.user, reference)


@dataclass(frozen=True)
class Listing:
    ledger: Ledger
    standing: Standing
    award: Estimate
    glance: Glance | None
    """Of the district's own ledger."""
    filters: VoucherFilter

    @cached_property
    def vouchers(self) -> QuerySet[Any]:
        return self.filters.apply(self.ledger.counted() if self.ledger.report else self.ledger.every())

    def described(self, vouchers: QuerySet[Any]) -> list[Any]:
        """For showing. On the district's own ledger each has its `details`, and its `faults` with their messages."""
        project, found, rules = self.ledger.project, list(vouchers), self.award.program.vouchers
        details, said = {}, {}
        if self.glance and found:
            details = households.details_of(project, [each.key for each in found])
            rows = VoucherFault.objects.filter(voucher__pk__any=[each.pk for each in found])
            said = {(pk, code): message for pk, code, message in rows.values_list("voucher", "code", "message")}
        failed = [each.what for each in self.glance.checks if each.count] if self.glance else []
        for each in found:
            each.faults = [(check, said[each.pk, check.code]) for check in failed if (each.pk, check.code) in said]
            each.details, each.what = details.get(each.key), rules.name(Kind.of(each))
            each.good_through = good_through(each, project.round)
        return found


def listing(request: SignedInRequest, reference: str, number: int | None = None) -> Listing:
    if number is None:
        project, standing = access.get_own_ledger(request.user, reference)
        ledger = Ledger.now(project, standing=standing)
    elif covered := Ledger.of(access.get_estimate(request.user, reference, number)):
        ledger, standing = covered, Standing.of(covered.project)
    else:
        raise Http404
    project, report, award = ledger.project, ledger.report, standing.award
    assert award, "only a project with an award has a ledger"
    seen = None if report else glance(ledger, standing)
    # What the district's other projects hold is its own business.
    made = [each for each in checks(ledger, award) if report.is_draft or not each.is_error] if report else []
    filters = VoucherFilter(
        request.GET,
        factor_set=(report or award).factor_set.load(),
        checks=[each.what for each in seen.checks] if seen else made,
        with_void=report is None,
        chores=[each.what for each in seen.chores] if seen else (),
        own=None if report else project,
    )
    return Listing(ledger, standing, award, seen, filters)


def voucher_list(request: SignedInRequest, reference: str, number: int | None = None) -> HttpResponse:
    found = listing(request, reference, number)
    ledger, filters = found.ledger, found.filters
    report = ledger.report
    context = _at_a_glance(found.glance) if found.glance else {}
    context["opening"] = report and Opening.from_json(report.opening_balance)
    context["totals"] = _totals(found)
    if found.glance and not request.GET:
        paginator: Any = Paginator(found.glance.newest, PER_PAGE)
    else:
        paginator = Paginator(filters.in_order(found.vouchers).values_list("pk", flat=True), PER_PAGE)
    paginator.count = context["totals"]["listed"]
    page = paginator.get_page(request.GET.get("page"))
    # The page's vouchers are found first, so that only their priorities are looked up.
    shown = {each.pk: each for each in found.described(ledger.every().filter(pk__any=list(page)))}
    context |= {
        "project": ledger.project,
        "award": found.award,
        "report": ledger.report,
        "filters": filters,
        "page": page,
        "rows": [(shown[pk], PRIORITIES[shown[pk].priority_counted]) for pk in page],
        "ticked": request.GET.getlist("voucher"),
        "headings": _headings(found),
        "unsorted": "".join(
            f"{urlencode({n: v})}&" for n in filters.fields if (v := request.GET.get(n)) and n != "sort"
        ),
    }
    return render(request, "ledger/list.html", context)


def _totals(found: Listing) -> dict[str, Any]:
    chosen = {
        name: value for name in found.filters.fields if (value := found.filters.data.get(name)) and name != "sort"
    }
    if found.glance and set(chosen) <= {"stage"} and found.filters.is_valid():
        funds, stages = found.glance.funds, list(chosen.values() or STAGES)
        counted = funds.lines(*{INSTALLED, PAID}.intersection(stages))
        active, paid = sum(line.number for line in counted), sum(line.amount for line in counted)
        return {"listed": funds.vouchers(*stages), "active": active, "paid": paid}
    return found.vouchers.aggregate(
        listed=Count("pk"),
        active=Sum(Coalesce("units", 1), filter=Q(status=ACTIVE), default=0),
        paid=Sum("amount", filter=Q(status=ACTIVE), default=0),
    )


def _headings(found: Listing) -> list[tuple[str, str, str]]:
    """Each column's label, what it sorts by, and which way it is sorted now."""
    program, sort = found.award.program, found.filters.sorted_by
    labels = {"voucher": "Voucher", **({"installed": "Installed"} if found.ledger.report else {"stage": "Stage"})}
    labels |= {"kind": "For", "place": "Place", **({"priority": "Priority"} if program.has_priorities else {})}
    labels |= {"destroyed": f"Old {program.vouchers.thing}", "amount": "Amount"}
    return [(label, key, {key: "ascending", f"-{key}": "descending"}.get(sort, "")) for key, label in labels.items()]


def _offers(chore: Found) -> list[tuple[str, str]]:
    """Its moves, each with the words for making it with all of its vouchers."""
    them = {1: "it", 2: "both"}.get(chore.count, f"all {chore.count:,}")
    return [(name, MOVES[name].label.format(them)) for name in chore.what.moves]


def _at_a_glance(seen: Glance) -> dict[str, Any]:
    funds = seen.funds
    return {
        "funds": funds,
        "chores": [(each, _offers(each)) for each in seen.chores if each.count],
        "failed": [each for each in seen.checks if each.count],
        "next_in_line": seen.next_in_line,
        "overspent": spending_findings(funds.spent, funds.award),
        "stages": [(stage, label, funds.vouchers(stage)) for stage, label in STAGES.items()],
        "has_vouchers": bool(funds.groups),
        "moves": {name: MOVES[name].button for name in ON_MANY},
    }


def export(request: SignedInRequest, reference: str, kind: str, number: int | None = None) -> HttpResponse:
    found = listing(request, reference, number)
    project, keys = found.ledger.project, found.award.program.vouchers.layout.exported
    vouchers = (
        found.filters.in_order(found.vouchers)
        if found.filters.sorted_by
        else found.vouchers.order_by("installed_on", "key")
    )
    # Only the district's own copy has its notes and households.
    more = [each.key for each in detail_columns(project.district.keeps_households) if number is None]
    details, none = households.details_of(project) if more else {}, Details()
    rows = (
        (*row, *details.get(key, none)[: len(more)])
        for key, *row in vouchers.values_list("key", *keys).iterator(chunk_size=10_000)
    )
    return download(_WRITERS[kind](rows, [*keys, *more]), f"{reference}-vouchers.{kind}")


def template(request: SignedInRequest, reference: str) -> HttpResponse:
    project, award = own_awarded_project(request, reference)
    columns = award.program.vouchers.layout.columns(award.factor_set.load(), timezone.localdate())
    more = detail_columns(project.district.keeps_households)
    # One column for where a voucher stands is enough to fill in.
    blank = voucher_sheets.voucher_template([*(each for each in columns if each.key != "stage"), *more])
    return download(blank, "voucher-template.xlsx")


def history(request: SignedInRequest, reference: str) -> HttpResponse:
    project, _ = own_awarded_project(request, reference)
    page = Paginator(project.ledger_changes.all(), 50).get_page(request.GET.get("page"))
    return render(request, "ledger/history.html", {"project": project, "page": page})
