"""axe finds nothing on any page at desktop or phone width, and no page scrolls sideways."""

from urllib.parse import urlencode

import pytest
from django.urls import reverse

from projects.models import Action
from tests.browser.actions import follow, press, shows
from tests.browser.axe import PAPER, faults
from tests.support import CASE_FIELDS, apply_for, approve, move, report, submit
from tests.web.test_every_route import ROUTES, VISITORS, build_targets

NOT_PAGES = (
    "image",
    "health",
    "suggest-priority",
    "suggest-model",
    "attachment",
    "pdf",
    "workbook",
    "xlsx",
    "csv",
    "template",
)


@pytest.fixture
def people(owner, reviewer, admin):
    return {"stranger": None, "owner": owner, "reviewer": reviewer, "admin": admin}


@pytest.mark.parametrize("visitor", ["stranger", "owner", "reviewer", "admin"])
def test_every_page(visit, people, owner, reviewer, admin, award, visitor):
    approve(reviewer, submit(owner, report(owner, award.project, by_key={"fireplace/pellet": 3})), "Fine.")
    targets = build_targets(owner, reviewer, admin, award)
    page, found, visited = visit("/", people[visitor]), [], set()
    for route, (target, get, _) in ROUTES.items():
        allowed = [name for name, outcome in zip(VISITORS, (get or "- " * 6).split(), strict=True) if outcome == "ok"]
        # A page is checked as the first who can open it; those that differ by role, as each.
        varies = route in ("home", "calculator", "account_logout", "projects", "project", "estimate", "factor-set")
        if (route == "remove-attachment" or not route.endswith(NOT_PAGES)) and visitor in (
            allowed if varies else allowed[:1]
        ):
            page.goto(reverse(route, args=targets[target]))
            if page.url not in visited:  # some routes only lead to another
                found += faults(page)
            visited.add(page.url)
    assert len(visited) > 3
    assert found == []


def test_pages_with_results_messages_and_errors(visit, owner, reviewer, admin, open_round, submitted):
    page = visit(f"/calculators/woodsmoke/?{urlencode(CASE_FIELDS)}&cords_fireplace=2&price_cord=400", owner)
    found = faults(page, phone_rules=None)
    for path in (
        "/calculators/woodsmoke/?count_fireplace_propane=1&other_funds=-1",
        "/nowhere/",
        "/users/",
        "/join/x/",
    ):
        page.goto(path)
        found += faults(page)

    move(reviewer, Action.REQUEST_CHANGES, submitted, "Fewer, please.")
    page.goto("/projects/NSI-001/")
    found += faults(page, phone_rules=None)
    press(page, "Revise the application")
    page.get_by_label("Description").fill("")
    page.get_by_label("Fireplace to pellet stove").fill("-1")
    press(page, "Review and submit")
    shows(page, "There is a problem")
    found += faults(page)
    page.goto(apply_for(owner, open_round).url("check"))
    press(page, "Submit to CAPCOA")
    shows(page, "There is a problem")
    found += faults(page)

    page = visit("/users/", admin)
    follow(page, "Test owner")
    press(page, "Make a reset link")
    found += faults(page)
    page = visit(page.get_by_label("Their link").input_value())
    press(page, "Change password")
    shows(page, "There is a problem")
    assert found + faults(page) == []


def test_the_check_finds_faults_that_are_planted(visit):
    page = visit("/")
    page.evaluate("""() => {
        const heading = document.querySelector("h1");
        Object.assign(heading.style, {color: "#ddd", width: "600px"});
        heading.after(document.createElement("button"));
        heading.insertAdjacentHTML("afterend", "<dl><dt>Wide</dt><dd>197,295</dd></dl>");
        document.querySelector("dd").style.width = "900px";
    }""")
    found = {(width, what) for _, width, what, *_ in faults(page)}
    assert found >= {(1280, "color-contrast"), (1280, "button-name"), (360, "scrolls sideways")}
    assert (PAPER, "cut off on paper: 197,295") in found
