from playwright.sync_api import expect

from tests.browser.actions import follow, shows
from tests.ledger.support import LEDGER, put, submit_report, voucher
from tests.support import approve, report

# Gives null once the focus has left the page, and otherwise what is wrong with where it is.
AT_THE_FOCUS = """() => {
    const focused = document.activeElement, style = getComputedStyle(focused);
    if (focused === document.body) return null;
    focused.dataset.reached = "";
    const isOnTop = box => [0.1, 0.5, 0.9].some(down =>
        focused.contains(document.elementFromPoint(box.x + box.width / 2, Math.max(1, box.y + box.height * down))));
    const hasRing = style.outlineStyle !== "none" || focused.type === "date";
    return hasRing && [...focused.getClientRects()].some(isOnTop) ? "" : focused.outerHTML.slice(0, 120);
}"""
NOT_REACHED = """() => [...document.querySelectorAll("a, button, input:not([type=radio]), select, textarea, summary")]
    .filter(each => each.checkVisibility() && !("reached" in each.dataset)).map(each => each.outerHTML.slice(0, 120))"""


def test_tab_reaches_every_control_and_shows_it_at_phone_width(visit, owner, reviewer, admin, award):
    draft = report(owner, award.project).url("edit")
    put(owner, award.project, voucher())
    for user, paths in (
        (owner, ["/", award.project.get_absolute_url(), draft, LEDGER]),
        (reviewer, ["/statewide/", award.get_absolute_url()]),
        (admin, ["/audit/", f"/rounds/{award.project.round_id}/money/allocate/"]),
    ):
        page = visit("/", user, viewport={"width": 375, "height": 700})
        for path in paths:
            page.goto(path)
            stops = []
            while (
                len(stops) < 300 and (page.keyboard.press("Tab") or (stop := page.evaluate(AT_THE_FOCUS))) is not None
            ):
                stops.append(stop)
            assert (path, 10 < len(stops) < 300, set(stops), page.evaluate(NOT_REACHED)) == (path, True, {""}, [])


def test_a_phones_pages_are_in_a_menu_and_counties_open_by_keyboard(visit, owner, reviewer, award):
    put(owner, award.project, voucher())
    approve(reviewer, submit_report(owner, award.project))
    page = visit("/projects/", reviewer, viewport={"width": 360, "height": 700}, java_script_enabled=False)
    expect(page.get_by_role("link", name="Statewide")).to_be_hidden()
    follow(page, "Statewide")
    page.get_by_role("link", name="Nevada: 1").focus()
    page.keyboard.press("Enter")
    shows(page, "All rounds · Nevada", "Stove swap")
