"""Reading and exporting vouchers: the district's ledger, and what a report covered."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from projects.ledger import households
from projects.ledger.attention import Chore, chores, failing, flags, glance
from projects.ledger.checks import checks, spending_findings
from projects.ledger.filters import VoucherFilter
from projects.ledger.moves import MOVES, ON_MANY, good_through
from projects.ledger.opening import Opening
from projects.ledger.reading import Ledger
from projects.models import Estimate, Project
from projects.programs.vouchers import Check, Kind
from projects.standing import Standing, access
from quantifier.accounts.access import SignedInRequest
from quantifier.california import PRIORITIES
from quantifier.spreadsheets.cells.stages import ACTIVE, INSTALLED, PAID, STAGES, WAITING
from quantifier.spreadsheets.tables import voucher_sheets
from quantifier.spreadsheets.tables.vouchers.households import Details, detail_columns
from quantifier.web.downloads import download

_WRITERS = {"csv": voucher_sheets.ledger_csv, "xlsx": voucher_sheets.ledger_xlsx}
_NEXT_IN_LINE = 3


def own_awarded_project(request: SignedInRequest, reference: str) -> tuple[Project, Estimate]:
    return access.get_own_awarded_project(request.user, reference)


@dataclass(frozen=True)
class Listing:
    ledger: Ledger
    standing: Standing
    award: Estimate
    checks: list[Check]
    chores: Sequence[Chore]
    filters: VoucherFilter

    @property
    def vouchers(self) -> QuerySet[Any]:
        return self.filters.apply(self.ledger.counted() if self.ledger.report else self.ledger.every())

    def described(self, vouchers: QuerySet[Any]) -> list[Any]:
        """For showing. On the district's own ledger each has its `details`, and its `faults` with their messages."""
        project, is_own = self.ledger.project, self.ledger.report is None
        if is_own:
            vouchers = vouchers.annotate(flags=flags(list(map(failing, self.checks))))
        found, rules = list(vouchers), self.award.program.vouchers
        details = households.details_of(project, [each.key for each in found]) if is_own else {}
        for each in found:
            failed = (check for check, fails in zip(self.checks, each.flags, strict=True) if fails) if is_own else ()
            each.faults = [(check, check.message(each)) for check in failed]
            each.details, each.what = details.get(each.key), rules.name(Kind.of(each))
            each.good_through = good_through(each, project.round)
        return found


def listing(request: SignedInRequest, reference: str, number: int | None = None) -> Listing:
    if number is None:
        project, standing = access.get_own_ledger(request.user, reference)
        ledger = Ledger.now(project)
    elif covered := Ledger.of(access.get_estimate(request.user, reference, number)):
        ledger, standing = covered, Standing.of(covered.project)
    else:
        raise Http404
    project, report, award = ledger.project, ledger.report, standing.award
    assert award, "only a project with an award has a ledger"
    # What the district's other projects hold is its own business.
    made = [check for check in checks(ledger, award) if report is None or report.is_draft or not check.is_error]
    made += [] if report else households.same_address(project)
    to_do = [] if report else chores(project.round, timezone.localdate())
    filters = VoucherFilter(
        request.GET,
        factor_set=(report or award).factor_set.load(),
        checks=made,
        with_void=report is None,
        chores=to_do,
        own=None if report else project,
    )
    return Listing(ledger, standing, award, made, to_do, filters)


def voucher_list(request: SignedInRequest, reference: str, number: int | None = None) -> HttpResponse:
    found = listing(request, reference, number)
    ledger, filters = found.ledger, found.filters
    report = ledger.report
    context: dict[str, Any] = {"opening": Opening.from_json(report.opening_balance)} if report else _at_a_glance(found)
    if filters.narrows or number is not None:
        active = Q(status=ACTIVE)
        context["totals"] = found.vouchers.aggregate(
            listed=Count("pk"),
            active=Sum(Coalesce("units", 1), filter=active, default=0),
            paid=Sum("amount", filter=active, default=0),
        )
    in_order = filters.in_order(found.vouchers)
    paginator = Paginator(in_order.values_list("pk", flat=True), 50)
    paginator.count = context["totals"]["listed"]
    page = paginator.get_page(request.GET.get("page"))
    # The page's vouchers are found first, so that only they are checked.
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


def _headings(found: Listing) -> list[tuple[str, str, str]]:
    """Each column's label, what it sorts by, and which way it is sorted now."""
    program, sort = found.award.program, found.filters.sorted_by
    labels = {"voucher": "Voucher", **({"installed": "Installed"} if found.ledger.report else {"stage": "Stage"})}
    labels |= {"kind": "For", "place": "Place", **({"priority": "Priority"} if program.has_priorities else {})}
    labels |= {"destroyed": f"Old {program.vouchers.thing}", "amount": "Amount"}
    return [(label, key, {key: "ascending", f"-{key}": "descending"}.get(sort, "")) for key, label in labels.items()]


def _at_a_glance(found: Listing) -> dict[str, Any]:
    is_first_view = not found.filters.narrows
    seen = glance(found.ledger, found.standing, *((found.chores, found.checks) if is_first_view else ((), ())))
    funds = seen.funds
    waiting = found.filters.in_order(found.ledger.in_force().filter(stage=WAITING), "applied")
    return {
        "funds": funds,
        "glance": seen,
        "next_in_line": waiting.values_list("pk", "voucher_id")[:_NEXT_IN_LINE],
        "overspent": spending_findings(funds.spent, found.award) * is_first_view,
        "stages": [(stage, label, funds.vouchers(stage)) for stage, label in STAGES.items()],
        "has_vouchers": bool(funds.groups),
        "moves": {name: MOVES[name].button for name in ON_MANY},
        "totals": {
            "listed": funds.vouchers(*STAGES),
            "active": sum(line.number for line in funds.lines(INSTALLED, PAID)),
            "paid": funds.dollars(INSTALLED, PAID),
        },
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
