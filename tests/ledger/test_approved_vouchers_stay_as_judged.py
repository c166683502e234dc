from datetime import date
from decimal import Decimal

import pytest
from django.db import connection

from projects.ledger.checks import voucher_findings
from projects.ledger.reading import Ledger
from projects.ledger.views.tracts import add_tract_list
from projects.models import Action, Project, Round
from projects.state import ProjectState
from projects.statewide import subtotals
from quantifier.accounts.models import District
from quantifier.errors import RefusedError
from tests.api.support import api_client
from tests.ledger.support import LEDGER, put, submit_report, voucher
from tests.support import amend, apply_for, approve, errors, move, report, send, signed_in, submit, text, with_tabs

ENHANCED = {
    "amount": Decimal(5000),
    "certified_g_per_hr": Decimal("1.8"),
    "county": "Butte",
    "census_tract": "06007000100",
}


def found():
    project = Project.objects.get(reference="NSI-001")
    return {each.code: each.detail for each in voucher_findings(Ledger.now(project), ProjectState.of(project).award)}


def report_and_approve(owner, reviewer):
    return approve(reviewer, submit_report(owner, Project.objects.get(reference="NSI-001")))


@pytest.fixture
def approved(admin, owner, reviewer, project):
    """A report of one voucher, which has the enhanced cap by its tract."""
    Round.objects.update(stove_cap=2500, enhanced_stove_cap=5000)
    add_tract_list(admin, 2022, {"06007000100": "disadvantaged-community"})
    approve(reviewer, submit(owner, amend(owner, project, served=[District.objects.get(pk="BUT")])))
    put(owner, project, voucher("Old", **ENHANCED))
    return report_and_approve(owner, reviewer)


@pytest.mark.parametrize(
    ("later", "code"),
    [
        ("tract list", "over-cap"),
        ({"enhanced_stove_cap": 3000}, "over-cap"),
        ({"most_g_per_hr": 1}, "over-rate"),
        ({"opens_on": date(2024, 6, 1)}, "outside-round"),
        ({"work_ends_on": date(2024, 2, 1)}, "outside-round"),
        ("districts served", "outside-districts"),
    ],
)
def test_a_later_setting_binds_only_new_and_changed_vouchers(admin, owner, reviewer, project, approved, later, code):
    if later == "tract list":
        add_tract_list(admin, 2026, {"06057000900": "low-income-community"})
    elif later == "districts served":
        approve(reviewer, submit(owner, amend(owner, project)))
    else:
        Round.objects.update(**later)
    assert found() == {}
    for _ in range(2):
        assert not report_and_approve(owner, reviewer).findings.exists()
    put(owner, project, voucher("New", **ENHANCED))
    assert found() == {code: "1 voucher: New"}
    put(owner, project, voucher("Old", **ENHANCED, make_model="Corrected"), reason="A slip.")
    assert found() == {code: "2 vouchers: New, Old"}


def test_a_report_that_was_sent_back_settles_nothing(owner, reviewer, staff, project, approved):
    put(owner, project, voucher("Sent back", **ENHANCED))
    sent = submit_report(owner, project)
    Round.objects.update(enhanced_stove_cap=3000)
    move(reviewer, Action.REQUEST_CHANGES, sent, "Again.")
    assert "Error: Amount over the round's cap 1" in text(staff.get(LEDGER))
    with pytest.raises(RefusedError, match="1 voucher: Sent back"):
        submit_report(owner, Project.objects.get())


def test_a_warning_that_was_explained_spreads_to_no_other_approved_voucher(owner, reviewer, project, approved):
    put(owner, project, voucher("Early", installed_on=date(2023, 12, 1)), voucher("In time"))
    explained = report_and_approve(owner, reviewer)
    Round.objects.update(opens_on=date(2024, 6, 1))
    assert found() == {"outside-round": "1 voucher: Early"}
    Round.objects.update(opens_on=date(2023, 6, 1))
    assert found() == {}
    assert "Early" in text(signed_in(reviewer).get(explained.url("reported-vouchers"), {"show": "outside-round"}))


def test_a_copy_entered_later_in_another_project_is_the_one_at_fault(owner, reviewer, project, approved):
    other = approve(reviewer, submit(owner, apply_for(owner, project.round))).project
    put(owner, other, voucher("Old"))
    assert found() == {}
    with pytest.raises(RefusedError, match="Same id and install date"):
        submit_report(owner, other)


def priority_shares(owner, reviewer, project):
    """Of the last approved report, as its project's page, its vouchers and the statewide figures give it."""
    page = with_tabs(signed_in(reviewer), project.get_absolute_url())
    listed = api_client(owner).get(
        f"/api/v1/projects/NSI-001/estimates/{ProjectState.of(project).report.number}/vouchers"
    )
    return (
        page.partition("% of voucher funds")[0].split()[-1],
        {each["voucher_id"]: each["priority_counted"] for each in listed.json()["items"]},
        api_client(reviewer).get("/api/v1/statewide").json()["priority_percent_of_voucher_funds"],
    )


def test_each_voucher_keeps_its_category_in_later_reports_and_statewide(admin, owner, reviewer, project, approved):
    add_tract_list(admin, 2026, {"06057000100": "low-income-community"})
    put(owner, project, voucher("Dropped", **ENHANCED | {"amount": Decimal(2500)}), voucher("Listed"))
    report_and_approve(owner, reviewer)
    add_tract_list(admin, 2030, {"06057000900": "low-income-community"})
    report_and_approve(owner, reviewer)
    categories = {"Old": "disadvantaged-community", "Dropped": "none", "Listed": "low-income-community"}
    assert priority_shares(owner, reviewer, project) == ("75.0", categories, 75)  # $7,500 of $10,000


def test_a_report_stored_by_the_first_release_keeps_its_one_list(admin, owner, reviewer, project, approved):
    add_tract_list(admin, 2026, {"06057000900": "low-income-community"})
    report_and_approve(owner, reviewer)
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute("UPDATE projects_estimate SET voucher_bounds = NULL")
        cursor.execute("SET LOCAL session_replication_role = origin")
    subtotals.refresh([project])  # as an upgrade does
    assert priority_shares(owner, reviewer, project) == ("0.0", {"Old": "none"}, 0)
    Round.objects.update(opens_on=date(2024, 6, 1))
    assert found() == {}
    report_and_approve(owner, reviewer)
    assert priority_shares(owner, reviewer, project) == ("0.0", {"Old": "none"}, 0)


def test_a_lower_cap_on_administration_takes_back_nothing_approved(owner, reviewer, staff, project):
    approve(reviewer, submit(owner, report(owner, project, funds=100_000, admin_costs=Decimal(20_000))))
    Round.objects.update(admin_cap_percent=5)
    draft = report(owner, Project.objects.get(), funds=150_000)
    assert "caps administration" in errors(send(staff, draft.url("edit"), admin_costs="20,001"))["admin_costs"]
    assert errors(send(staff, draft.url("edit"), admin_costs="20,000")) == {}
