"""Making a draft, and giving it its place in the record."""

from typing import Any
from uuid import UUID

from django.db.models import Max
from django.utils import timezone

from projects.models import Estimate, Project, Round
from projects.state import ProjectState
from quantifier.accounts.models import District, User

_DECIDED = (Estimate.Status.APPROVED, Estimate.Status.REJECTED)


def new_project(district: District, funding_round: Round, start_key: UUID, origin: str = "") -> Project:
    """The caller holds the district's lock."""
    reference = f"{district.code}-{district.projects.count() + 1:03d}"
    return district.projects.create(reference=reference, round=funding_round, start_key=start_key, origin=origin)


def new_estimate(user: User, project: Project, **fields: Any) -> Estimate:
    number = (project.estimates.aggregate(last=Max("number"))["last"] or 0) + 1
    return project.estimates.create(number=number, saved_at=timezone.now(), saved_by=user, **fields)


def freeze(estimate: Estimate, user: User, standing: ProjectState) -> None:
    """Sets all that a submitted estimate must have. Saving it with another status then freezes it."""
    earlier = standing.submitted(estimate.stage)
    estimate.explanations = None
    estimate.revision = len(earlier) + 1
    if estimate.is_report or (estimate.amends and not estimate.is_adjustment):
        estimate.serial = 1 + sum(bool(each.serial) and each.status in _DECIDED for each in earlier)
    if not estimate.is_report and not estimate.is_adjustment and standing.award:
        estimate.reduced_by = standing.award.reduced_by
    estimate.submitted_at = timezone.now()
    estimate.submitted_by = user
    count, *reductions = estimate.benefits().results
    estimate.change_outs = int(count.value or 0)
    for figure in reductions:
        setattr(estimate, figure.measure.key, figure.value)
