import re

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from projects.models import Estimate, Event, Project
from tests.browser.actions import press, shows, sign_in
from tests.hosting.server import wait_for


@pytest.fixture
def page(visit, owner, draft):
    return visit(draft.url("edit"), owner)


def title(page):
    return page.get_by_label("Project title")


def is_autosave(request):
    return "hx-request" in request.headers and "recalculate" not in request.post_data


def is_saved(page, text):
    shows(page, "Draft saved")
    assert Estimate.objects.get().title == text


def test_a_draft_saves_as_it_is_typed(page):
    title(page).fill("")
    title(page).press_sequentially("Typed slowly", delay=90)
    page.get_by_label("Fireplace to pellet stove").fill("2.5")
    is_saved(page, "Typed slowly")
    page.reload()
    expect(title(page)).to_have_value("Typed slowly")
    expect(page.get_by_label("Fireplace to pellet stove")).to_have_value("2.5")


def test_leaving_before_the_save_is_due_loses_nothing(page, draft):
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 1)
    title(page).fill("Left by a link")
    page.locator(".back").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Left by a link")

    page.goto(draft.url("edit"))
    page.on("dialog", lambda dialog: dialog.accept())
    title(page).fill("Left by the address bar")
    page.goto("/calculators/")
    wait_for(lambda: Estimate.objects.get().title == "Left by the address bar", 15)


def test_an_ended_session_leads_to_a_full_page_sign_in_and_back_to_the_input(page, owner, draft):
    Session.objects.all().delete()
    title(page).fill("Typed after the session ended")
    expect(page).to_have_url(re.compile("/accounts/login/"))
    expect(page.get_by_role("heading", level=1)).to_have_text(["Sign in"])
    sign_in(page, owner)
    expect(title(page)).to_have_value("Typed after the session ended")
    is_saved(page, "Typed after the session ended")


def test_signing_in_again_in_another_tab_does_not_break_the_page(page, owner):
    Session.objects.all().delete()
    other = page.context.new_page()
    other.goto("/accounts/login/")
    sign_in(other, owner)
    shows(other, "To do")
    title(page).fill("Still works")
    is_saved(page, "Still works")


def test_a_lost_csrf_cookie_shows_a_message_and_trying_again_saves(page):
    page.context.clear_cookies(name="csrftoken")
    title(page).fill("No token")
    shows(page, "were not saved", "security token had expired")
    press(page, "Try again")
    is_saved(page, "No token")


@pytest.mark.parametrize(
    ("fail", "cause"),
    [(lambda route: route.abort(), "could not be reached"), (lambda route: route.fulfill(status=500), "problem (500)")],
    ids=["offline", "server error"],
)
def test_a_failed_save_is_visible_and_can_be_tried_again(page, fail, cause):
    page.route("**/edit/", fail)
    title(page).fill("Not sent yet")
    shows(page, "were not saved", cause)
    page.get_by_label("Phone").scroll_into_view_if_needed()
    expect(page.get_by_role("button", name="Try again")).to_be_in_viewport()
    page.unroute("**/edit/")
    press(page, "Try again")
    is_saved(page, "Not sent yet")
    expect(page.get_by_role("button", name="Try again")).to_be_hidden()


def test_the_calculator_says_when_its_results_are_out_of_date(visit):
    page = visit("/calculators/woodsmoke/")
    page.context.set_offline(True)
    page.get_by_label("Fireplace to pellet stove").fill("1")
    shows(page, "The results are out of date")
    page.context.set_offline(False)
    shows(page, "82 MTCO2e")


def test_a_second_window_is_stopped_and_keeps_its_input(page, visit, teammate, draft):
    other = visit(draft.url("edit"), teammate)
    title(other).fill("Theirs")
    is_saved(other, "Theirs")
    title(page).fill("Mine")
    shows(page, "Test teammate saved this draft in another window", "Not saved")
    with page.expect_navigation():
        title(page).press("Enter")
    shows(page, "Test teammate saved this draft in another window")
    assert (title(page).input_value(), Estimate.objects.get().title) == ("Mine", "Theirs")
    press(page, "Replace it with mine")
    shows(page, "The draft now holds your entries")
    assert Estimate.objects.get().title == "Mine"


def test_a_double_click_starts_one_project(visit, owner, open_round):
    page = visit("/projects/new/", owner)
    page.get_by_role("button", name="Start the application").dblclick()
    shows(page, "Apply for funds")
    assert (Project.objects.count(), Event.objects.count()) == (1, 1)


def test_dates_read_the_same_in_any_browser_time_zone(visit, admin, open_round):
    for zone in ("Pacific/Kiritimati", "Pacific/Pago_Pago"):
        page = visit(f"/rounds/{open_round.pk}/", admin, timezone_id=zone)
        expect(page.get_by_label("Closes on")).to_have_value(open_round.closes_on.isoformat())
        press(page, "Save round")
        shows(page, f"{open_round.closes_on:%B} {open_round.closes_on.day}, {open_round.closes_on.year}")


def test_an_autosave_that_arrives_after_continuing_does_not_spoil_the_check(page):
    late = []
    page.route(
        "**/edit/",
        lambda route: late.append(route.request) if is_autosave(route.request) else route.continue_(),
    )
    with page.expect_request(is_autosave):
        title(page).fill("Typed just before continuing")
    press(page, "Review and submit")
    page.get_by_label("I certify").check()
    assert page.request.post(late[0].url, data=late[0].post_data, headers=late[0].headers).ok
    press(page, "Submit to CAPCOA")
    shows(page, "is submitted")
