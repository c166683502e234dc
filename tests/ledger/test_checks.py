import re
from datetime import date
from decimal import Decimal

import pytest

from projects.estimates import drafts
from projects.ledger.checks import voucher_findings
from projects.ledger.reading import Ledger
from projects.ledger.views.tracts import add_tract_list
from projects.models import Action, Estimate, Project, Round, Stage
from projects.state import ProjectState
from quantifier.accounts.models import District
from quantifier.errors import RefusedError
from tests.ledger.support import DAY, LEDGER, put, to_do, voucher
from tests.support import amend, apply_for, approve, errors, fields, move, send, signed_in, submit, text

RULES = {"stove_cap": 2500, "enhanced_stove_cap": 5000, "heat_pump_cap": 5000, "enhanced_heat_pump_cap": 10_000}
DATES = ("installed_on", "old_device_destroyed_on")
RETAINED = {"new_device": "heat-pump-retained", "old_device_destroyed_on": None}


def found():
    project = Project.objects.get(reference="NSI-001")
    return {each.code: each.is_error for each in voucher_findings(Ledger.now(project), ProjectState.of(project).award)}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"total_cost": 2500}, {}),
        ({"total_cost": "2499.99"}, {"over-cost": False}),
        ({"issued_on": DAY}, {}),
        ({"issued_on": date(2024, 3, 2)}, {"before-issue": False}),
        ({"old_device_destroyed_on": date(2023, 12, 2)}, {}),
        ({"old_device_destroyed_on": date(2023, 12, 1)}, {"destroyed-early": False}),
        ({"old_device": "fireplace", "old_device_destroyed_on": None}, {}),
        ({"primary_heat": "yes"}, {}),
        ({"primary_heat": "no"}, {"not-primary-heat": True}),
        ({"amount": 9999, "stage": "issued", "installed_on": None}, {}),
        ({}, {}),
        ({"amount": "2500.01"}, {"over-cap": True}),
        ({"amount": 5000, "priority": "low-income-household"}, {}),
        ({"amount": 5001, "priority": "low-income-household"}, {"over-cap": True}),
        ({"amount": 5000, "census_tract": "06057000200"}, {}),
        ({"amount": 5000, "census_tract": "06057000200", "priority": "none"}, {"over-cap": True}),
        ({"amount": 5000, "new_device": "heat-pump"}, {}),
        ({"amount": 5001, "new_device": "heat-pump"}, {"over-cap": True}),
        ({"amount": 10_000, "new_device": "heat-pump", "priority": "disadvantaged-community"}, {}),
        ({"certified_g_per_hr": "2.0"}, {}),
        ({"certified_g_per_hr": "2.001"}, {"over-rate": True}),
        ({"old_device_destroyed_on": None}, {"not-destroyed": False}),
        (RETAINED, {"no-agreement": True}),
        (RETAINED | {"retention_agreement_on": DAY}, {}),
        ({"installed_on": date(2023, 12, 31)}, {"outside-round": False}),
        ({"installed_on": date(2024, 1, 1)}, {}),
        (dict.fromkeys(DATES, date(2024, 12, 31)), {}),
        (dict.fromkeys(DATES, date(2025, 1, 1)), {"outside-round": False}),
        ({"county": "Butte", "census_tract": "06007000100"}, {"outside-districts": False}),
        ({"county": "", "census_tract": "06007000100"}, {"outside-districts": False}),
        ({"county": "Plumas"}, {"wrong-county": True}),
        ({"county": "", "census_tract": ""}, {"no-tract": False}),
        ({"amount": 9999, "status": "void"}, {}),
    ],
)
def test_each_check_at_its_edge(admin, owner, project, changes, expected):
    Round.objects.update(work_ends_on=date(2024, 12, 31), **RULES)
    add_tract_list(admin, 2022, {"06057000200": "low-income-community"})
    put(owner, project, voucher(**changes))
    assert found() == expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"amount": 3000}, "$3,000 is over the $2,500 standard cap; this voucher has no priority population"),
        ({"amount": 5001, "priority": "low-income-household"}, "$5,001 is over the $5,000 enhanced cap"),
        ({"total_cost": 2400}, "$2,500 is over the total cost of $2,400"),
        ({"issued_on": date(2024, 3, 2)}, "Installed on March 1, 2024, before it was issued on March 2, 2024"),
        ({"old_device_destroyed_on": date(2023, 12, 1)}, "on December 1, 2023, 91 days before the installation"),
        ({"amount": 3000, "stage": "issued", "installed_on": None}, "$3,000 is over the $2,500 standard cap"),
    ],
)
def test_a_row_that_fails_is_marked_with_its_figures(owner, staff, project, changes, message):
    Round.objects.update(**RULES)
    put(owner, project, voucher(**changes))
    assert message in text(staff.get(LEDGER))


