"""The answer to a keystroke in a draft. It takes no lock and writes nothing."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string

from projects.estimates.forms.draft import figures_form
from projects.models import Estimate
from projects.programs import PROGRAMS
from projects.state.permissions import is_author
from quantifier.accounts.permissions import SignedInRequest

# Any other field is still right, at the cost of a query.
_FIELDS = (
    "stage",
    "origin",
    "ledger_change",
    "program_funds",
    "admin_costs",
    "factor_set__method",
    "factor_set__published_at",
    "project__district_id",
    "project__round__name",
    "project__round__admin_cap_percent",
    *(f"project__round__{rule}" for program in PROGRAMS.values() for rule in program.rules),
)


def recalculate(request: SignedInRequest, reference: str, number: int) -> HttpResponse:
    """Messages about words, and the working and co-benefits that are folded away, wait for the save."""
    estimates = Estimate.objects.select_related("factor_set", "project__round").only(*_FIELDS)
    draft = get_object_or_404(estimates, project__reference=reference, number=number)
    if not is_author(request.user, draft):
        raise Http404
    form = figures_form(request.POST, draft=draft)
    if benefits := form.benefits:
        draft.program_funds = benefits.funds.program
        draft.admin_costs = form.cleaned_data.get("admin_costs")
    context = {"estimate": draft, "project": draft.project, "folder": draft.program.templates, "in_brief": True}
    return HttpResponse(
        render_to_string("estimates/edit.html#recalculated", context | {"form": form, "benefits": benefits})
    )
