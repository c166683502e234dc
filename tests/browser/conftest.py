import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.chromium import find_chromium
from tests.support import signed_in

expect.set_options(timeout=15_000)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Each window would otherwise start pages for an address bar that nobody sees, which costs a second.
UNSEEN = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,WebUIReloadButton"
# No page lives long enough to repay collecting its garbage often.
BRIEF = "--js-flags=--min-semi-space-size=32 --single-threaded-gc --no-flush-bytecode"
# Our list replaces Playwright's, so what that turns off to stay predictable and off the network is named again.
RESTLESS = (
    "PaintHolding,DestroyProfileOnBrowserClose,HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,MediaRouter,"
    "OptimizationHints,NetworkTimeServiceQuerying,PreconnectToSearch,AimEnabled,LensOverlay,RenderDocument,"
    "SpareRendererForSitePerProcess"
)


@pytest.fixture(scope="package")
def browser(django_db_setup):
    with pytest.MonkeyPatch.context() as patch:
        # Playwright runs an event loop in this thread, which Django would take for asynchronous code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        with sync_playwright() as playwright:
            flags = [*QUIET, BRIEF, f"--disable-features={UNSEEN},{RESTLESS}"]
            yield playwright.chromium.launch(executable_path=find_chromium(), args=flags)


@pytest.fixture
def visit(browser, live_server, factor_set):
    """Opens a path in a browser of its own, signed in if a user is given. A script error, or a
    breach of the content security policy, fails the test.
    """
    contexts, script_errors = [], []

    def open_page(path, user=None, **options):
        context = browser.new_context(base_url=live_server.url, **options)
        contexts.append(context)
        context.on("weberror", lambda error: script_errors.append(error.error))
        context.on("console", lambda line: "Content Security Policy" in line.text and script_errors.append(line.text))
        if user:
            session = signed_in(user).cookies["sessionid"].value
            context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
        page = context.new_page()
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert script_errors == []
