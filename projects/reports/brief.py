"""A project in two pages at most, for a district's board. It is printed when asked for, and never stored."""

from collections import Counter
from decimal import Decimal

from projects.ledger.funds import VoucherFunds, funds_of
from projects.ledger.paper_reports import vouchers_of
from projects.ledger.progress import priority_reach
from projects.ledger.reading import Ledger
from projects.ledger.territory import Territory
from projects.models import Estimate
from projects.reports.summary import summarize
from projects.state.past import ProjectView
from projects.waiting_list.ordering import waiting_list
from quantifier.methods.calculation import first_few
from quantifier.pdf import render_shared_pdf
from quantifier.vouchers.stages import SPENT_STAGES

_MOST_COUNTIES = 12


def brief_pdf(seen: ProjectView, *, with_ledger: bool = False) -> bytes:
    """`with_ledger` is for a reader who may know the totals of the district's ledger as it stands."""
    program = seen.project.program
    summary = summarize(seen.project, seen.standing)
    reported = vouchers_of(summary.report)
    context = {
        "program": program,
        "folder": program.templates,
        "summary": summary,
        "glance": [(row, "") for row in summary.glance[1:]],
        "breakdown": summary.breakdown,
        "share": priority_reach(reported).priority.of_funds if reported and program.has_priorities else None,
        "counties": _counties(summary.application, reported),
    }
    if with_ledger and not seen.as_of:
        for funds in funds_of([seen.standing]):
            context["waiting"] = len(waiting_list(summary.application.project.district, program.method))
            context["since"] = _since_report(funds, summary.report)
    return render_shared_pdf("reports/brief.html", vars(seen) | context)


def _counties(award: Estimate, reported: Ledger | None) -> str:
    """The counties that the project covers, each with the work reported there, the busiest first."""
    territory = Territory.of(award)
    done = Counter({county: 0 for district in territory.districts for county in district.counties})
    if reported:
        for county, tract, units in reported.counted().values_list("county", "census_tract", "units"):
            done[territory.county(county, tract) or "County not known"] += units or 1
    names = [f"{county} ({count:,})" if reported else county for county, count in done.most_common()]
    return first_few(names, _MOST_COUNTIES)


def _since_report(funds: VoucherFunds, report: Estimate | None) -> tuple[int, Decimal] | None:
    """The ledger's work and voucher spending, where they are no longer the report's."""
    if not funds.vouchers(*SPENT_STAGES):
        return None
    number = sum(line.number for line in funds.lines(*SPENT_STAGES))
    if funds.earlier:
        number += funds.earlier.count
    if report and (number, funds.spent) == (report.change_outs, report.equipment_funds):
        return None
    return number, funds.spent
