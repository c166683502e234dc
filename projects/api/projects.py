"""Projects, their estimates and reports, and the statewide totals."""

from collections.abc import Iterable
from datetime import date
from typing import Any, Literal

from django.db.models import Prefetch, QuerySet, prefetch_related_objects
from django.http import HttpResponse
from ninja import Query, Router

from projects.api import schemas
from projects.api.base import TokenRequest, form_errors, paged
from projects.api.schemas import answers
from projects.models import Estimate, Project, Stage
from projects.overview.filters import ProjectFilter
from projects.programs import DEFAULT, PROGRAMS
from projects.reports.summary import filename, summary_pdf
from projects.state import ProjectState, permissions
from projects.state.breakdown import AwardBreakdown
from projects.statewide.figures import statewide
from projects.statewide.groups import TotalsRow
from projects.statewide.selection import SelectionForm
from projects.statewide.tally import Tally
from quantifier.accounts.models import Role
from quantifier.accounts.permissions import require_role
from quantifier.methods.measures import Measured
from quantifier.web.downloads import download

router = Router(tags=["With a token"])


def _with_lines() -> Prefetch:
    parts = ("other_funds", *(program.relation for program in PROGRAMS.values()), "events")
    return Prefetch("estimates", Estimate.objects.select_related("factor_set").prefetch_related(*parts))


def _values(figures: Iterable[Measured]) -> dict[str, Any]:
    return {figure.measure.key: figure.value for figure in figures}


def _estimate(request: TokenRequest, estimate: Estimate) -> dict[str, Any]:
    benefits = estimate.benefits()
    entered = estimate.arrival
    pdf = f"/api/v1/projects/{estimate.project.reference}/estimates/{estimate.number}/pdf"
    return {
        **{
            name: getattr(estimate, name)
            for name in ("number", "stage", "kind", "revision", "status", "as_of", "origin")
        },
        "name": str(estimate),
        "submitted_at": None if estimate.is_imported else estimate.submitted_at,
        "entered_by": entered and entered.actor_name,
        "entered_at": entered and entered.at,
        "dated": entered and entered.dated,
        "factor_set": estimate.factor_set.reference,
        "admin_costs": estimate.admin_costs or 0,
        "rows": list(map(estimate.program.row, benefits.lines)),
        "totals": _values([*benefits.results, *benefits.funds.figures, *benefits.ratios]),
        "notes": benefits.notes,
        "pdf": request.build_absolute_uri(pdf),
    }


def _project(request: TokenRequest, project: Project) -> dict[str, Any]:
    standing = ProjectState(project.estimates.all())
    breakdown = AwardBreakdown.counting(project, standing.estimates)
    return {
        "reference": project.reference,
        "title": project.title,
        "status": project.status,
        "origin": project.origin,
        "method": project.program.method,
        "round": project.round_id,
        "round_name": project.round.name,
        "district": project.district_id,
        "districts_served": [district.code for district in project.districts_served.all()],
        "award": standing.award and _estimate(request, standing.award),
        "report": standing.report and _estimate(request, standing.report),
        "money": breakdown and {name: getattr(breakdown, name) for name in schemas.Money.model_fields},
    }


@router.get("/projects", response=answers(schemas.Page[schemas.Project], 401, 422), url_name="projects")
def list_projects(
    request: TokenRequest, paging: Query[schemas.Paging], search: str = "", round: int | None = None, status: str = ""
) -> dict[str, Any]:
    """The projects that you can see in the site, oldest first, each with the approved estimates that count."""
    filters = ProjectFilter({"search": search, "round": round, "status": status})
    if not filters.is_valid():
        raise form_errors(filters.errors)
    projects: QuerySet[Project] = filters.apply(permissions.visible_projects(request.auth)).order_by("pk")
    return paged(
        request, paging, projects.prefetch_related(_with_lines(), "districts_served"), lambda p: _project(request, p)
    )


def _loaded(request: TokenRequest, reference: str) -> Project:
    project = permissions.get_project(request.auth, reference)
    prefetch_related_objects([project], _with_lines())
    return project


@router.get("/projects/{reference}", response=answers(schemas.Project, 401, 404), url_name="project")
def read_project(request: TokenRequest, reference: str) -> dict[str, Any]:
    """One project, by a reference such as NSI-001."""
    return _project(request, _loaded(request, reference))


