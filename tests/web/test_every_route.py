"""Who gets what from each route. A route that is not listed here fails the first test."""

import re
from copy import deepcopy
from decimal import Decimal
from types import SimpleNamespace
from uuid import uuid4

import pytest
from django.db import connection, reset_queries, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from projects.discussion.comments import add_comment
from projects.ledger.views.tracts import add_tract_list
from projects.money.entries import allocate
from quantifier.accounts import invitations
from quantifier.mail.models import Email
from tests.factors.support import copy, edit, revise
from tests.inventory.support import county, make_inventory
from tests.ledger.support import put, submit_report, voucher, waiting
from tests.support import HTMX, amend, apply_for, approve, fields, make_user, report, signed_in, submit
from tests.waiting_list.support import add_applicant

VISITORS = ("stranger", "owner", "outsider", "reviewer", "admin", "auditor")
# ok: served, or sent on within the site. in: sent to sign in.
PUBLIC = "ok ok ok ok ok ok"
SIGNED_IN = "in ok ok ok ok ok"
STAFF = "in ok ok 403 403 403"
REVIEWERS = "in 403 403 ok 403 403"
ADMINS = "in 403 403 403 ok 403"
CAPCOA = "in 403 403 ok ok 403"
OVERSIGHT = "in 403 403 ok ok ok"
AUDITING = "in 403 403 403 ok ok"
READERS = "in ok 404 ok ok ok"
LEAD_ONLY = "in ok 404 404 404 404"
LEAD_STARTS = "in ok 404 403 403 403"
CAPCOA_STARTS = "in 403 404 ok ok 403"
DECIDERS = "in 403 404 ok 403 403"

