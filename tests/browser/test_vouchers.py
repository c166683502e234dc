from datetime import date

import pytest
from playwright.sync_api import expect

from projects.ledger.views.tracts import add_tract_list
from projects.models import Round
from projects.state import ProjectState
from tests.browser.actions import download, follow, press, shows
from tests.browser.axe import faults
from tests.importing.test_import import OWN_WORDS
from tests.ledger.support import AS_TYPED, CLEAN, IMPORT, LEDGER, SIX_FIGURES, ledger
from tests.ledger.test_certified_heaters import upload_list
from tests.spreadsheets.workbooks import rows_of


def choose(page, content):
    page.get_by_label("Spreadsheet").set_input_files({"name": "list.csv", "mimeType": "text/csv", "buffer": content})


def to_the_last_step(page):
    for heading in ("Check the columns", "Check the rows"):
        shows(page, heading)
        press(page, "Continue")


@pytest.fixture
def project(award):
    Round.objects.update(opens_on=date(2024, 1, 1))
    return award.project


def test_from_the_districts_spreadsheet_to_an_approved_report(visit, owner, reviewer, project):
    page = visit("/projects/NSI-001/", owner)
    follow(page, "Vouchers")
    follow(page, "Import")
    choose(page, AS_TYPED)
    shows(page, "names or addresses: Applicant")
    to_the_last_step(page)
    shows(page, "New 6 Changed 0 Unchanged 0 Left out 0", "Row 12 is a total", *SIX_FIGURES)
    found = faults(page)
    press(page, "Confirm the import")
    shows(page, "6 change-outs and $34,515.50", "retained without an agreement 1")
    found += faults(page)
    as_typed = ledger(project)

    follow(page, "Import")
    choose(page, CLEAN)
    to_the_last_step(page)
    shows(page, "New 0 Changed 6", "Retention agreement signed: empty to March 15, 2024", *SIX_FIGURES)
    press(page, "Confirm the import")
    shows(page, "0 new, 6 changed")
    unknown = {"priority": "", "old_device_destroyed_on": None, "retention_agreement_on": None}
    assert {key: record._replace(**unknown) for key, record in ledger(project).items()} == as_typed

    follow(page, "Overview")
    press(page, "Start a progress report")
    shows(page, "come from the vouchers", *SIX_FIGURES)
    page.get_by_label("Covers work through").fill("2024-01-31")
    shows(page, "the $9,875.50 spent", "52 MTCO2e")
    page.get_by_label("Covers work through").fill("2024-04-30")
    press(page, "Review and submit")
    page.get_by_label("I certify").check()
    press(page, "Submit to CAPCOA")
    shows(page, "is submitted")

    page = visit("/review/", reviewer)
    follow(page, "Stove swap")
    shows(page, "The checks found nothing", "85.5% of voucher funds", *SIX_FIGURES)
    follow(page, "6 vouchers")
    shows(page, "NS-005", "06091010000")
    assert found == []


def test_from_the_waiting_list_to_paid_and_into_an_approved_report_on_a_phone(visit, admin, owner, reviewer, project):
    Round.objects.update(voucher_days=28)
    upload_list(admin)
    page = visit(LEDGER, owner, viewport={"width": 360, "height": 800})
    follow(page, "Add a voucher")
    page.get_by_label("Voucher ID").fill("W-1")
    page.get_by_label("Old device", exact=True).select_option("uncertified")
    page.get_by_label("Old device was the primary heat").select_option("yes")
    press(page, "Save the voucher")

    follow(page, "W-1")
    follow(page, "Issue")
    page.get_by_label("Amount").fill("2500")
    page.get_by_label("Make and model").fill("ced")
    expect(suggested := page.get_by_role("button", name="Grove Cedar 20.2")).to_be_visible()
    found = faults(page)
    suggested.click()
    expect(page.get_by_label("Certified g/hr")).to_have_value("0.7")
    press(page, "Issue W-1")
    follow(page, "Mark installed")
    press(page, "Mark W-1 installed")
    follow(page, "Vouchers for Stove swap")
    shows(page, "$297,500", "Installed but unpaid")
    page.get_by_label("Select W-1").check()
    found += faults(page)
    press(page, "Mark paid")
    page.get_by_label("Check or warrant number").fill("Check 12")
    press(page, "Mark W-1 paid")

    page.get_by_text("Export and more").click()
    press(page, "Start a progress report")
    press(page, "Review and submit")
    with page.expect_response("**/check/"):
        page.get_by_label("Old device not destroyed").fill("The recycler is closed.")
    page.reload()
    page.get_by_label("No census tract").fill("Not known yet.")
    page.get_by_label("I certify").check()
    press(page, "Submit to CAPCOA")
    shows(page, "is submitted")

    page = visit("/review/", reviewer)
    follow(page, "Stove swap")
    shows(page, "The recycler is closed.", "primary source of heat for 1 of 1 voucher", "30 MTCO2e")
    page.get_by_label("Approve").check()
    press(page, "Record decision")
    shows(page, "is approved")
    assert (ledger(project)["W-1"].stage, ProjectState.of(project).report.change_outs, found) == ("paid", 1, [])


