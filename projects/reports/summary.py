"""A project's summary: the figures on its page, and its PDF."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property

from django.utils import timezone
from django.utils.text import slugify

from projects.ledger.opening import OpeningBalance
from projects.ledger.paper_reports import vouchers_of
from projects.ledger.progress import progress, reported_from
from projects.models import Action, Estimate, Event, Origin, Project, Stage, UnprintedReport
from projects.models.record import COUNTING
from projects.programs import Benefits
from projects.reports.stored import stored_pdf
from projects.state import ProjectState
from projects.state.breakdown import AwardBreakdown
from quantifier import pdf
from quantifier.charts import Chart, achieved_chart, chart_of, largest_of
from quantifier.methods.comparison import Comparison, ComparisonRow, Split, compare, pair, split
from quantifier.methods.factors import caveats_among
from quantifier.methods.woodsmoke.co_benefits import CoBenefits
from quantifier.methods.woodsmoke.explanation import Appendix

_is_printed_later = ContextVar("is_printed_later", default=False)


@dataclass(frozen=True)
class SplitAgainst:
    award: Estimate
    splits: list[Split]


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
    award_before_move: Estimate | None
    """The last award on other factors than the report's, if the current award is on the same."""
    breakdown: AwardBreakdown | None = None
    """The award's parts. None unless all that it shows is approved."""

    @property
    def headline(self) -> Benefits:
        return self.implemented or self.awarded

    @cached_property
    def _beside(self) -> Comparison:
        """The awarded figures beside the implemented ones, which are zero before any report."""
        program = self.application.program
        return self.comparison or compare(self.awarded, program.vouchers.benefits([], self.awarded.factor_set))

    @property
    def results(self) -> list[ComparisonRow]:
        return [*self._beside.results, self._beside.funds[0]]

    @property
    def glance(self) -> list[ComparisonRow]:
        return [self.results[-1], *(row for row in self.results if row.measure in self.application.program.leading)]

    @property
    def planned(self) -> tuple[str, str] | None:
        """What the money and the results are called before any report."""
        if self.report:
            return None
        if self.application.status == Estimate.Status.APPROVED:
            return "awarded, none reported as spent", "awarded, none reported yet"
        return "not counted" if self.application.is_imported else "requested", "expected"

    @property
    def types_chart(self) -> Chart:
        return largest_of(f"{self.application.program.items.capitalize()} by type", self._beside.change_outs.rows)

    @property
    def notes(self) -> list[str]:
        return [*dict.fromkeys((*self.awarded.notes, *self.headline.notes)), *self._of_opening]

    @property
    def caveats(self) -> list[str]:
        """The few notes that even a glance must have."""
        return [*caveats_among(self.notes), *self._of_opening]

    @property
    def _of_opening(self) -> list[str]:
        opening = self.report and OpeningBalance.from_json(self.report.opening_balance)
        return [opening.note(self.application.program.item)] if opening else []

    @property
    def provenance(self) -> list[str]:
        """Who brought in each estimate that the district did not submit itself."""
        shown = {
            "Award" if self.application.status == "approved" else "Application": self.application,
            "Report": self.report,
        }
        if self.project.origin == Origin.IMPORTED and not self.application.is_imported:
            shown["First award"] = self.project.estimates.first()
        return [f"{name}: {each.provenance}" for name, each in shown.items() if each and each.provenance]

    @property
    def bases(self) -> list[Benefits]:
        """One for each factor set version that the figures use."""
        if self.implemented and self.implemented.factor_set.reference != self.awarded.factor_set.reference:
            return [self.awarded, self.implemented]
        return [self.awarded]

    @cached_property
    def awarded_co_benefits(self) -> CoBenefits | None:
        return self.application.co_benefits(self.awarded)

    @cached_property
    def co_benefits(self) -> CoBenefits | None:
        """The co-benefits of the headline figures."""
        return self.report.co_benefits(self.headline) if self.report else self.awarded_co_benefits

    @property
    def co_benefit_rows(self) -> list[ComparisonRow]:
        awarded = self.awarded_co_benefits
        headline = self.co_benefits
        return pair(awarded.figures, headline.figures) if awarded and headline else []

    @property
    def splits(self) -> list[SplitAgainst]:
        if self.implemented is None:
            return []
        found = [SplitAgainst(self.application, split(self.awarded, self.implemented))]
        if earlier := self.award_before_move:
            found.append(SplitAgainst(earlier, split(earlier.benefits(), self.implemented)))
        return found

    @property
    def appendices(self) -> list[Appendix]:
        return self.application.program.appendices((self.awarded, self.headline), self.bases)


