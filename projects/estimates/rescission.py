"""What keeps an approval from being taken back, or an import from being removed."""

from django.db.models import Q

from projects.ledger.funds import funds_of
from projects.ledger.reading import Ledger
from projects.models import Estimate, Event
from projects.models.record import COUNTING
from projects.money.limits import rescission_money_blocker
from projects.state import ProjectState
from quantifier.formats import money
from quantifier.vouchers.stages import VoucherStatus

Status = Estimate.Status


def rescission_blocker(estimate: Estimate, standing: ProjectState) -> str | None:
    """A draft does not: it waits, or follows the figures that count again."""
    project = estimate.project
    without = ProjectState(each for each in standing.estimates if each != estimate)
    last = Event.objects.filter(estimate__project=project, estimate__status=Status.APPROVED, action__in=COUNTING).last()
    if last and last.estimate_id != estimate.pk:
        return f"{last.estimate} came after it, and rests on it."
    for each in standing.open_work:
        if each.status == Status.SUBMITTED:
            return f"{each} is in review, and rests on it."
        if (
            each.is_returned
            and each.status != Status.TAKEN_BACK
            and (each.stage == estimate.stage or not without.award)
        ):
            return f"{each} is back with the district, and rests on it."
    if not estimate.is_report and (lines := Ledger.now(project).lines(~Q(status=VoucherStatus.VOID))):
        if (award := without.award) is None:
            return "The district's vouchers rest on it."
        rules = award.program.vouchers
        factor_set = award.factor_set.load()
        if any(kind.is_known and rules.why_not(kind, factor_set) for kind, *_ in lines):
            return "The district has vouchers that only its factors allow."
        if (held := funds_of([standing])[0].committed) > award.funds.program < estimate.funds.program:
            return f"The district has spent or committed {money(held)}, which is more than the award before it."
    return rescission_money_blocker(project, standing, without)
