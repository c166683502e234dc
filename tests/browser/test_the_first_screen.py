"""The day's work is in view, at a desk and on a phone."""

from playwright.sync_api import expect

from projects.ledger import households
from tests.browser.actions import shows
from tests.ledger.support import LEDGER, issued, put, voucher, waiting

DESK = {"width": 1280, "height": 800}
SMALL_PHONE = {"width": 320, "height": 640}


def test_the_ledger_opens_on_its_rows_and_a_selection_shows_its_total(visit, owner, award):
    households.set_keeps_households(owner, owner.district, True)
    late = (issued(f"I-{n}", 1250, days_left=-1) for n in range(30))
    put(owner, award.project, *late, voucher("A", old_device_destroyed_on=None), waiting("W-1"))
    page = visit(LEDGER, owner, viewport=DESK)
    expect(page.locator(".vouchers tbody tr").nth(1)).to_be_in_viewport(ratio=1)
    actions = page.get_by_role("group", name="With the selected vouchers")
    expect(actions).to_be_hidden()
    page.goto(f"{LEDGER}?stage=issued")
    for row in (0, 1):
        page.locator(".vouchers tbody input").nth(row).check()
    expect(actions).to_contain_text("With selected (2, $2,500)")
    expect(actions).to_be_in_viewport(ratio=1)
    page.get_by_label("Select all 30").check()
    expect(actions).to_contain_text("With selected (30, $37,500)")


def test_an_admins_navigation_is_one_row(visit, admin):
    admin.role = "admin-reviewer"
    admin.save()
    page = visit("/", admin, viewport={"width": 1200, "height": 800})
    assert page.locator("header").first.bounding_box()["height"] < 80


def test_the_menu_button_is_on_a_small_screen_with_large_text(visit, owner):
    page = visit("/", owner, viewport=SMALL_PHONE)
    for size in ("100%", "150%", "200%"):
        page.evaluate("size => document.documentElement.style.fontSize = size", size)
        expect(page.get_by_role("button", name="Menu")).to_be_in_viewport(ratio=1)


def test_the_dashboards_numbers_are_labeled_on_a_phone(visit, reviewer, award):
    page = visit("/statewide/districts/", reviewer, viewport=SMALL_PHONE)
    cells = page.locator("tbody tr").first.locator("td.num")
    labels = cells.evaluate_all("cells => cells.map(cell => getComputedStyle(cell, '::before').content)")
    assert len(labels) > 3
    assert [label for label in labels if len(label) < len('"none"')] == []


def test_enter_in_a_calculator_does_not_go_to_the_top(visit, factor_set):
    page = visit("/calculators/woodsmoke/", viewport=SMALL_PHONE)
    box = page.get_by_label("Program GGRF funds")
    page.locator("[name=count_fireplace_pellet]").fill("10")
    box.fill("25000")
    box.press("Enter")
    shows(page, "$25,000")
    assert page.evaluate("scrollY") > 300
