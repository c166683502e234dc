"""A project's summary: the figures on its page, and its PDF."""

import hashlib
from dataclasses import dataclass

from django.utils import timezone

from projects.models import Action, Estimate, Event, Project, StoredReport
from projects.reports.charts import Chart, achieved_chart, ghg_chart
from projects.standing import Standing
from quantifier.methods.comparison import Comparison, compare
from quantifier.methods.woodsmoke import Benefits
from quantifier.pdf import render_pdf


@dataclass(frozen=True)
class Summary:
    project: Project
    application: Estimate
    report: Estimate | None
    contact: Estimate
    awarded: Benefits
    implemented: Benefits | None
    comparison: Comparison | None
    chart: Chart

    @property
    def headline(self) -> Benefits:
        return self.implemented or self.awarded

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(self.awarded.notes + self.headline.notes))


def summarize(project: Project, standing: Standing, preview: Estimate | None = None) -> Summary:
    """What counts now, or what would if `preview` were approved."""
    application, report = standing.application, standing.report
    if preview:
        application, report = (application, preview) if preview.is_report else (preview, report)
    assert application, "only a discarded project has no application, and nobody can see one"
    awarded = application.benefits()
    implemented = report.benefits() if report else None
    comparison = compare(awarded, implemented) if implemented else None
    return Summary(
        project=project,
        application=application,
        report=report,
        contact=report if report and report.number > application.number else application,
        awarded=awarded,
        implemented=implemented,
        comparison=comparison,
        chart=achieved_chart(comparison) if comparison else ghg_chart(awarded),
    )


def store_summary(estimate: Estimate) -> None:
    content = _print(estimate)
    StoredReport.objects.create(estimate=estimate, content=content, sha256=hashlib.sha256(content).hexdigest())


def summary_pdf(estimate: Estimate) -> bytes:
    """An approved estimate's PDF is never printed again. Any other is printed now, and marked as not approved."""
    if estimate.status == Estimate.Status.APPROVED:
        return bytes(estimate.stored_report.content)
    return _print(estimate)


def filename(estimate: Estimate) -> str:
    revision = f"revision-{estimate.revision}" if estimate.revision else "draft"
    return f"{estimate.project.reference}-{estimate.kind.replace(' ', '-')}-{revision}.pdf"


def _print(estimate: Estimate) -> bytes:
    project = estimate.project
    approvals = Event.objects.filter(
        estimate__project=project,
        estimate__status=Estimate.Status.APPROVED,
        action__in=[Action.SUBMIT, Action.APPROVE],
    )
    context = {
        "estimate": estimate,
        "project": project,
        "summary": summarize(project, Standing.of(project), estimate),
        "approvals": approvals.select_related("estimate").order_by("estimate__number", "pk"),
        "approval": approvals.filter(estimate=estimate).last(),
        "printed_at": timezone.now(),
    }
    return render_pdf("pdf/summary.html", context)
