import pytest
from playwright.sync_api import expect

from tests.browser.actions import download, follow, press, shows
from tests.browser.axe import faults
from tests.factors.test_upload import change
from tests.spreadsheets.workbooks import rows_of, workbook


def figures_and_pdf(page):
    page.reload()
    page.evaluate("document.querySelectorAll('main details').forEach(details => details.open = true)")
    figures = page.locator(".tiles, .chart, table").all_inner_texts()
    return figures, download(page, page.get_by_role("link", name="Full record (PDF)"))


@pytest.mark.real_pdf
def test_copy_edit_preview_and_publish_changes_no_approved_project(visit, admin, owner, award):
    project = visit("/projects/NSI-001/", owner)
    before = figures_and_pdf(project)
    assert "2,562" in before[0][0]

    page = visit("/", admin)
    follow(page, "Factors")
    follow(page, "Woodsmoke FY 2021-22, version 1")
    follow(page, "Copy to a draft")
    press(page, "Create the draft")
    follow(page, "Change-out factors")
    page.get_by_label("Uncertified stove to pellet stove: Greenhouse gases").fill("220")
    shows(page, "Not saved yet: changed 1 value", "ten times larger")
    press(page, "Save changes")
    shows(page, "A changed value needs a source")
    found = faults(page)
    page.get_by_label("Source", exact=True).fill("A made-up memo, table 1")
    page.get_by_label("Published:").check()
    press(page, "Save changes")
    shows(page, "Saved: changed 1 value", "was 22")
    follow(page, "Back to the draft")

    rows = rows_of(download(page, page.get_by_role("link", name="Download as a spreadsheet")))
    edited = workbook(Factors=change(rows, ("change_outs", "fireplace/electric", "rog_lb"), 700))
    follow(page, "upload it again")
    page.get_by_label("Spreadsheet").set_input_files({"name": "f.xlsx", "mimeType": "text/plain", "buffer": edited})
    press(page, "Preview the changes")
    press(page, "Save these changes")

    follow(page, "Preview and publish")
    shows(page, "22 220 +900.0%", "681 700", "NSI-001: Stove swap", "+2,376 MTCO2e 2,562 to 4,938")
    page.get_by_label("Note").fill("A made-up revision.")
    page.get_by_label("I have checked the warnings").check()
    press(page, "Publish")
    expect(page.get_by_role("heading", level=1)).to_have_text("Woodsmoke FY 2021-22, version 2")
    follow(page, "Calculators")
    follow(page, "Open the woodsmoke calculator")
    page.get_by_label("Uncertified stove to pellet stove").fill("1")
    shows(page, "220 MTCO2e")

    assert figures_and_pdf(project) == before
    assert found == []
