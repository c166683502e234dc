"""axe finds nothing on any page at desktop or phone width, and no page scrolls sideways."""

from urllib.parse import urlencode

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse

from projects.models import Action
from tests.browser.actions import follow, press, shows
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
AXE = Axe().axe_script
# The markup is the same at each width, so for most pages only these are run twice.
LAYOUT_RULES = ["target-size", "scrollable-region-focusable", "link-in-text-block"]
# A long table's middle rows repeat the markup of its first ones.
REPEATS = "tbody > tr:nth-child(n + 5):nth-last-child(n + 3)"
CRUSHED = "cell => cell.offsetWidth < 45 || cell.scrollWidth > cell.clientWidth + 1"


def faults(page, phone_rules=LAYOUT_RULES):
    found = []
    page.evaluate("document.querySelectorAll('main details').forEach(details => details.open = true)")
    if page.evaluate("!window.axe"):
        page.evaluate(AXE)
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        # As tall as the page, so that the bar that sticks to the window's edge covers nothing.
        page.set_viewport_size({"width": width, "height": page.evaluate("document.documentElement.scrollHeight")})
        options = {"resultTypes": ["violations"], "selectors": False, "rules": {"target-size": {"enabled": True}}}
        if width == 360 and phone_rules:
            options |= {"runOnly": phone_rules, "preload": False}
        run = "async given => (await axe.run(...given)).violations"
        for violation in page.evaluate(run, [{"exclude": [REPEATS]}, options]):
            found.append((page.url, width, violation["id"], [node["html"][:150] for node in violation["nodes"]]))
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append((page.url, width, "scrolls sideways"))
        if page.evaluate(f"[...document.querySelectorAll('.comparison .num')].some({CRUSHED})"):
            found.append((page.url, width, "a column is crushed"))
    return found


@pytest.fixture
def people(owner, reviewer, admin):
    return {"stranger": None, "owner": owner, "reviewer": reviewer, "admin": admin}


@pytest.mark.parametrize("visitor", ["stranger", "owner", "reviewer", "admin"])
def test_every_page(visit, people, owner, reviewer, admin, award, visitor):
    approve(reviewer, submit(owner, report(owner, award.project, by_key={"fireplace/pellet": 3})), "Fine.")
    targets = build_targets(owner, reviewer, admin, award)
    page, found, visited = visit("/", people[visitor]), [], set()
    page.add_init_script(AXE)  # quicker than handing it to each page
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
    press(page, "Check your answers")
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
