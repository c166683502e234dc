from datetime import date

import pytest
from playwright.sync_api import expect

from projects.ledger.households import details_of
from projects.models import Round
from tests.browser.actions import follow, press, shows
from tests.browser.axe import faults
from tests.browser.test_vouchers import choose, to_the_last_step
from tests.importing.test_newer_work_is_kept import installed
from tests.ledger.support import IMPORT, LEDGER, ledger, page_of, put, stages, voucher, waiting


@pytest.fixture
def project(award):
    Round.objects.update(opens_on=date(2024, 1, 1), stove_cap=2500, heat_pump_cap=2500, voucher_days=28)
    return award.project


def send_then_go_back(page, button, said):
    """A browser that keeps the page gives back its hidden fields too, so they are put back here if it has not."""
    hidden = page.locator("main form input[type=hidden]")
    values = hidden.evaluate_all("boxes => boxes.map(box => box.value)")
    press(page, button)
    shows(page, said)
    page.go_back()
    expect(page.get_by_role("button", name=button, exact=True)).to_be_visible()
    hidden.evaluate_all("(boxes, values) => boxes.forEach((box, place) => box.value = values[place])", values)


def test_back_and_send_again_adds_and_edits_what_was_typed(visit, owner, project):
    page = visit(f"{LEDGER}new/", owner)
    page.get_by_label("Voucher ID").fill("B-1")
    send_then_go_back(page, "Save the voucher", "Added B-1.")
    page.get_by_label("Voucher ID").fill("B-2")
    press(page, "Save the voucher")
    shows(page, "Added B-2.")
    assert sorted(ledger(project)) == ["B-1", "B-2"]

    page.goto(page_of(project, "B-2"))
    page.get_by_label("Note").fill("First")
    send_then_go_back(page, "Save the voucher", "Edited B-2.")
    page.get_by_label("Note").fill("Second")
    press(page, "Save the voucher")
    shows(page, "Nothing was saved", "Note: First to Second")
    assert faults(page) == []
    press(page, "Save the voucher")
    shows(page, "Edited B-2.")
    assert details_of(project)["b-2"].note == "Second"


@pytest.mark.parametrize("has_scripts", [True, False])
def test_a_selection_lasts_from_page_to_page(visit, owner, project, has_scripts):
    put(owner, project, *(voucher(f"V-{number:02d}") for number in range(29)))
    page = visit(LEDGER, owner, java_script_enabled=has_scripts)
    turn = follow if has_scripts else press
    page.get_by_label("Select V-28").check()
    turn(page, "Next")
    page.get_by_label("Select V-00").check()
    turn(page, "Previous")
    shows(page, "With selected (2, ")
    expect(page.get_by_label("Select V-28")).to_be_checked()

    page.get_by_label("Select all 29").check()
    if not has_scripts:  # its boxes are checked when the page is next drawn
        page.goto(f"{LEDGER}?all=on")
    page.get_by_label("Select V-27").uncheck()
    turn(page, "Next")
    shows(page, "With selected (28, ")
    press(page, "Mark paid")
    press(page, "Mark 28 vouchers paid")
    shows(page, "Marked 28 vouchers paid")
    assert [name for name, stage in stages(project).items() if stage != "paid"] == ["V-27"]


def test_a_search_stays_out_of_the_address_and_an_error_is_confirmed(visit, owner, project):
    put(owner, project, waiting("W-1", retailer="Zzyzx Stoves"), waiting("W-2"))
    page, requested = visit(LEDGER, owner), []
    page.on("request", lambda request: requested.append(request.url))
    page.get_by_label("Search by").fill("zzyzx")
    press(page, "Search")
    page.get_by_label("Select all 1 that match").check()
    press(page, "Issue")
    page.get_by_label("Amount").fill("9,000")
    press(page, "Issue W-1")
    shows(page, "$9,000 is over the $2,500 cap")
    assert faults(page) == []
    page.get_by_label("Go ahead despite this error").check()
    page.get_by_label("Reason").fill("The board allowed it.")
    press(page, "Issue W-1")
    shows(page, "Issued W-1, despite an error")
    assert [url for url in requested if "zzyzx" in url.lower()] == []


def test_choosing_between_the_site_and_the_file_and_undoing_it(visit, owner, project):
    paid = {"old_device": "fireplace", "stage": "paid", "paid_on": date(2024, 4, 1)}
    put(owner, project, voucher("V-1", **paid), voucher("V-2", **paid))
    before, page = ledger(project), visit(IMPORT, owner)
    choose(page, installed(3).encode())
    to_the_last_step(page)
    shows(page, "2 differences between the file and the site")
    found = faults(page)
    page.get_by_label("Use the file's: V-2").check()
    press(page, "Confirm the import")
    shows(page, "1 new, 1 changed")
    assert stages(project) == {"V-1": "paid", "V-2": "installed", "V-3": "installed"}
    follow(page, "Undo the last import")
    found += faults(page)
    press(page, "Undo this import")
    shows(page, "Undid an import: 1 removed, 1 put back")
    assert (ledger(project), found) == (before, [])


def test_after_back_the_dashboards_boxes_say_what_its_figures_are_of(visit, reviewer, award):
    page = visit("/statewide/", reviewer)
    page.get_by_label("District", exact=True).select_option("BUT")
    press(page, "Show")
    expect(page.locator("#selection")).to_contain_text("Butte County AQMD")
    with page.expect_download() as started:
        page.get_by_role("link", name="Statewide report (Excel)").click()
    assert started.value.suggested_filename.startswith("woodsmoke-but-")
    page.go_back()
    expect(page.locator("#selection")).to_contain_text("All districts")
    expect(page.get_by_label("District", exact=True)).to_have_value("")
