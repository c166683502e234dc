from django.http import Http404, HttpResponse

from projects.models import Action, Estimate
from projects.reports.summary import filename, summarize, summary_pdf
from projects.reports.workbook import project_workbook
from projects.standing import Standing, access
from quantifier.accounts.access import SignedInRequest
from quantifier.web.downloads import download


def project_pdf(request: SignedInRequest, reference: str) -> HttpResponse:
    """The summary stored at the latest approval, or else a preview of the application."""
    project = access.get_project(request.user, reference)
    approval = access.timeline(request.user, project).filter(action=Action.APPROVE).first()
    estimate = approval.estimate if approval else Standing.of(project).application
    if estimate is None:
        raise Http404
    return _download(estimate)


def estimate_pdf(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    return _download(access.get_estimate(request.user, reference, number))


def project_xlsx(request: SignedInRequest, reference: str) -> HttpResponse:
    """The figures of the project's page."""
    project = access.get_project(request.user, reference)
    return download(project_workbook(summarize(project, Standing.of(project))), f"{reference}-summary.xlsx")


def estimate_xlsx(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    estimate = access.get_estimate(request.user, reference, number)
    summary = summarize(estimate.project, Standing.of(estimate.project), estimate)
    return download(project_workbook(summary), filename(estimate, "xlsx"))


def _download(estimate: Estimate) -> HttpResponse:
    return download(summary_pdf(estimate), filename(estimate, "pdf"))
