"""The answer to a keystroke in a draft. It takes no lock and writes nothing."""

from django.http import Http404, HttpResponse
from django.template.loader import render_to_string

from factors.models import FactorSetVersion
from projects.estimates.forms.draft import figures_form
from projects.models import Estimate, Project, Round
from projects.programs import PROGRAMS
from projects.standing.access import writes
from quantifier.accounts.access import SignedInRequest

_RULES = [rule for program in PROGRAMS.values() for rule in program.rules]
# By hand, as the ORM would take longer to write this than the equations take.
_DRAFT = f"""
    SELECT draft.id, stage, draft.origin, ledger_change, program_funds, admin_costs, draft.factor_set_id, project_id,
        district_id, method, published_at, round.name AS round_name, admin_cap_percent, {", ".join(_RULES)}
    FROM projects_estimate AS draft
    JOIN projects_project AS project ON project.id = project_id
    JOIN projects_round AS round ON round.id = round_id
    JOIN factors_factorsetversion AS version ON version.id = draft.factor_set_id
    WHERE reference = %s AND number = %s
"""


def _enough_of(reference: str, number: int) -> Estimate | None:
    for draft in Estimate.objects.raw(_DRAFT, [reference, number]):
        row = vars(draft)
        funding_round = Round(name=row["round_name"], **{name: row[name] for name in ("admin_cap_percent", *_RULES)})
        draft.project = Project(pk=draft.project_id, district_id=row["district_id"], round=funding_round)
        draft.factor_set = FactorSetVersion(draft.factor_set_id, row["method"], published_at=row["published_at"])
        return draft
    return None


def recalculate(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    """Messages about words, and the working and co-benefits that are folded away, wait for the save."""
    if (draft := _enough_of(reference, number)) is None or not writes(request.user, draft):
        raise Http404
    form = figures_form(request.POST, draft=draft)
    if benefits := form.benefits:
        draft.program_funds, draft.admin_costs = benefits.funds.program, form.cleaned_data.get("admin_costs")
    context = {"estimate": draft, "project": draft.project, "folder": draft.program.templates, "in_brief": True}
    return HttpResponse(
        render_to_string("estimates/edit.html#recalculated", context | {"form": form, "benefits": benefits})
    )
