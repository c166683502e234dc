"""A project in two pages at most, for a district's board. It is printed when asked for, and never stored."""

from datetime import date

from projects.ledger.progress import reach
from projects.ledger.reading import Ledger
from projects.reports.summary import summarize
from projects.standing.approved import NOTHING, as_it_stood
from projects.standing.past import Seen
from quantifier.pdf import render_pdf


def brief_pdf(seen: Seen) -> bytes:
    project, program, summary = seen.project, seen.project.program, summarize(seen.project, seen.standing)
    approved = as_it_stood(project, seen.timeline, seen.as_of or date.max)
    ledger = Ledger.of(summary.report) if program.has_priorities else None
    context = {
        "program": program,
        "folder": program.templates,
        "summary": summary,
        "glance": [(row, "") for row in summary.glance[1:]],
        "spent": approved.spent if approved else NOTHING,
        "returned": approved.returned if approved else NOTHING,
        "share": reach(ledger).priority.of_funds if ledger else None,
    }
    return render_pdf("reports/brief.html", vars(seen) | context)
