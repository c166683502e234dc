"""Which part of the manual explains each page."""

from django import template
from django.urls import reverse

from quantifier.accounts.models import Role

register = template.Library()

GUIDES = {
    Role.STAFF.value: "district-staff",
    Role.REVIEWER.value: "reviewers",
    Role.ADMIN.value: "admins",
    Role.ADMIN_REVIEWER.value: "admins",
    Role.AUDITOR.value: "auditors",
}
_LATER_STEPS = "columns-{0} rows-{0} confirm-{0}"
_IMPORT_STEPS = "import-{0} " + _LATER_STEPS
_ROUTES = {
    "district-staff#from-application-to-final-report": "start-application withdraw discard choose-factors",
    "reviewers#deciding": "queue",
    "reviewers#after-the-award": "take-back reduce cancel close",
    "reviewers#entering-what-came-on-paper": "enter-application",
    "admins#setting-up": "new-round edit-round allocate invite invite-many",
    "admins#past-awards": f"past-awards {_IMPORT_STEPS.format('awards')}",
    "admins#accounts": "users edit-user invitation",
    "admins#undelivered-email": "undelivered-email",
    "admins#the-audit-trail": "audit",
    "statewide#a-rounds-money": "rounds round-money transfer",
    "statewide#the-dashboard": "statewide statewide-projects statewide-results statewide-districts statewide-counties "
    "statewide-types statewide-rounds statewide-priorities statewide-money statewide-behind",
    "using#a-projects-page": "project-results project-progress project-co-benefits project-calculation project-history",
    "vouchers": "ledger voucher add-voucher act-on-vouchers ledger-history opening-balance household-details",
    "waiting-list": "waiting-list add-applicant applicant issue-from-list deny-applicants move-applicant off-the-list "
    f"find-applicant {_IMPORT_STEPS.format('applicants')}",
    "letters": "letters list-letters ledger-letters letter-settings letter-wording",
    "vouchers#household-details": "district-households",
    "vouchers#checks": "reported-vouchers",
    "vouchers#priority-populations": "tract-lists",
    "vouchers#certified-heaters": "heater-list",
    "voucher-files": _IMPORT_STEPS.format("vouchers"),
    "voucher-files#undoing-an-import": "undo-import",
    "files": " ".join(["import-counts", *map(_LATER_STEPS.format, ("counts", "calculator", "inventory-file"))]),
    "factors": "factor-sets factor-set factor-draft factor-table publish-factors",
    "woodsmoke": "calculator model",
    "lawn-garden": "lawn-garden",
    "hearths": "hearths",
    "inventory": "inventories inventory inventory-county fill-inventory import-inventory compare-inventories",
    "inventory#a-baseline": "inventory-baseline",
    "inventory#a-forecast": "inventory-forecast import-forecast",
    "verification": "verification",
    "api": "api-tokens api-docs",
}
TOPICS = {route: topic for topic, routes in _ROUTES.items() for route in routes.split()}


@register.simple_tag(takes_context=True)
def help_url(context: template.Context) -> str:
    """Any other page leads to the guide for the reader's role."""
    request = context.get("request")
    user = context.get("user")
    route = getattr(getattr(request, "resolver_match", None), "view_name", "")
    if route in ("edit", "check", "estimate") and getattr(user, "is_capcoa", False):
        route = "queue" if route == "estimate" else "enter-application"
    name, mark, anchor = (TOPICS.get(route) or GUIDES.get(getattr(user, "role", ""), "using")).partition("#")
    return reverse("help-page", args=[name]) + mark + anchor
