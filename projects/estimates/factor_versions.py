"""How projects and rounds hold on to their factor set version, and move to another."""

from typing import Any

from django.db.models import Prefetch
from django.utils import timezone

from factors.models import FactorSetVersion
from factors.publishing import Impact
from projects.ledger.reading import Ledger
from projects.models import Estimate, Project, Stage
from projects.models.estimate import count_name, equipment_input
from projects.standing import Standing
from quantifier import formats
from quantifier.errors import RefusedError
from quantifier.methods import woodsmoke
from quantifier.methods.comparison import pair
from quantifier.methods.factors import FactorSet
from quantifier.methods.lawn_garden import Equipment

_OPEN = (
    Project.Status.SUBMITTED,
    Project.Status.CHANGES_REQUESTED,
    Project.Status.AWARDED,
    Project.Status.IN_PROGRESS,
)


def impact(estimate: Estimate, factor_set: FactorSet) -> Impact:
    """The estimate's own counts under other factors."""
    project, dropped = estimate.project, estimate.refused_by(factor_set)
    now, moved = estimate.benefits(), estimate.benefits(factor_set)
    rows = pair([*now.reductions, now.cost_effectiveness], [*moved.reductions, moved.cost_effectiveness])
    left_out = f"Left out, as no longer eligible: {'; '.join(map(str, dropped))}." if dropped else ""
    return Impact(
        f"{project.reference}: {project}", project.get_absolute_url(), str(estimate.factor_set), rows, left_out
    )


def impacts(factor_set: FactorSet, wanted: slice | None = None, **signal: Any) -> list[Impact]:
    estimates = (
        Estimate.objects.filter(stage=Stage.AWARDED, revision__isnull=False)
        .select_related("factor_set")
        .prefetch_related("lines", "equipment_lines", "other_funds")
    )
    projects = Project.objects.filter(status__in=_OPEN, round__factor_set__method=factor_set.method)
    standings = (
        Standing(project.estimates.all())
        for project in projects.order_by("reference").prefetch_related(Prefetch("estimates", estimates))[
            wanted or slice(None)
        ]
    )
    return [impact(standing.application, factor_set) for standing in standings if standing.application]


def keep_for_rounds(version: FactorSetVersion, **signal: Any) -> None:
    if funding_round := version.rounds.filter(closes_on__gte=timezone.localdate()).first():
        raise RefusedError(f"New projects in {funding_round} take this version. Give that round another one first.")


def why_not_move(target: FactorSetVersion, standing: Standing) -> str | None:
    """What keeps an awarded project from moving to this version."""
    if standing.award is None or standing.award.factor_set == target:
        return None
    if target not in standing.award.factor_set.newer():
        return f"{target} is retired, or is not newer than the project's version."
    eligible = woodsmoke.eligible_types(target.load())
    for report in (standing.report, standing.find(Stage.IMPLEMENTED, Estimate.Status.SUBMITTED)):
        if report and (refused := report.refused_by(target.load())):
            if isinstance(refused[0], Equipment):
                return f"The project has reported {str(refused[0]).lower()} with a life that {target} does not allow."
            return f"The project has reported “{refused[0]}”, which {target} has no factors for."
    if dropped := [kind for kind in Ledger.now(standing.award.project).counts if kind not in eligible]:
        return f"The project has vouchers for “{dropped[0]}”, which {target} has no factors for."
    return None


def move_draft(draft: Estimate, target: FactorSetVersion) -> None:
    """Counts that the new version does not allow stay on the form, marked for the district to deal with."""
    if draft.factor_set == target:
        return
    counts = draft.counts
    for line in draft.refused_by(target.load()):
        if isinstance(line, Equipment):
            draft.faulty_input = equipment_input(line) | draft.faulty_input
            draft.equipment_lines.filter(category=line.category).delete()
        else:
            draft.faulty_input.setdefault(count_name(line), formats.quantity(counts[line]))
            draft.lines.filter(old_device=line.old_device, new_device=line.new_device).delete()
    draft.factor_set = target
    # An open form was drawn for the old version, so its next save must be a conflict.
    draft.save_count, draft.saved_window = draft.save_count + 1, None
    draft.save()
