"""How projects and rounds hold on to their factor set version, and move to another."""

from typing import Any

from django.db.models import Prefetch, Q
from django.utils import timezone

from factors.models import FactorSetVersion
from factors.publishing import Impact
from projects.ledger.reading import Ledger
from projects.models import Estimate, Project, Stage
from projects.models.estimate import RETURNED
from projects.programs import PROGRAMS
from projects.state import ProjectState
from quantifier.errors import RefusedError
from quantifier.methods.comparison import pair
from quantifier.methods.factors import FactorSet
from quantifier.vouchers.stages import VoucherStatus

_OPEN = (Project.Status.SUBMITTED, *RETURNED, Project.Status.AWARDED, Project.Status.IN_PROGRESS)


def impact(estimate: Estimate, factor_set: FactorSet) -> Impact:
    """The estimate's own counts under other factors."""
    project = estimate.project
    dropped = estimate.refused_by(factor_set)
    now = estimate.benefits()
    moved = estimate.benefits(factor_set)
    rows = pair([*now.reductions, now.cost_effectiveness], [*moved.reductions, moved.cost_effectiveness])
    left_out = f"Left out, as no longer eligible: {'; '.join(map(str, dropped))}." if dropped else ""
    return Impact(
        f"{project.reference}: {project}", project.get_absolute_url(), str(estimate.factor_set), rows, left_out
    )


def impacts(factor_set: FactorSet, wanted: slice | None = None, **signal: Any) -> list[Impact]:
    if factor_set.method not in PROGRAMS:
        return []
    estimates = (
        Estimate.objects.filter(stage=Stage.AWARDED, revision__isnull=False)
        .select_related("factor_set")
        .prefetch_related(PROGRAMS[factor_set.method].relation, "other_funds")
    )
    projects = Project.objects.filter(status__in=_OPEN, round__factor_set__method=factor_set.method)
    standings = (
        ProjectState(project.estimates.all())
        for project in projects.order_by("reference").prefetch_related(Prefetch("estimates", estimates))[
            wanted or slice(None)
        ]
    )
    return [impact(standing.application, factor_set) for standing in standings if standing.application]


def keep_for_rounds(version: FactorSetVersion, **signal: Any) -> None:
    if funding_round := version.rounds.filter(closes_on__gte=timezone.localdate()).first():
        raise RefusedError(f"New projects in {funding_round} take this version. Give that round another one first.")


def factor_change_blocker(target: FactorSetVersion, standing: ProjectState) -> str | None:
    """What keeps an awarded project from moving to this version."""
    if standing.award is None or standing.award.factor_set == target:
        return None
    if target not in standing.award.factor_set.newer():
        return f"{target} is retired, or is not newer than the project's version."
    for report in (standing.report, standing.find(Stage.IMPLEMENTED, Estimate.Status.SUBMITTED)):
        if report and (refused := report.refused_by(target.load())):
            return f"The project has reported {report.program.why_refused(refused[0], target)}."
    ledger = Ledger.now(standing.award.project)
    rules = standing.award.program.vouchers
    lines = ledger.lines(~Q(status=VoucherStatus.VOID))
    if opening := ledger.carried():
        lines.extend(opening.lines)
    for line in lines:
        if line.kind.is_known and rules.why_not(line.kind, target.load()):
            return f"The project has vouchers for “{rules.name(line.kind)}”, which {target} has no factors for."
    return None


def move_draft(draft: Estimate, target: FactorSetVersion) -> None:
    """Counts that the new version does not allow stay on the form, marked for the district to deal with."""
    if draft.factor_set == target:
        return
    for line in draft.refused_by(target.load()):
        draft.program.set_aside(draft, line)
    draft.factor_set = target
    # An open form was drawn for the old version, so its next save must be a conflict.
    draft.save_count = draft.save_count + 1
    draft.saved_window = None
    draft.save()
