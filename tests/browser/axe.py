"""Checks a page with axe, and that nothing is cut off at desktop width, at phone width or on paper."""

from functools import cache

from axe_playwright_python.sync_playwright import Axe

AXE = Axe().axe_script


# The markup is the same at each width, so for most pages only these are run twice.
LAYOUT_RULES = ["target-size", "scrollable-region-focusable", "link-in-text-block"]


# A long table's middle rows repeat the markup of its first ones.
REPEATS = "tbody > tr:nth-child(n + 5):nth-last-child(n + 3)"


DESKTOP = 1280
PHONE = 360
PAPER = 717  # A4, which is narrower than Letter, less its margins
CUT_OFF_ON_PAPER = """() => [...document.querySelectorAll("main :is(th, td, dd, .scrolls)")]
  .filter(each => each.getBoundingClientRect().right > innerWidth + 1 || each.scrollWidth > each.clientWidth + 1)
  .filter(each => each.checkVisibility() && each.innerText.trim())
  .slice(0, 3).map(each => `cut off on paper: ${each.innerText.slice(0, 40)}`)"""
LAYOUT_FAULTS = """() => {
  const isCrushed = cell => cell.offsetWidth < 45 || cell.scrollWidth > cell.clientWidth + 1;
  const found = [];
  if (document.documentElement.scrollWidth > innerWidth) found.push("scrolls sideways");
  if ([...document.querySelectorAll(".comparison .num")].some(isCrushed)) found.push("a column is crushed");
  return found;
}"""
# A bar that sticks to the window's edge is put in its place in the page, where it covers nothing.
RUN_AXE = """async options => {
  for (const each of document.querySelectorAll("body *")) {
    if (getComputedStyle(each).position === "sticky") each.style.position = "static";
  }
  return (await axe.run(document, options)).violations;
}"""

# The page as it stands, with what has been entered and with everything unfolded.
COPY = """() => {
  document.querySelectorAll("main details").forEach(details => details.open = true);
  const copy = document.documentElement.cloneNode(true);
  copy.querySelectorAll("script, noscript").forEach(each => each.remove());
  copy.querySelectorAll("input").forEach(input => {
    input.toggleAttribute("checked", input.checked);
    if (input.type !== "file") input.setAttribute("value", input.value);
  });
  copy.querySelector("head").prepend(Object.assign(document.createElement("base"), {href: location.href}));
  return `<!DOCTYPE html>${copy.outerHTML}`;
}"""


@cache
def _checking_window(browser):
    """Every page is copied into one window, where axe stays loaded. Once warm, it runs about twice as fast."""
    window = browser.new_page()
    window.evaluate(AXE)
    return window


def faults(page, phone_rules=LAYOUT_RULES):
    window = _checking_window(page.context.browser)
    window.set_content(page.evaluate(COPY))
    assert window.evaluate("getComputedStyle(document.body).fontFamily.includes('Public Sans')"), "it has no styles"
    found = []
    for width in (DESKTOP, PHONE):
        window.set_viewport_size({"width": width, "height": 800})
        found += [(page.url, width, fault) for fault in window.evaluate(LAYOUT_FAULTS)]
    window.emulate_media(media="print")
    window.set_viewport_size({"width": PAPER, "height": 800})
    found += [(page.url, PAPER, fault) for fault in window.evaluate(CUT_OFF_ON_PAPER)]
    window.emulate_media(media="screen")
    window.evaluate(f"document.querySelectorAll('{REPEATS}').forEach(row => row.remove())")
    for width, rules in ((PHONE, phone_rules), (DESKTOP, None)):
        window.set_viewport_size({"width": width, "height": 800})
        options = {"resultTypes": ["violations"], "selectors": False, "preload": False}
        options["rules"] = {"target-size": {"enabled": True}}
        if rules:
            options["runOnly"] = rules
        for violation in window.evaluate(RUN_AXE, options):
            found.append((page.url, width, violation["id"], [node["html"][:150] for node in violation["nodes"]]))
    return found
