from django.http import Http404, HttpResponse

from projects import access
from projects.models import Action, Estimate
from projects.reports.summary import filename, summary_pdf
from projects.standing import Standing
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


def _download(estimate: Estimate) -> HttpResponse:
    return download(summary_pdf(estimate), filename(estimate))
