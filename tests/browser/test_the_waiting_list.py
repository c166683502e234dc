"""From an application in one round to a letter in the next."""

from datetime import date

import pytest
from playwright.sync_api import expect

from projects.models import Project, Round
from tests.browser.actions import download, follow, press, shows
from tests.browser.axe import faults
from tests.ledger.support import LEDGER, stages
from tests.support import apply_for, approve, pdf_pages, submit
from tests.waiting_list.support import CAPS, add_applicant


@pytest.mark.real_pdf
def test_an_applicant_outlasts_a_project_and_reads_their_letter(visit, owner, reviewer, award):
    page = visit(LEDGER, owner)
    press(page, "Yes, keep them")
    follow(page, "Add a voucher")
    page.get_by_label("Name", exact=True).fill("Made-up Peña")
    page.get_by_label("Address", exact=True).fill("12 Made-up Road, Quincy, CA 95971")
    page.get_by_label("Preferred language").select_option("Spanish")
    page.get_by_label("Priority population").select_option("low-income-household")
    page.get_by_label("Voucher ID").fill("WS-001")
    press(page, "Save the voucher")
    shows(page, "Added WS-001")

    capcoa = visit(award.url("close"), reviewer)
    capcoa.get_by_label("Reason").fill("The round is over.")
    press(capcoa, "Close the project")
    shows(capcoa, "Closed")
    dates = {"opens_on": date(2024, 1, 1), "closes_on": date(2099, 1, 1)}
    later = Round.objects.create(name="Next round", factor_set=award.factor_set, voucher_days=28, **dates, **CAPS)
    approve(reviewer, submit(owner, apply_for(owner, later)))

    follow(page, "Waiting list")
    follow(page, "Add an applicant")
    page.get_by_label("Name", exact=True).fill("Made-up Later")
    press(page, "Save the applicant")
    shows(page, "Added WS-002, at position 2", "Made-up Peña")
    found = faults(page)
    press(page, "Review and issue")
    expect(page.get_by_label("Amount for WS-001")).to_have_value("5,000")
    page.get_by_label("New device for WS-001").select_option("heat-pump")
    shows(page, "Total: $9,000")
    found += faults(page)
    press(page, "Issue 1 voucher")
    shows(page, "Voucher and cover letter: 1", "In Spanish: 1")
    found += faults(page)
    letter, voucher = pdf_pages(download(page, page.get_by_role("button", name="Print letters (PDF)")))
    shows(page, "Done.")
    assert ("Estimado/a Made-up Peña" in letter, "12 Made-up Road Quincy, CA 95971" in letter) == (True, True)
    assert all(each in voucher for each in ("Vale WS-001", "$9,000", "Bomba de calor", "No compre"))
    assert [stages(project) for project in Project.objects.order_by("pk")] == [{}, {"WS-001": "issued"}]

    follow(page, "Home")
    page.get_by_label("Find an applicant").fill("pena")
    press(page, "Find")
    shows(page, "Issued Expires", "NSI-002")
    assert found + faults(page) == []


def test_a_selection_lasts_from_page_to_page(visit, owner, award):
    for number in range(52):
        add_applicant(owner, f"A-{number}")
    page = visit("/waiting-list/", owner)
    page.get_by_label("Select all 52").check()
    page.get_by_label("Select A-0", exact=True).uncheck()
    follow(page, "Next")
    page.get_by_label("Select A-51").uncheck()
    shows(page, "With selected (50, ")
    press(page, "Deny")
    shows(page, "Deny 50 applications")


def test_the_preview_follows_the_wording(visit, owner):
    page = visit("/letters/settings/waiting/en/", owner)
    page.get_by_label("Wording").fill("Hello {name}, you are {position}.")
    shows(page, "Hello Sample Household, you are 12.")
    page.get_by_label("Wording").fill("Hello {nme}")
    shows(page, "Line 1 has {nme}")
