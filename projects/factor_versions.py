"""How projects and rounds hold on to their factor set version, and move to another."""

from typing import Any

from django.db.models import Prefetch
from django.utils import timezone

from factors.models import FactorSetVersion
from factors.publishing import Impact
from projects.ledger.reading import Ledger
from projects.models import Estimate, Project, Stage
from projects.models.estimate import count_name
from projects.standing import Standing
from quantifier import formats
from quantifier.errors import RefusedError
from quantifier.methods import woodsmoke
from quantifier.methods.comparison import pair
from quantifier.methods.devices import ChangeOutType
from quantifier.methods.factors import FactorSet

_OPEN = (
    Project.Status.SUBMITTED,
    Project.Status.CHANGES_REQUESTED,
    Project.Status.AWARDED,
    Project.Status.IN_PROGRESS,
)


def _dropped(estimate: Estimate, factor_set: FactorSet) -> list[ChangeOutType]:
    eligible = woodsmoke.eligible_types(factor_set)
    return [change_out for change_out in estimate.counts if change_out not in eligible]


def impact(estimate: Estimate, factor_set: FactorSet) -> Impact:
    """The estimate's own counts under other factors."""
    project, dropped = estimate.project, _dropped(estimate, factor_set)
    counts = {change_out: count for change_out, count in estimate.counts.items() if change_out not in dropped}
    rows = pair(estimate.benefits().reductions, woodsmoke.estimate(counts, estimate.funds, factor_set).reductions)
    left_out = f"Left out, as no longer eligible: {'; '.join(map(str, dropped))}." if dropped else ""
    return Impact(
        f"{project.reference}: {project}", project.get_absolute_url(), str(estimate.factor_set), rows, left_out
    )


def impacts(factor_set: FactorSet, **signal: Any) -> list[Impact]:
    estimates = (
        Estimate.objects.filter(stage=Stage.AWARDED, revision__isnull=False)
        .select_related("factor_set")
        .prefetch_related("lines", "other_funds")
    )
    projects = Project.objects.filter(status__in=_OPEN, round__factor_set__method=factor_set.method)
    standings = (
        Standing(project.estimates.all())
        for project in projects.order_by("reference").prefetch_related(Prefetch("estimates", estimates))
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
        if report and (dropped := _dropped(report, target.load())):
            return f"The project has reported “{dropped[0]}”, which {target} has no factors for."
    if dropped := [kind for kind in Ledger.now(standing.award.project).counts if kind not in eligible]:
        return f"The project has vouchers for “{dropped[0]}”, which {target} has no factors for."
    return None


def move_draft(draft: Estimate, target: FactorSetVersion) -> None:
    """Counts that the new version does not allow stay on the form, marked for the district to deal with."""
    if draft.factor_set == target:
        return
    counts = draft.counts
    for change_out in _dropped(draft, target.load()):
        draft.faulty_input.setdefault(count_name(change_out), formats.quantity(counts[change_out]))
        draft.lines.filter(old_device=change_out.old_device, new_device=change_out.new_device).delete()
    draft.factor_set = target
    # An open form was drawn for the old version, so its next save must be a conflict.
    draft.save_count, draft.saved_window = draft.save_count + 1, None
    draft.save()
