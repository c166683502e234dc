from playwright.sync_api import expect

from tests.support import CASE, PASSWORD, counts


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_menu_with(page, name):
    menu = page.locator(".menu:not([open])").filter(has=page.get_by_text(name, exact=True))
    if menu.count() and not page.get_by_role("link", name=name, exact=True).count():
        menu.first.locator("summary").click()


def follow(page, name):
    """On a phone, the site's own pages are in its menu."""
    if page.viewport_size["width"] < 700 and page.locator("#pages").get_by_text(name, exact=True).count():
        press(page, "Menu")
    open_menu_with(page, name)
    page.get_by_role("link", name=name, exact=True).first.click()


def sign_in(page, user):
    page.get_by_label("Email").fill(user.email)
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")


def type_counts(page, by_key=CASE):
    for change_out, count in counts(by_key).items():
        page.get_by_label(str(change_out), exact=True).fill(str(count))


def shows(page, *texts):
    for text in texts:
        expect(page.locator("main")).to_contain_text(text, use_inner_text=True)


def download(page, control):
    with page.expect_download() as started:
        control.click()
    return started.value.path().read_bytes()
