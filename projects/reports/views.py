from django.http import Http404, HttpResponse

from projects.models import Estimate, Project
from projects.reports.brief import brief_pdf
from projects.reports.summary import download_name, fresh_pdf, summarize, summary_pdf
from projects.reports.workbook import project_workbook
from projects.state import ProjectState, permissions
from projects.state.approved import counting_events
from projects.state.past import project_view
from quantifier.accounts.permissions import SignedInRequest
from quantifier.web.downloads import download


def project_pdf(request: SignedInRequest, reference: str) -> HttpResponse:
    """The summary stored at the latest approval, or else a preview of the application."""
    project = permissions.get_project(request.user, reference)
    approval = next(iter(counting_events(permissions.timeline(request.user, project))), None)
    estimate = approval.estimate if approval else _standing(request, project).application
    if estimate is None:
        raise Http404
    if approval is None:  # one that was stored, before its approval was rescinded, says "approved"
        return download(fresh_pdf(estimate), download_name(estimate, "pdf"))
    return _download(estimate)


def project_brief(request: SignedInRequest, reference: str) -> HttpResponse:
    view = project_view(request, reference)
    with_ledger = request.user.is_capcoa or permissions.is_lead_staff(request.user, view.project)
    return download(brief_pdf(view, with_ledger=with_ledger), f"{reference}-brief.pdf")


def estimate_pdf(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    return _download(permissions.get_estimate(request.user, reference, number))


def project_xlsx(request: SignedInRequest, reference: str) -> HttpResponse:
    """The figures of the project's page."""
    project = permissions.get_project(request.user, reference)
    return download(project_workbook(summarize(project, _standing(request, project))), f"{reference}-summary.xlsx")


def estimate_xlsx(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    estimate = permissions.get_estimate(request.user, reference, number)
    summary = summarize(estimate.project, _standing(request, estimate.project), estimate)
    return download(project_workbook(summary), download_name(estimate, "xlsx"))


def _standing(request: SignedInRequest, project: Project) -> ProjectState:
    return permissions.visible_state(request.user, ProjectState.of(project).estimates)


def _download(estimate: Estimate) -> HttpResponse:
    return download(summary_pdf(estimate), download_name(estimate, "pdf"))
