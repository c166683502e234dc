import re

import pytest

from projects.models import LedgerChange, Round
from quantifier.accounts.models import ApiToken
from tests.api.support import api_client, every_item, faults, post
from tests.ledger.support import ledger, put, submit_report, voucher
from tests.support import amend, approve, errors, fields, send, signed_in

VOUCHERS = "projects/NSI-001/vouchers"
NEW = {
    "voucher_id": "V-2",
    "installed_on": "2024-03-01",
    "old_device": "fireplace",
    "new_device": "pellet",
    "amount": 2400.5,
}
# For the owner, an outsider, a reviewer and an admin. Estimate 2 is an approved report, and 3 a draft.
READERS, LEAD_ONLY = [200, 404, 200, 200], [200, 404, 404, 404]
CALLS = {
    "GET projects": [200] * 4,
    "GET projects/{reference}": READERS,
    "GET projects/{reference}/estimates": READERS,
    "GET projects/{reference}/reports": READERS,
    "GET projects/{reference}/estimates/{number}": READERS,
    "GET projects/{reference}/estimates/{number}/pdf": READERS,
    "GET projects/{reference}/estimates/{number}/vouchers": READERS,
    "GET projects/{reference}/vouchers": LEAD_ONLY,
    "POST projects/{reference}/vouchers": LEAD_ONLY,
    "GET projects/{reference}/checks": LEAD_ONLY,
    "GET statewide": [403, 403, 200, 200],
}


@pytest.fixture
def project(owner, reviewer, award):
    put(owner, award.project, voucher(make_model="'=A1", old_form="insert"))
    approve(reviewer, submit_report(owner, award.project))
    amend(owner, award.project, title="A draft's title")
    return award.project


@pytest.fixture
def api(owner, project):
    return api_client(owner)


def test_every_call_gives_each_role_what_the_pages_do(project, owner, outsider, reviewer, admin):
    paths = api_client().get("/api/v1/openapi.json").json()["paths"]
    private = {f"{m.upper()} {p[8:]}" for p, each in paths.items() for m, call in each.items() if call.get("security")}
    assert private == set(CALLS)
    clients = [api_client(user) for user in (owner, outsider, reviewer, admin)]
    for call, expected in CALLS.items():
        method, path = call.format(reference="NSI-001", number=2).split()

        def ask(client, method=method, path=path):
            return post(client, path, {"rows": [NEW]}) if method == "POST" else client.get(f"/api/v1/{path}")

        assert [ask(client).status_code for client in clients] == expected, call
        assert b"Stove swap" not in ask(clients[1]).content
        for stranger in (api_client(), signed_in(owner)):  # a session is no token
            assert (ask(stranger).status_code, ask(stranger)["WWW-Authenticate"]) == (401, "Bearer")


def test_a_draft_is_the_lead_districts_alone(api, reviewer):
    capcoa = api_client(reviewer)
    assert [each["status"] for each in every_item(api, "projects/NSI-001/estimates")] == [
        "approved",
        "approved",
        "draft",
    ]
    assert len(every_item(capcoa, "projects/NSI-001/estimates")) == 2
    assert [capcoa.get(f"/api/v1/projects/NSI-001/estimates/3{end}").status_code for end in ("", "/pdf")] == [404, 404]
    (project,) = every_item(capcoa, "projects?status=in_progress")
    assert (project["award"]["totals"]["ghg_mtco2e"], project["report"]["totals"]["program_funds"]) == (2562, 2500)
    assert "status" in faults(capcoa.get("/api/v1/projects?status=odd"))


def test_a_token_is_shown_once_stored_as_a_digest_and_can_be_revoked(client, owner, teammate):
    browser = signed_in(owner)
    (secret,) = re.findall(r'value="(qtf_[^"]+)"', send(browser, "/accounts/tokens/", name="Script").content.decode())
    assert secret not in str(ApiToken.objects.values().get())
    assert secret not in str(fields(browser.get("/accounts/tokens/")))
    assert "name" in errors(send(browser, "/accounts/tokens/", name="Script"))

    def status(token=secret):
        return client.get("/api/v1/projects", headers={"Authorization": f"Bearer {token}"}).status_code

    revoke = f"/accounts/tokens/{ApiToken.objects.get().pk}/revoke/"
    signed_in(teammate).post(revoke)
    assert (status(), status(f"{secret}x")) == (200, 401)
    browser.post(revoke)
    assert status() == 401


def test_upsert_adds_changes_and_repeats_harmlessly(api, project):
    assert post(api, VOUCHERS, {"rows": [NEW], "dry_run": True}).json()["new"] == 1
    assert list(ledger(project)) == ["V-1"]
    answers = [post(api, VOUCHERS, {"rows": [NEW]}).json() for _ in range(2)]
    assert [(each["new"], each["unchanged"], each["saved"]) for each in answers] == [(1, 0, True), (0, 1, False)]

    before = ledger(project)["V-1"]
    rows = [{"voucher_id": "V-1", "county": None}, {"voucher_id": "v-2", "status": "void", "make_model": "=B2"}]
    assert "Say why" in faults(post(api, VOUCHERS, {"rows": rows}))["reason"]
    assert post(api, VOUCHERS, {"rows": rows, "reason": "A slip."}).json()["changed"] == 2
    assert ledger(project)["V-1"] == before._replace(county="")
    listed = every_item(api, f"{VOUCHERS}?page_size=1")
    assert [(each["amount"], each["status"], each["make_model"]) for each in listed] == [
        (2500, "active", "'=A1"),
        (2400.5, "void", "=B2"),
    ]
    assert post(api, VOUCHERS, {"rows": listed}).json()["unchanged"] == 2
    assert every_item(api, "projects/NSI-001/estimates/2/vouchers")[0]["county"] == "Nevada"


def test_one_faulty_row_saves_none(api, project):
    rows = [NEW, NEW | {"voucher_id": "V-3", "census_tract": "123", "amount": -1}, NEW]
    assert faults(post(api, VOUCHERS, {"rows": rows})).keys() == {
        "rows.1.census_tract",
        "rows.1.amount",
        "rows.2.voucher_id",
    }
    assert "rows.0.applicant" in faults(post(api, VOUCHERS, {"rows": [NEW | {"applicant": "A household"}]}))
    assert "rows.1" in faults(post(api, VOUCHERS, {"rows": [NEW, {"voucher_id": "Total"}]}))
    assert LedgerChange.objects.count() == 1


def test_the_ledgers_rules_hold(api, owner, project):
    Round.objects.update(stove_cap=2450)
    put(owner, project, voucher("Not yet approved"))
    assert "over-cap" in [each["code"] for each in api.get("/api/v1/projects/NSI-001/checks").json()]
    Round.objects.update(stove_cap=None)
    submit_report(owner, project)
    refused = post(api, VOUCHERS, {"rows": [{"voucher_id": "V-1", "amount": 1}], "reason": "A slip."})
    assert (refused.status_code, "in review" in refused.json()["detail"]) == (409, True)