# Route: what it is aimed at, then the outcome of a GET and of a POST for each visitor. None: the method is not offered.
ROUTES = {
    "health": (None, PUBLIC, PUBLIC),
    "home": (None, PUBLIC, PUBLIC),
    "calculator": (None, PUBLIC, None),
    "calculator-pdf": (None, PUBLIC, None),
    "calculators": (None, PUBLIC, None),
    "lawn-garden": (None, PUBLIC, None),
    "lawn-garden-pdf": (None, PUBLIC, None),
    "lawn-garden-xlsx": (None, PUBLIC, None),
    "lawn-garden-import": (None, PUBLIC, PUBLIC),
    "lawn-garden-template": (None, PUBLIC, None),
    "hearths-template": (None, PUBLIC, None),
    "hearths": (None, PUBLIC, None),
    "hearths-pdf": (None, PUBLIC, None),
    "hearths-xlsx": (None, PUBLIC, None),
    "hearths-import": (None, PUBLIC, PUBLIC),
    "inventories": (None, PUBLIC, None),
    "new-inventory": (None, STAFF, STAFF),
    "inventory": ("inventory", LEAD_ONLY, None),
    "inventory-pdf": ("inventory", LEAD_ONLY, None),
    "inventory-xlsx": ("inventory", LEAD_ONLY, None),
    "inventory-inputs-xlsx": ("inventory", LEAD_ONLY, None),
    "compare-inventories": ("inventory", LEAD_ONLY, None),
    "compare-inventories-pdf": ("inventory", LEAD_ONLY, None),
    "compare-inventories-xlsx": ("inventory", LEAD_ONLY, None),
    "copy-inventory": ("inventory", LEAD_STARTS, LEAD_STARTS),
    "inventory-details": ("inventory", LEAD_ONLY, LEAD_ONLY),
    "delete-inventory": ("inventory", LEAD_ONLY, LEAD_ONLY),
    "add-county": ("inventory", LEAD_ONLY, LEAD_ONLY),
    "inventory-county": ("county", LEAD_ONLY, LEAD_ONLY),
    "remove-county": ("county", LEAD_ONLY, LEAD_ONLY),
    "import-inventory": ("inventory", LEAD_ONLY, LEAD_ONLY),
    "confirm-inventory": ("inventory", None, LEAD_ONLY),
    "inventory-baseline": ("inventory", LEAD_ONLY, LEAD_ONLY),
    "inventory-baseline-xlsx": ("inventory", LEAD_ONLY, None),
    "inventory-forecast": ("inventory", LEAD_ONLY, LEAD_ONLY),
    "inventory-forecast-xlsx": ("inventory", LEAD_ONLY, None),
    "import-forecast": ("inventory", LEAD_ONLY, LEAD_ONLY),
    "verification": (None, PUBLIC, None),
    "fill-inventory": ("inventory", LEAD_ONLY, LEAD_ONLY),
    "factor-sets": (None, PUBLIC, PUBLIC),
    "factor-set": ("factor_set", PUBLIC, PUBLIC),
    "factor-workbook": ("factor_set", PUBLIC, PUBLIC),
    "model": ("change_out", PUBLIC, PUBLIC),
    "model-pdf": ("factor_set", PUBLIC, PUBLIC),
    "copy-factors": ("factor_set", ADMINS, ADMINS),
    "retire-factors": ("factor_set", ADMINS, ADMINS),
    "factor-draft": ("factor_draft", ADMINS, ADMINS),
    "factor-details": ("factor_draft", ADMINS, ADMINS),
    "factor-table": ("factor_table", ADMINS, ADMINS),
    "import-factor-table": ("factor_table", ADMINS, ADMINS),
    "factor-table-workbook": ("factor_table", ADMINS, ADMINS),
    "factor-draft-workbook": ("factor_draft", ADMINS, ADMINS),
    "upload-factors": ("factor_draft", ADMINS, ADMINS),
    "fill-factors": ("factor_draft", ADMINS, ADMINS),
    "apply-factors": ("factor_draft", None, ADMINS),
    "publish-factors": ("factor_draft", ADMINS, ADMINS),
    "discard-factors": ("factor_draft", ADMINS, ADMINS),
    "account_login": (None, PUBLIC, PUBLIC),
    "account_logout": (None, PUBLIC, PUBLIC),
    "account_inactive": (None, PUBLIC, None),
    "account_change_password": (None, SIGNED_IN, SIGNED_IN),
    "account_set_password": (None, SIGNED_IN, SIGNED_IN),
    "account_reset_password": (None, PUBLIC, PUBLIC),
    "account_reset_password_done": (None, PUBLIC, None),
    "account_reset_password_from_key": ("reset_key", PUBLIC, PUBLIC),
    "account_reset_password_from_key_done": (None, PUBLIC, None),
    "accept-invitation": ("token", PUBLIC, PUBLIC),
    "users": (None, ADMINS, ADMINS),
    "edit-user": ("user", ADMINS, ADMINS),
    "reset-link": ("user", None, ADMINS),
    "invite": (None, ADMINS, ADMINS),
    "invitation": ("invitation", ADMINS, ADMINS),
    "revoke-invitation": ("invitation", None, ADMINS),
    "send-invitation": ("invitation", None, ADMINS),
    "undelivered-email": (None, ADMINS, ADMINS),
    "rounds": (None, OVERSIGHT, OVERSIGHT),
    "round-money": ("round", OVERSIGHT, OVERSIGHT),
    "allocate": ("round", ADMINS, ADMINS),
    "transfer": ("round", REVIEWERS, REVIEWERS),
    "statewide": (None, OVERSIGHT, None),
    "statewide-projects": (None, OVERSIGHT, None),
    **{
        f"statewide-{tab}": (None, OVERSIGHT, None)
        for tab in ("results", "districts", "counties", "types", "rounds", "priorities", "money", "behind", "brief-pdf")
    },
    "statewide-pdf": (None, OVERSIGHT, None),
    "statewide-xlsx": (None, OVERSIGHT, None),
    "notices": (None, SIGNED_IN, SIGNED_IN),
    "notice": ("notice", LEAD_ONLY, LEAD_ONLY),
    "discussion": ("project", READERS, "in ok 404 ok ok 403"),
    "attachment": ("comment", READERS, None),
    "remove-attachment": ("comment", READERS, "in ok 404 403 ok 403"),
    "api-tokens": (None, SIGNED_IN, SIGNED_IN),
    "revoke-token": ("user", None, SIGNED_IN),
    "audit": (None, AUDITING, None),
    "audit-csv": (None, AUDITING, None),
    "two-factor-policy": (None, None, ADMINS),
    "reset-two-factor": ("user", None, ADMINS),
    "account_reauthenticate": (None, SIGNED_IN, SIGNED_IN),
    "mfa_index": (None, SIGNED_IN, None),
    "mfa_authenticate": (None, PUBLIC, PUBLIC),
    "mfa_reauthenticate": (None, SIGNED_IN, SIGNED_IN),
    "mfa_activate_totp": (None, SIGNED_IN, SIGNED_IN),
    "mfa_generate_recovery_codes": (None, SIGNED_IN, SIGNED_IN),
    # These exist only for someone who has set it up, or a site that has. tests/accounts covers them.
    "mfa_deactivate_totp": (None, None, None),
    "mfa_view_recovery_codes": (None, None, None),
    "openid_connect_login": ("provider", None, None),
    "openid_connect_callback": ("provider", None, None),
    "api-docs": (None, PUBLIC, None),
    "new-round": (None, ADMINS, ADMINS),
    "edit-round": ("round", ADMINS, ADMINS),
    "queue": (None, REVIEWERS, REVIEWERS),
    "projects": (None, SIGNED_IN, SIGNED_IN),
    "start-application": (None, STAFF, STAFF),
    "project": ("project", READERS, READERS),
    **{
        f"project-{tab}": ("project", READERS, READERS)
        for tab in ("results", "progress", "co-benefits", "calculation", "history", "brief-pdf")
    },
    "project-pdf": ("project", READERS, READERS),
    "start-amendment": ("project", None, LEAD_STARTS),
    "start-report": ("project", None, LEAD_STARTS),
    "estimate": ("submitted", READERS, DECIDERS),
    "estimate-pdf": ("submitted", READERS, READERS),
    "withdraw": ("submitted", LEAD_ONLY, LEAD_ONLY),
    "project-xlsx": ("project", READERS, READERS),
    "estimate-xlsx": ("submitted", READERS, READERS),
    "ledger": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "ledger-letters": ("ledger", LEAD_ONLY, LEAD_ONLY),
    **dict.fromkeys(
        (
            "waiting-list",
            "waiting-list-xlsx",
            "off-the-list",
            "add-applicant",
            "issue-from-list",
            "deny-applicants",
            "move-applicant",
            "find-applicant",
            "district-households",
            "letters",
            "list-letters",
            "letter-settings",
            *(f"{step}-applicants" for step in ("import", "columns", "rows", "confirm")),
        ),
        (None, STAFF, STAFF),
    ),
    "waiting-list-order": (None, None, STAFF),
    "applicant": ("applicant", LEAD_STARTS, LEAD_STARTS),
    "letter-wording": ("wording", STAFF, STAFF),
    "sample-letter-pdf": ("wording", STAFF, STAFF),
    "ledger-csv": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "ledger-xlsx": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "ledger-list-xlsx": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "reported-list-xlsx": ("voucher_report", READERS, READERS),
    **{f"{step}-calculator": ("method", PUBLIC, PUBLIC) for step in ("columns", "rows", "confirm")},
    **{f"{step}-inventory-file": ("inventory_part", LEAD_ONLY, LEAD_ONLY) for step in ("columns", "rows", "confirm")},
    "ledger-history": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "undo-import": ("import", LEAD_ONLY, LEAD_ONLY),
    "voucher-template": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "add-voucher": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "suggest-priority": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "import-vouchers": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "confirm-vouchers": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "voucher": ("voucher", LEAD_ONLY, LEAD_ONLY),
    "voucher-pdf": ("voucher", LEAD_ONLY, LEAD_ONLY),
    "erase-household": ("voucher", LEAD_ONLY, LEAD_ONLY),
    "suggest-model": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "act-on-vouchers": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "opening-balance": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "household-details": ("ledger", LEAD_ONLY, LEAD_ONLY),
    "heater-list": (None, ADMINS, ADMINS),
    "void-voucher": ("voucher", LEAD_ONLY, LEAD_ONLY),
    "restore-voucher": ("voucher", LEAD_ONLY, LEAD_ONLY),
    "reported-vouchers": ("voucher_report", READERS, READERS),
    "reported-csv": ("voucher_report", READERS, READERS),
    "reported-xlsx": ("voucher_report", READERS, READERS),
    "import-counts": ("draft", LEAD_ONLY, LEAD_ONLY),
    "confirm-counts": ("draft", LEAD_ONLY, LEAD_ONLY),
    **{
        route.format(kind): (target, LEAD_ONLY, LEAD_ONLY)
        for kind, target in (("vouchers", "ledger"), ("counts", "draft"))
        for route in ("columns-{}", "rows-{}", "left-out-{}-xlsx")
    },
    "counts-template": ("draft", LEAD_ONLY, LEAD_ONLY),
    "tract-lists": (None, ADMINS, ADMINS),
    "remove-tract-list": ("tract_list", None, ADMINS),
    "choose-factors": ("amendment", LEAD_ONLY, LEAD_ONLY),
    "edit": ("draft", LEAD_ONLY, LEAD_ONLY),
    "check": ("draft", LEAD_ONLY, LEAD_ONLY),
    "discard": ("draft", LEAD_ONLY, LEAD_ONLY),
    "enter-application": (None, CAPCOA, CAPCOA),
    "enter-amendment": ("project", None, CAPCOA_STARTS),
    "enter-report": ("project", None, CAPCOA_STARTS),
    "take-back": ("voucher_report", REVIEWERS, REVIEWERS),
    **dict.fromkeys(("reduce", "cancel", "close"), ("award", REVIEWERS, REVIEWERS)),
    "past-awards": ("round", OVERSIGHT, ADMINS),
    "awards-template": ("round", ADMINS, ADMINS),
    **{f"{step}-awards": ("round", ADMINS, ADMINS) for step in ("import", "columns", "rows", "confirm")},
    "invite-many": (None, ADMINS, ADMINS),
    "invitation-links": (None, None, ADMINS),
    "help": (None, PUBLIC, None),
    "help-page": ("guide", PUBLIC, None),
    "help-image": ("image", PUBLIC, None),
}