def _estimates(request: TokenRequest, reference: str, paging: schemas.Paging, stages: Iterable[str]) -> dict[str, Any]:
    estimates = _loaded(request, reference).estimates.all()
    seen = [each for each in estimates if each.stage in stages and permissions.can_see(request.auth, each)]
    return paged(request, paging, seen, lambda each: _estimate(request, each))


@router.get(
    "/projects/{reference}/estimates",
    response=answers(schemas.Page[schemas.Estimate], 401, 404, 422),
    url_name="estimates",
)
def list_estimates(request: TokenRequest, reference: str, paging: Query[schemas.Paging]) -> dict[str, Any]:
    """Every revision of its application, amendments and reports. Only the lead district sees drafts."""
    return _estimates(request, reference, paging, Stage.values)


@router.get(
    "/projects/{reference}/reports", response=answers(schemas.Page[schemas.Estimate], 401, 404, 422), url_name="reports"
)
def list_reports(request: TokenRequest, reference: str, paging: Query[schemas.Paging]) -> dict[str, Any]:
    """A project's reports. Each covers all the work to its date, so they are never added up."""
    return _estimates(request, reference, paging, [Stage.IMPLEMENTED])


@router.get(
    "/projects/{reference}/estimates/{number}", response=answers(schemas.Estimate, 401, 404, 422), url_name="estimate"
)
def read_estimate(request: TokenRequest, reference: str, number: int) -> dict[str, Any]:
    """One revision, by its number within the project."""
    return _estimate(request, permissions.get_estimate(request.auth, reference, number))


@router.get(
    "/projects/{reference}/estimates/{number}/pdf",
    response=answers(None, 401, 404, 422),
    url_name="estimate-pdf",
    openapi_extra={"responses": {200: {"content": {"application/pdf": {}}}}},
)
def download_pdf(request: TokenRequest, reference: str, number: int) -> HttpResponse:
    """The PDF stored on approval. Any other revision's is printed now, and marked as not approved."""
    estimate = permissions.get_estimate(request.auth, reference, number)
    return download(summary_pdf(estimate), filename(estimate, "pdf"))


def _group(group: TotalsRow) -> dict[str, Any]:
    sides: dict[str, Tally] = {"awarded": group.awarded, "implemented": group.implemented}
    return {"name": group.label} | {name: _values(tally.figures) for name, tally in sides.items()}


def _without_money(group: TotalsRow) -> dict[str, Any]:
    sides = {"awarded": group.awarded, "implemented": group.implemented}
    return {"name": group.label} | {name: _values([tally.count, *tally.reductions]) for name, tally in sides.items()}


@router.get("/statewide", response=answers(schemas.Statewide, 401, 403, 422), url_name="statewide")
def read_statewide_totals(
    request: TokenRequest,
    program: Literal[*PROGRAMS] = DEFAULT.method,  # type: ignore[valid-type]
    round: int | None = None,
    district: str = "",
    as_of: date | None = None,
) -> dict[str, Any]:
    """The dashboard's figures, for reviewers, admins and auditors. A round sets the program."""
    require_role(request.auth, Role.REVIEWER, Role.ADMIN, Role.AUDITOR)
    asked = {"program": program, "round": round, "district": district, "as_of": as_of}
    form = SelectionForm(asked, allows_future=True)  # a caller east of California is in tomorrow sooner
    if (selection := form.selection()) is None:
        raise form_errors(form.errors)
    figures = statewide(selection, only=("kinds", "rounds", "counties", "priorities", "notes"))
    return _group(figures.total) | {
        "projects": figures.project_count,
        "allocated": figures.allocated,
        "returned": figures.money_total.returned,
        "priority_percent_of_voucher_funds": figures.priority and figures.priority.percent,
        "by_district": list(map(_group, figures.by_district)),
        "by_type": list(map(_without_money, figures.by_kind)),
        "by_round": list(map(_group, figures.by_round)),
        "by_county": [
            {"name": each.label, "implemented": _values(each.implemented.figures)} for each in figures.by_county
        ],
        "notes": figures.notes,
    }
