import pytest
from playwright.sync_api import expect

from tests.browser.actions import download, press, shows, sign_in, type_counts
from tests.support import CASE_CO_BENEFITS, CASE_FIGURES, pdf_text

URL = "/calculators/woodsmoke/"


def type_the_worked_case(page):
    type_counts(page)
    page.get_by_label("Program GGRF funds").fill("$300,000")
    page.get_by_label("Other GGRF funds").fill("50,000")


@pytest.mark.real_pdf
def test_results_follow_typing_and_travel_by_link_and_pdf(visit):
    page = visit(URL)
    page.get_by_text("How was this calculated?").click()
    type_the_worked_case(page)
    shows(page, *CASE_FIGURES, *CASE_CO_BENEFITS, "10 × 2,285 = 22,850", "Equation 3 (published)")
    expect(page.get_by_label("Other GGRF funds")).to_be_focused()

    shows(visit(page.get_by_label("Link to these figures").input_value()), *CASE_FIGURES)
    printed = pdf_text(download(page, page.get_by_role("button", name="Download PDF")))
    assert [figure for figure in CASE_FIGURES + CASE_CO_BENEFITS if figure not in printed] == []
    page.reload()
    shows(page, *CASE_FIGURES)


def test_a_message_comes_and_goes_beside_the_field(visit):
    page = visit(URL)
    box = page.get_by_label("Fireplace to pellet stove")
    box.fill("-3")
    expect(box).to_have_accessible_description("A count cannot be negative. Enter 0 or more.")
    expect(box).to_have_attribute("aria-invalid", "true")
    box.fill("1,200")
    shows(page, "98,400 MTCO2e")
    expect(box).to_have_accessible_description("")
    box.press("Enter")
    shows(page, "98,400 MTCO2e")
    assert URL in page.url


def test_it_works_without_javascript(visit):
    page = visit(URL, java_script_enabled=False)
    type_the_worked_case(page)
    press(page, "Calculate")
    shows(page, *CASE_FIGURES)


def test_staff_sign_in_and_start_an_application_from_it(visit, owner, open_round):
    page = visit(URL)
    type_the_worked_case(page)
    press(page, "District staff: start an application from this")
    sign_in(page, owner)
    press(page, "Start the application")
    shows(page, "Apply for funds", *CASE_FIGURES)


def test_a_late_recalculation_does_not_follow_the_button_that_was_pressed(visit):
    page = visit(URL)
    page.get_by_label("Fireplace to pellet stove").fill("2")
    download(page, page.get_by_role("button", name="Download PDF"))
    with page.expect_request(lambda request: "hx-request" in request.headers) as sent:
        page.locator("#live-form").dispatch_event("retry")
    assert f"{URL}?" in sent.value.url
    shows(page, "164 MTCO2e")


def test_choosing_other_factors_redraws_the_grid_and_keeps_the_counts(visit):
    page = visit(URL)
    page.get_by_label("Fireplace to pellet stove").fill("1")
    page.get_by_label("Factor set").select_option("woodsmoke-2018-19.v1")
    page.get_by_label("Fireplace to propane stove").fill("1")
    shows(page, "138 MTCO2e", "rest on reconstructed factors")
    expect(page.get_by_label("Fireplace to hybrid stove")).to_have_count(0)


def test_the_factor_set_follows_the_arrow_keys_and_keeps_the_focus_and_every_amount(visit):
    page = visit(f"{URL}?count_fireplace_pellet=1&voucher_hybrid=4000&voucher_pellet=3000")
    box = page.get_by_label("Factor set")
    first = box.input_value()
    other_way, back = ("ArrowUp", "ArrowDown") if box.evaluate("box => box.selectedIndex") else ("ArrowDown", "ArrowUp")
    box.focus()
    page.keyboard.press(other_way)
    shows(page, "Not in this factor set, so it is left out.")
    expect(box).to_be_focused()
    page.keyboard.press(back)
    expect(page.locator("[name=drawn_for]")).to_have_value(first)
    expect(page.locator("[name=voucher_hybrid]")).to_have_value("4000")


def test_after_back_the_box_the_figures_and_the_pdf_are_of_one_factor_set(visit):
    page = visit(f"{URL}?count_fireplace_pellet=1")
    page.get_by_label("Factor set").select_option("woodsmoke-2018-19.v1")
    shows(page, "rest on reconstructed factors")
    page.goto("/help/")
    page.go_back()
    expect(page.get_by_label("Factor set")).to_have_value("woodsmoke-2018-19.v1")
    shows(page, "rest on reconstructed factors")
    assert b"2018-19" in download(page, page.get_by_role("button", name="Download PDF"))


def test_a_what_if_follows_typing_and_leaves_the_official_result(visit):
    page = visit(URL)
    page.get_by_label("Uncertified stove to heat pump", exact=True).fill("1")
    page.get_by_text("What if local wood use").click()
    page.get_by_label("Heat pump coefficient of performance").fill("3")
    shows(page, "Greenhouse gases 69 MTCO2e 94 MTCO2e +25 MTCO2e")
    expect(page.locator("#result-ghg_mtco2e")).to_have_text("69 MTCO2e")