def test_a_messy_sheet_is_mended_in_place_and_back_and_refresh_lose_nothing(visit, owner, project):
    page = visit(IMPORT, owner)
    choose(page, f"{OWN_WORDS}A2,TBD,Old smoker,Wood stove,50\nA3,TBD,fireplace,pellet,25\nA4".encode())
    shows(page, "Choose the columns for Voucher ID", "A1 · A2 · A3")
    found = faults(page)
    columns = {"Ref": "Voucher ID", "When": "Installed on", "Took out": "Old device", "Put in": "New device"}
    for heading, column in (columns | {"Paid": "Amount"}).items():
        page.get_by_label(heading, exact=True).select_option(label=column)
    press(page, "Continue")
    shows(page, "3 rows have no “When”", "1 row has no “Took out”")
    found += faults(page)

    page.get_by_label("“Old smoker” in both rows").select_option(label="Uncertified stove or insert")
    page.get_by_label("“HP” in row 2").select_option(label="Heat pump")
    page.get_by_label("“Wood stove” in row 3").select_option(label="Catalytic stove or insert")
    with page.expect_response(lambda sent: "3%2F2%2F2024" in (sent.request.post_data or "")):
        page.get_by_label("“TBD” in both rows").fill("3/2/2024")
    page.reload()
    page.go_back()
    expect(page.get_by_label("Took out", exact=True)).to_have_value("old_device")
    press(page, "Continue")
    press(page, "Continue with the good rows")
    shows(page, "New 3 Changed 0 Unchanged 0 Left out 1")
    page.go_back()
    shows(page, "3 rows are ready, and 1 needs attention")
    page.go_forward()
    press(page, "Import the 3 good rows and leave out 1")
    assert rows_of(download(page, page.get_by_role("link", name="Download the row left out")))[1][0] == "A4"
    assert found + faults(page) == []
    assert (ledger(project)["A2"].new_device, ledger(project)["A3"].installed_on) == ("catalytic", date(2024, 3, 2))


def test_progress_shows_and_a_failed_or_oversized_upload_says_so(visit, owner, project, tmp_path):
    page, waiting = visit(IMPORT, owner), []
    (tmp_path / "large.csv").write_bytes(b"x" * (25 * 2**20 + 1))  # far quicker to hand over than its bytes
    page.get_by_label("Spreadsheet").set_input_files(tmp_path / "large.csv")
    shows(page, "larger than 25 MB")
    page.route("**/import/", lambda route: waiting.append(route))
    with page.expect_request("**/import/"):
        choose(page, CLEAN)
    expect(page.get_by_role("progressbar")).to_be_visible()
    waiting[0].abort()
    shows(page, "The file was not read", "still chosen")
    page.unroute("**/import/")
    press(page, "Try again")
    shows(page, "Check the columns")


@pytest.mark.parametrize("path", [IMPORT, "/calculators/woodsmoke/"])
def test_what_is_entered_before_the_scripts_arrive_still_counts(visit, owner, project, path):
    page, waiting = visit("/projects/", owner), []
    page.route("**/htmx*.js", lambda route: waiting.append(route))
    with page.expect_request("**/htmx*.js"):
        page.goto(path, wait_until="commit")
    if path == IMPORT:
        choose(page, CLEAN)
    else:
        page.get_by_label("Uncertified stove to hybrid stove").fill("1")
    waiting[0].continue_()
    shows(page, "Check the columns" if path == IMPORT else "30 MTCO2e")


def test_importing_works_without_javascript(visit, owner, project):
    page = visit(IMPORT, owner, java_script_enabled=False)
    choose(page, CLEAN)
    press(page, "Continue")
    to_the_last_step(page)
    press(page, "Confirm the import")
    shows(page, "6 change-outs")


def test_a_category_is_suggested_as_the_tract_is_typed(visit, admin, owner, project):
    add_tract_list(admin, 2022, {"06057000100": "disadvantaged-community"})
    page = visit(f"{LEDGER}new/", owner)
    page.get_by_label("Census tract").fill("6057000100")
    shows(page, "Suggested for tract 06057000100: Disadvantaged community")