def test_a_rule_that_the_round_leaves_empty_is_not_checked(owner, project):
    Round.objects.update(most_g_per_hr=None)
    put(owner, project, voucher(amount=99_000, certified_g_per_hr=9))
    assert found() == {}


def test_the_counties_of_districts_served_are_inside(owner, reviewer, project):
    approve(reviewer, submit(owner, amend(owner, project, served=[District.objects.get(pk="BUT")])))
    put(owner, project, voucher(county="Butte", census_tract="06007000100"))
    assert found() == {}


def test_a_duplicate_is_the_same_id_and_day_in_another_of_the_districts_own_projects(
    owner, outsider, reviewer, project
):
    put(owner, project, voucher())
    theirs, ours = (
        approve(reviewer, submit(user, apply_for(user, project.round))).project for user in (outsider, owner)
    )
    put(outsider, theirs, voucher())
    put(owner, ours, voucher("v-1", installed_on=date(2024, 6, 1)))
    assert found() == {}
    put(owner, ours, voucher("v-1"))
    assert found() == {"duplicate": True}


def test_an_error_blocks_the_report(owner, staff, project):
    put(owner, project, voucher(**RETAINED))
    draft = drafts.start_revision(owner, project, Stage.IMPLEMENTED)
    assert "Error: Old device retained without an agreement 1" in to_do(staff)
    page = staff.get(draft.url("check"))
    assert "Error Old device retained without an agreement 1 voucher: V-1." in text(page)
    assert "Submit to CAPCOA" not in text(page)
    with pytest.raises(RefusedError, match="Correct this in the ledger first"):
        submit(owner, draft)


def test_each_warning_needs_an_explanation_which_the_reviewer_sees(owner, staff, reviewer, project):
    put(owner, project, *(voucher(f"V-{n}", old_device_destroyed_on=None, amount=Decimal(50_000)) for n in range(7)))
    draft = drafts.start_revision(owner, project, Stage.IMPLEMENTED)
    explained = {"explain_not-destroyed": "Pick-up is in May.", "explain_over-award": "Local funds cover it."}
    assert set(errors(send(staff, draft.url("check"), certify="on"))) == set(explained)
    with pytest.raises(RefusedError, match="needs an explanation"):
        submit(owner, draft)
    send(staff, draft.url("check"), certify="on", **explained)

    review = text(signed_in(reviewer).get(draft.get_absolute_url()))
    assert "Old device not destroyed 7 vouchers: V-0, V-1, V-2, V-3, V-4 and 2 more. Pick-up is in May." in review
    assert "Spending is $50,000 over the award of $300,000. Local funds cover it." in review
    move(reviewer, Action.REQUEST_CHANGES, Estimate.objects.get(pk=draft.pk), "Again.")
    again = drafts.start_revision(owner, project, Stage.IMPLEMENTED)
    assert explained.items() <= fields(staff.get(again.url("check"))).items()


def test_an_admin_sets_the_rounds_rules(admin, open_round):
    client, url = signed_in(admin), f"/rounds/{open_round.pk}/"
    assert fields(client.get("/rounds/new/"))["most_g_per_hr"] == "2"
    assert list(errors(send(client, url, stove_cap="$2,500", enhanced_stove_cap="500"))) == ["enhanced_stove_cap"]
    send(client, url, stove_cap="$2,500", priority_target="75%")
    assert (Round.objects.get().stove_cap, Round.objects.get().priority_target) == (2500, 75)


def test_the_ledgers_page_follows_the_rounds_rules_and_the_districts_other_ledgers(owner, reviewer, award):
    client, other = signed_in(owner), approve(reviewer, submit(owner, apply_for(owner, award.project.round)))
    put(owner, award.project, voucher())

    def errors_shown():
        return re.findall("Error: (Amount over|Same id)", to_do(client))

    assert errors_shown() == []
    Round.objects.update(stove_cap=100)
    assert errors_shown() == ["Amount over"]
    put(owner, other.project, voucher())
    assert errors_shown() == ["Amount over", "Same id"]
