"""Reading vouchers: the district's ledger, and what a report covered."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from projects.ledger import households, searches
from projects.ledger.checks import checks, spending_findings
from projects.ledger.filters import VoucherFilter
from projects.ledger.funds import VoucherFunds
from projects.ledger.moves import MOVES, ON_MANY
from projects.ledger.opening import OpeningBalance
from projects.ledger.reading import PER_PAGE, Ledger
from projects.ledger.selection import VoucherSelection
from projects.ledger.summary import (
    Failure,
    LedgerSummary,
    VoucherMatches,
    district_checks,
    failures,
    good_through,
    summarize_ledger,
    tasks_of,
    with_faults,
)
from projects.ledger.undoing import undo_blocker
from projects.models import Estimate, LedgerChange, Project
from projects.programs.vouchers import Check, VoucherType
from projects.state import ProjectState, permissions
from quantifier.accounts.permissions import SignedInRequest
from quantifier.california import PRIORITIES
from quantifier.vouchers.stages import DENIED, SHOWN_LABELS, STAGE_LABELS, VoucherStage, VoucherStatus
from quantifier.web.kept_input import form_data

_IMPORT = LedgerChange.Source.IMPORT


def own_awarded_project(request: SignedInRequest, reference: str) -> tuple[Project, Estimate]:
    return permissions.get_own_awarded_project(request.user, reference)


@dataclass(frozen=True)
class Listing:
    ledger: Ledger
    standing: ProjectState
    award: Estimate
    checks: Sequence[Check]
    filters: VoucherFilter

    @cached_property
    def summary(self) -> LedgerSummary | None:
        """The summary of the district's own ledger. None for a report's."""
        return None if self.ledger.report else summarize_ledger(self.ledger, self.standing, self.checks)

    @cached_property
    def vouchers(self) -> QuerySet[Any]:
        return self.filters.apply(self.ledger.counted() if self.ledger.report else self.ledger.every())

    def described(self, vouchers: QuerySet[Any], failed: Sequence[Failure] | None = None) -> list[Any]:
        """The vouchers, ready to show. On the district's own ledger each has its `details` and its `faults`.

        `failed` saves checking them again, where the whole ledger has just been checked.
        """
        project = self.ledger.project
        is_own = not self.ledger.report
        rules = self.award.program.vouchers
        if failed is None:
            failed = failures(vouchers, self.checks) if is_own else ()
        found = with_faults(vouchers, failed)
        details = households.details_of(project, [each.key for each in found]) if is_own and found else {}
        for each in found:
            each.details = details.get(each.key)
            each.what = rules.name(VoucherType.of(each))
            each.good_through = good_through(each, project.round)
        return found


def listing(request: SignedInRequest, reference: str, number: int | None = None) -> Listing:
    """The district's own ledger or, with a `number`, what that report covered."""
    if number is None:
        project, standing = permissions.get_own_ledger(request.user, reference)
        return listing_of(request, Ledger.now(project, standing=standing), standing)
    ledger = Ledger.of(permissions.get_estimate(request.user, reference, number))
    if ledger is None:
        raise Http404
    return listing_of(request, ledger, ProjectState.of(ledger.project))


def listing_of(request: SignedInRequest, ledger: Ledger, standing: ProjectState) -> Listing:
    project = ledger.project
    report = ledger.report
    award = standing.award
    assert award, "only a project with an award has a ledger"
    made = _checks_of_report(ledger, report, award) if report else district_checks(ledger, standing)
    filters = VoucherFilter(
        searches.with_text(request.user, project.reference, request.GET),
        factor_set=(report or award).factor_set.load(),
        checks=made,
        with_void=report is None,
        chores=() if report else tasks_of(project),
        own=None if report else project,
    )
    return Listing(ledger, standing, award, made, filters)


def _checks_of_report(ledger: Ledger, report: Estimate, award: Estimate) -> list[Check]:
    """A report that was submitted had no errors, and what the district's other projects hold is its own business."""
    made = (check for check in checks(ledger, award) if not check.stages or VoucherStage.INSTALLED in check.stages)
    return [check for check in made if report.is_draft or not check.is_error]