def summarize(project: Project, standing: ProjectState, preview: Estimate | None = None) -> Summary:
    """What counts now, or what would if `preview` were approved."""
    application = standing.application
    report = standing.report
    if preview:
        application, report = (application, preview) if preview.is_report else (preview, report)
    assert application, "only a discarded project has no application, and nobody can see one"
    awarded = application.benefits()
    implemented = report.benefits() if report else None
    comparison = compare(awarded, implemented) if implemented else None
    awards = [each for each in standing.submitted(Stage.AWARDED) if each.status == Estimate.Status.APPROVED]
    before_move = [each for each in awards if each.factor_set_id != application.factor_set_id]
    is_like_for_like = report and report.factor_set_id == application.factor_set_id
    history = [each for each in awards if (each.revision or 0) <= (application.revision or 0)]
    counts = all(each.status == Estimate.Status.APPROVED for each in (application, report) if each)
    return Summary(
        breakdown=AwardBreakdown.counting(project, filter(None, (*history, report))) if counts else None,
        project=project,
        application=application,
        report=report,
        contact=report if report and report.number > application.number and report.contact_name else application,
        awarded=awarded,
        implemented=implemented,
        comparison=comparison,
        chart=achieved_chart(comparison) if comparison else chart_of(awarded),
        award_before_move=before_move[-1] if before_move and is_like_for_like else None,
    )


@contextmanager
def printing_later() -> Iterator[None]:
    """Puts off printing each approval's PDF until it is first asked for, when loading many projects at once."""
    token = _is_printed_later.set(True)
    try:
        yield
    finally:
        _is_printed_later.reset(token)


def store_summary(estimate: Estimate) -> None:
    """Keeps the summary as it stands, for `reports.stored` to print once the approval has let go of its locks."""
    due_at = None if _is_printed_later.get() else timezone.now()
    UnprintedReport.objects.create(estimate=estimate, html=_html(estimate), due_at=due_at)


def summary_pdf(estimate: Estimate) -> bytes:
    """An approved estimate's PDF is never printed again. Any other is printed now, and says what it is."""
    is_stored = estimate.events.filter(action__in=COUNTING).exists() and not estimate.is_imported
    return stored_pdf(estimate) if is_stored else fresh_pdf(estimate)


def fresh_pdf(estimate: Estimate) -> bytes:
    """An estimate's PDF as it stands today, even if one was stored."""
    return pdf.print_shared(_html(estimate))


def download_name(estimate: Estimate, extension: str) -> str:
    return f"{estimate.project.reference}-{slugify(str(estimate))}.{extension}"


def filename(estimate: Estimate, extension: str) -> str:
    """A download's name in the API, which numbers estimates by revision."""
    revision = f"revision-{estimate.revision}" if estimate.revision else "draft"
    return f"{estimate.project.reference}-{estimate.kind.replace(' ', '-')}-{revision}.{extension}"


def _html(estimate: Estimate) -> str:
    project = estimate.project
    standing = ProjectState.of(project)
    if estimate.is_imported:  # as it stood then, like one that was stored
        standing = ProjectState(
            each for each in standing.estimates if each.is_imported and each.number <= estimate.number
        )
    counting = [each for each in standing.estimates if each.status == Estimate.Status.APPROVED]
    sent_in = [each for each in counting if not each.is_imported]
    approvals = Event.objects.filter(estimate__in=sent_in, action__in=[Action.SUBMIT, Action.ENTER, *COUNTING])
    summary = summarize(project, standing, estimate)
    ledger = vouchers_of(summary.report)
    context = {
        **reported_from(ledger),
        "vouchers_from": ledger and ledger.report,
        "progress": progress(ledger, summary.application) if ledger else None,
        "folder": estimate.program.templates,
        "estimate": estimate,
        "project": project,
        "summary": summary,
        "approvals": approvals.select_related("estimate").order_by("estimate__submitted_at", "estimate__number", "pk"),
        "imported": [each for each in counting if each.is_imported],
        "approval": approvals.filter(estimate=estimate).last(),
    }
    return pdf.render_html("reports/summary.html", context)
