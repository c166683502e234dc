import io

from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from projects.models import Round
from quantifier.accounts.invitations import first_admin_invitation
from tests.browser.actions import download, follow, press, shows
from tests.browser.axe import faults
from tests.browser.test_first_run import create_account
from tests.support import CASES


def create_round(page, name, opens_on, closes_on):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Opens on").fill(opens_on)
    page.get_by_label("Closes on").fill(closes_on)
    press(page, "Save round")


def test_an_empty_site_takes_its_past_awards_and_opens_a_round(visit):
    page = visit(first_admin_invitation().path)
    page.get_by_label("Email address").fill("admin@example.org")
    create_account(page, "First admin")

    follow(page, "Add an earlier round")
    create_round(page, "FY 2021-22", "2022-01-10", "2022-03-31")
    page.get_by_label("Spreadsheet").set_input_files(CASES / "past-awards.csv")
    shows(page, "Check the columns")
    press(page, "Continue")
    shows(page, "6 rows are ready")
    press(page, "Continue")
    shows(page, "$325,000", "3,036", "1,155")
    found = faults(page)
    press(page, "Confirm the import")
    shows(page, "Imported 2 projects")
    found += faults(page)

    # Four forms: the round, its money, the list of people, and that list's preview.
    follow(page, "Home")
    follow(page, "Create a round")
    create_round(page, "This year", "2024-01-01", "2099-12-31")
    page.get_by_label("Budget", exact=True).fill("500,000")
    page.get_by_label("Paste the list").fill("Butte\t$150,000\nTehama\t$200,000")
    page.get_by_label("Paste the list").dispatch_event("paste")
    shows(page, "Filled in 2 districts", "$150,000 unallocated")
    expect(page.get_by_label("Butte County AQMD")).to_have_value("150,000")
    found += faults(page)
    press(page, "Save")
    follow(page, "Invite district staff and reviewers")
    page.get_by_label("Paste the list").fill(
        "butte@example.org, Butte\ntehama@example.org, Tehama\nr@example.org, reviewer"
    )
    press(page, "Check the list")
    found += faults(page)
    press(page, "Invite 3 people")
    links = CalamineWorkbook.from_filelike(
        io.BytesIO(download(page, page.get_by_role("button", name="Download the links")))
    )
    follow(page, "Home")
    shows(page, "The round is set up")

    follow(page, "Statewide")
    shows(page, "$325,000", "$171,500", "3,036", "1,155", "$350,000", "imported by First admin")
    page.get_by_label("Round", exact=True).select_option(label="This year")
    press(page, "Show")
    follow(page, "Money")
    shows(page, "Butte County AQMD", "$150,000")

    staff = visit(links.get_sheet_by_index(0).to_python()[1][-1])
    create_account(staff, "First staff")
    shows(staff, "$150,000", Round.objects.open().get().name)
    assert found == []
