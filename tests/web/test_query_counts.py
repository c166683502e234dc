"""No page makes more queries when there is more on it."""

from decimal import Decimal
from uuid import uuid4

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from projects.discussion.comments import add_comment
from projects.estimates import drafts
from projects.inventory import editing
from projects.models import Inventory, Project, Round
from quantifier.accounts import invitations, tokens
from quantifier.accounts.models import District, Role
from tests.api.support import api_client
from tests.api.test_projects import CALLS
from tests.importing.test_past_awards import PAST, bring_in
from tests.inventory.support import county, make_inventory
from tests.ledger.support import put, submit_report, voucher
from tests.money.test_allocate_and_transfer import allocate, transfer
from tests.programs.test_lawn_projects import PLANNED, fill
from tests.support import amend, apply_for, approve, make_user, report, signed_in, submit
from tests.web.test_every_route import ROUTES, VISITORS, build_targets


def more_of_everything(turn, owner, reviewer, admin, lawn_round):
    project, with_vouchers = (Project.objects.get(reference=f"NSI-00{n}") for n in (1, 2))
    code, name = (("ED", "Kern"), ("PLA", "Inyo"), ("SHA", "Mono"))[turn]
    staff = make_user(f"staff-{turn}", Role.STAFF, code)
    dates = {
        "opens_on": project.round.opens_on,
        "closes_on": project.round.closes_on,
        "final_report_due_on": project.round.opens_on,
    }
    funding_round = Round.objects.create(name=f"Round {turn}", factor_set=project.round.factor_set, **dates)
    allocate(admin, funding_round, 2_000_000, NSI=900_000, **{code: 900_000})
    transfer(reviewer, project.round, "BUT", code, 1)
    for lead, served in ((owner, code), (staff, "NSI")):
        awarded = approve(
            reviewer, submit(lead, apply_for(lead, funding_round, served=[District.objects.get(pk=served)]))
        )
        put(lead, awarded.project, voucher(f"{lead.pk}-{turn}"))
        approve(reviewer, submit_report(lead, awarded.project))
        submit(lead, amend(lead, awarded.project, served=[District.objects.get(pk=served)]))
        apply_for(lead, funding_round)
        approve(reviewer, submit(lead, fill(lead, drafts.start_project(lead, lawn_round, uuid4())[0], PLANNED)))
    put(owner, with_vouchers, voucher(f"more-{turn}", amount=Decimal(turn), old_device_destroyed_on=None))
    approve(reviewer, submit_report(owner, with_vouchers))
    add_comment(reviewer, project, "More.", uuid4(), file=("more.txt", b"More"))
    editing.put_counties(owner, Inventory.objects.order_by("pk").first(), [county(name)], "More")
    make_inventory(owner, county("Nevada"))
    bring_in(
        admin,
        project.round,
        "\n".join(PAST.splitlines()[:5])
        .replace("2022 c", f"{turn} c")
        .replace('"$200,000"', "9")
        .replace('"$171,500"', "8"),
    )
    invitations.invite(f"more-{turn}@example.org", "staff", District.objects.get(pk=code), invited_by=admin)
    tokens.issue(owner, f"More {turn}")


def test_no_pages_query_count_grows_with_its_rows(owner, outsider, reviewer, admin, award, lawn_round):
    approve(reviewer, submit(owner, report(owner, award.project)))
    targets = build_targets(owner, reviewer, admin, award)
    auditor = make_user("auditor", "auditor")
    browsers = dict(
        zip(VISITORS, [Client(), *map(signed_in, (owner, outsider, reviewer, admin, auditor))], strict=True)
    )
    visits = [
        (name, browsers[name], reverse(route, args=targets[target]) + more)
        for route, (target, get, _) in ROUTES.items()
        for name, outcome in zip(VISITORS, (get or "- " * 6).split(), strict=True)
        for more in ["", *["?program=lawn-garden"] * route.startswith("statewide")]
        if outcome == "ok"
        and name != "outsider"
        and (name == "stranger" or not get.startswith("ok") or route in ("home", "inventories"))
    ]
    for name, api, place in (("owner", api_client(owner), 0), ("reviewer", api_client(reviewer), 2)):
        calls = [call for call, statuses in CALLS.items() if call.startswith("GET") and statuses[place] == 200]
        visits += [(name, api, f"/api/v1/{call[4:].format(reference='NSI-002', number=2)}") for call in calls]

    def counts():
        found = {}
        for name, client, url in visits:
            with CaptureQueriesContext(connection) as queries:
                response = client.get(url)
            assert response.status_code in (200, 302), (name, url)
            assert not response.get("Location", "").startswith("/accounts/login/?next="), (name, url)
            found[name, url] = len(queries)
        return found

    more_of_everything(0, owner, reviewer, admin, lawn_round)
    counts()  # some things are read once for each process, or written once a day
    before = counts()
    for turn in (1, 2):
        more_of_everything(turn, owner, reviewer, admin, lawn_round)
    assert {visit: (before[visit], count) for visit, count in counts().items() if count != before[visit]} == {}
