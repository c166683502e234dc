"""A project in two pages at most, for a district's board. It is printed when asked for, and never stored."""

from projects.ledger.paper_reports import vouchers_of
from projects.ledger.progress import priority_reach
from projects.reports.summary import summarize
from projects.state.past import ProjectView
from quantifier.pdf import render_shared_pdf


def brief_pdf(seen: ProjectView) -> bytes:
    program = seen.project.program
    summary = summarize(seen.project, seen.standing)
    ledger = vouchers_of(summary.report) if program.has_priorities else None
    context = {
        "program": program,
        "folder": program.templates,
        "summary": summary,
        "glance": [(row, "") for row in summary.glance[1:]],
        "breakdown": summary.breakdown,
        "share": priority_reach(ledger).priority.of_funds if ledger else None,
    }
    return render_shared_pdf("reports/brief.html", vars(seen) | context)