def route_names(patterns):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            if pattern.namespace != "api":  # tests/api has its own table
                yield from route_names(pattern.url_patterns)
        elif pattern.name != "api-unknown":
            yield pattern.name or str(pattern)


def build_targets(owner, reviewer, admin, award):
    """Arguments for each kind of route, on a project with an award, an amendment in review and a draft report."""
    project = award.project
    invitation, _ = invitations.invite("invited@example.org", "reviewer", None, invited_by=admin)
    invitations.queue_email(invitation, "")
    Email.objects.filter(to=invitation.email).update(status="failed", error="550 5.1.1 No such user")
    newer = revise(admin, award.factor_set, {("change_outs", "uncertified/pellet", "nox_lb"): 19})
    factor_draft = edit(admin, copy(admin, newer), {("grid", "ghg"): "0.003"})
    other = approve(reviewer, submit(owner, apply_for(owner, project.round))).project
    tract_list = add_tract_list(admin, 2022, {"06057000100": "low-income-community"})
    put(owner, other, voucher(old_device_destroyed_on=None))
    voucher_report = approve(reviewer, submit_report(owner, other))
    imported = put(owner, other, waiting("W-1"), source="import")
    inventory = make_inventory(owner, county("Nevada", stoves_removed=5), name="Stove swap inventory")
    comment = add_comment(owner, project, "Our plan.", uuid4(), file=("plan.txt", b"Stove swap"))
    add_comment(reviewer, project, "Looks right.", uuid4(), is_internal=True)
    allocate(admin, project.round, Decimal(2_000_000), {"NSI": Decimal(1_000_000), "BUT": Decimal(50_000)})
    return {
        None: [],
        "provider": ["sso"],
        "guide": ["admins"],
        "image": ["audit"],
        "award": [other.reference, 1],
        "comment": [project.reference, comment.pk],
        "notice": [owner.notices.first().pk],
        "inventory": [inventory.pk],
        "inventory_part": [inventory.pk, "counties"],
        "method": ["hearths"],
        "applicant": [add_applicant(owner, "A-1").pk],
        "wording": ["voucher", "es"],
        "county": [inventory.pk, "nevada"],
        "ledger": [other.reference],
        "voucher": [other.reference, other.vouchers.get(key="v-1").pk],
        "import": [other.reference, imported.number],
        "voucher_report": [other.reference, voucher_report.number],
        "tract_list": [tract_list.pk],
        "change_out": [award.factor_set.reference, "uncertified", "heat-pump"],
        "factor_draft": [factor_draft.pk],
        "factor_table": [factor_draft.pk, "change_outs"],
        "amendment": [other.reference, amend(owner, other).number],
        "factor_set": [newer.reference],
        "reset_key": ["1", "no-key"],
        "token": [invitation.path.split("/")[-2]],
        "user": [owner.pk],
        "invitation": [invitation.pk],
        "round": [project.round_id],
        "project": [project.reference],
        "submitted": [project.reference, submit(owner, amend(owner, project, funds=310_000)).number],
        "draft": [project.reference, report(owner, project, funds=400_000).number],
    }


