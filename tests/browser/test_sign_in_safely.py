from playwright.sync_api import expect

from tests.accounts.support import code_from
from tests.browser.actions import follow, press, shows, sign_in
from tests.support import PASSWORD


def test_an_admin_sets_up_two_factor_requires_it_and_signs_in_with_it(visit, admin, reviewer):
    page = visit("/accounts/two-factor/")
    sign_in(page, admin)
    follow(page, "Set it up")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Confirm")
    assert page.get_by_alt_text("QR code").evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
    key = page.get_by_label("Or type this key").input_value()
    page.get_by_label("code").last.fill(code_from(key))
    press(page, "Turn it on")
    shows(page, "recovery codes")
    page.goto("/users/")
    press(page, "Require it of reviewers and admins")
    shows(page, "required for reviewers and admins")

    shows(visit("/review/", reviewer), "required for your role")

    again = visit("/users/")
    sign_in(again, admin)
    again.get_by_label("Code").fill(code_from(key, 1))
    press(again, "Sign in")
    expect(again.get_by_role("heading", level=1)).to_have_text("Users")


def test_single_sign_on_leaves_the_site_and_comes_back_under_the_content_security_policy(visit, provider, owner):
    provider.claims = {"sub": "1", "email": owner.email, "email_verified": True}
    page = visit("/projects/")
    press(page, "Sign in with County login")
    expect(page.get_by_role("heading", level=1)).to_have_text("Projects")