def voucher_list(request: SignedInRequest, reference: str, number: int | None = None) -> HttpResponse:
    found = listing(request, reference, number)
    ledger = found.ledger
    filters = found.filters
    project = ledger.project
    report = ledger.report
    if (sent := form_data(request)) is not None:
        return redirect(_address_of_search(request, found, sent))
    # The page's links are made from this.
    request.GET = searches.without_text(request.user, project.reference, request.GET)  # type: ignore[assignment]
    context = _summary_context(ledger, found.summary) if found.summary else {}
    context["opening"] = report and OpeningBalance.from_json(report.opening_balance)
    context["totals"] = _totals(found)
    paginator: Any = Paginator(filters.in_order(found.vouchers).values_list("pk", flat=True), PER_PAGE)
    paginator.count = context["totals"]["listed"]
    page = paginator.get_page(request.GET.get("page"))
    # The page's vouchers are found first, so that only their priorities are looked up.
    failed = found.summary.failures if found.summary else ()
    by_row = {each.pk: each for each in found.described(ledger.every().filter(pk__any=list(page)), failed)}
    shown = [by_row[pk] for pk in page]
    context |= {
        "project": project,
        "standing": found.standing,
        "award": found.award,
        "report": report,
        "filters": filters,
        "page": page,
        "rows": [(voucher, PRIORITIES[voucher.priority_counted]) for voucher in shown],
        "headings": _headings(found),
        "unsorted": "".join(
            f"{urlencode({n: v})}&" for n in filters.fields if (v := request.GET.get(n)) and n != "sort"
        ),
    }
    if not report:
        context |= _selected(found, VoucherSelection.of(project, request.GET), shown)
        context["asks_about_households"] = not context["has_vouchers"] and households.is_undecided(project.district)
        last_import = project.ledger_changes.filter(number=ledger.change, source=_IMPORT).first()
        context["last_import"] = last_import if last_import and not undo_blocker(last_import) else None
    return render(request, "ledger/list.html", context)


def _address_of_search(request: SignedInRequest, found: Listing, sent: QueryDict) -> str:
    query = QueryDict(mutable=True)
    query.update({name: str(sent[name]) for name in found.filters.fields if sent.get(name)})
    safe = searches.without_text(request.user, found.ledger.project.reference, query)
    return f"{request.path}?{safe.urlencode()}#vouchers"


def _selected(found: Listing, selection: VoucherSelection, shown: Sequence[Any]) -> dict[str, Any]:
    elsewhere = selection.on_other_pages(shown)
    context = {
        "selection": selection,
        "selected": 0,
        "selected_amount": 0,
        "ticked": [str(voucher.pk) for voucher in shown if selection.has(voucher)],
        "shown": [voucher.pk for voucher in shown],
        "elsewhere": elsewhere,
    }
    if selection.is_all or selection.named:
        every = found.ledger.every()
        dollars = Sum("amount", default=0)
        context |= selection.among(every, found.vouchers).aggregate(selected=Count("pk"), selected_amount=dollars)
        keys_elsewhere = [key for key, pk in selection.named.items() if pk in elsewhere]
        context |= every.filter(key__any=keys_elsewhere).aggregate(elsewhere_amount=dollars)
    return context


def _totals(found: Listing) -> dict[str, Any]:
    return found.vouchers.aggregate(
        listed=Count("pk"),
        dollars=Sum("amount", default=0),
        active=Sum(Coalesce("units", 1), filter=Q(status=VoucherStatus.ACTIVE), default=0),
        paid=Sum("amount", filter=Q(status=VoucherStatus.ACTIVE), default=0),
    )


def _headings(found: Listing) -> list[tuple[str, str, str]]:
    """Each column's label, what it sorts by, and which way it is sorted now."""
    program = found.award.program
    labels = {
        "voucher": "Voucher",
        "installed": "Installed",
        "stage": "Status",
        "kind": "Replacement",
        "place": "County",
        "priority": "Priority population",
        "retailer": "Retailer",
        "destroyed": f"Old {program.vouchers.thing}",
        "amount": "Amount",
    }
    for key in ("stage", "retailer") if found.ledger.report else ("installed", "destroyed"):
        del labels[key]
    if not program.has_priorities:
        del labels["priority"]
    sort = found.filters.sorted_by
    return [(label, key, {key: "ascending", f"-{key}": "descending"}.get(sort, "")) for key, label in labels.items()]


def _offers(task: VoucherMatches) -> list[tuple[str, str]]:
    """A task's moves, each with the words for making it with all of its vouchers."""
    them = {1: "it", 2: "both"}.get(task.count, f"all {task.count:,}")
    return [(name, MOVES[name].label.format(them)) for name in task.what.moves]


def _statuses(ledger: Ledger, funds: VoucherFunds) -> list[tuple[str, str, int]]:
    """Each status with its label and count. Denied is there only once a voucher is."""
    counts = {stage: funds.vouchers(stage) for stage in STAGE_LABELS}
    if denied := ledger.in_force().exclude(denied="").count():
        counts[VoucherStage.CANCELLED] -= denied
        counts[DENIED] = denied
    return [(status, SHOWN_LABELS[status], count) for status, count in counts.items()]


def _summary_context(ledger: Ledger, seen: LedgerSummary) -> dict[str, Any]:
    funds = seen.funds
    return {
        "funds": funds,
        "chores": [(each, _offers(each)) for each in seen.chores if each.count],
        "failed": [each for each in seen.checks if each.count],
        "has_to_do": any(each.count and each.what.code != "in-line" for each in (*seen.chores, *seen.checks)),
        "overspent": spending_findings(funds.spent, funds.award),
        "stages": _statuses(ledger, funds),
        "has_vouchers": bool(funds.groups),
        "moves": {name: MOVES[name].button for name in ON_MANY},
    }