@pytest.fixture
def site(owner, outsider, reviewer, admin, award):
    targets = build_targets(owner, reviewer, admin, award)
    clients = [Client(), *map(signed_in, (owner, outsider, reviewer, admin, make_user("auditor", "auditor")))]
    return SimpleNamespace(targets=targets, clients=clients)


WRITES = re.compile(r'\s*(INSERT INTO|UPDATE|DELETE FROM) "?(projects_|factors_|mail_|accounts_(?!ratecount))')


def outcome(client, method, url, data, headers):
    """Leaves the database and the client as they were."""
    cookies = deepcopy(client.cookies)
    reset_queries()  # a full log would hide this request's writes
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        response = getattr(client, method)(url, data, headers=headers)
        if response.get("HX-Redirect", response.get("Location", "")).startswith("/accounts/login/?next="):
            result = "in"
        else:
            result = "ok" if response.status_code in (200, 302) else str(response.status_code)
        if result != "ok":
            assert [query["sql"] for query in queries if WRITES.match(query["sql"])] == []
            assert b"Stove swap" not in response.content
        transaction.set_rollback(True)
    client.cookies = cookies
    return result


def test_every_route_is_listed():
    assert sorted(route_names(get_resolver().url_patterns)) == sorted(ROUTES)


@pytest.mark.parametrize("share", range(2))
def test_each_visitor_gets_what_their_role_allows(site, share):
    for route in list(ROUTES)[share::2]:
        check_route(site, route)


def check_route(site, route):
    target, get, post = ROUTES[route]
    url = reverse(route, args=site.targets[target])
    # A form that could be sent, so that a refusal is for who is asking and nothing else.
    form = {}
    if target in ("draft", "submitted", "amendment") and not route.endswith(("pdf", "xlsx", "template")):
        form = fields(site.clients[1].get(url))
    elif route in ("factor-table", "apply-factors"):
        form = fields(site.clients[4].get(url.replace("apply", "fill")))
    for method, data, expected in (("get", {}, get), ("post", form | {"certify": "on"}, post)):
        for headers in ({}, HTMX):
            found = [outcome(client, method, url, data, headers) for client in site.clients]
            if expected is None:
                assert "ok" not in found, route
            else:
                assert dict(zip(VISITORS, found, strict=True)) == dict(zip(VISITORS, expected.split(), strict=True)), (
                    route
                )


@pytest.mark.parametrize("role", ["staff", "reviewer", "admin", "auditor"])
def test_the_demo_sign_ins_do_not_exist_here(client, db, role):
    assert client.post(f"/demo/sign-in/{role}/").status_code == 404
    assert b"demo" not in client.get("/accounts/login/").content.lower()
