import pytest
from playwright.sync_api import expect

from tests.browser.actions import download, follow, press, shows, sign_in, type_counts
from tests.support import CASE, CASE_FIGURES, pdf_text


def certify_and_submit(page):
    press(page, "Review and submit")
    page.get_by_label("I certify").check()
    press(page, "Submit to CAPCOA")
    shows(page, "is submitted")


def decide(page, decision, comment, seeing):
    follow(page, "Review queue")
    follow(page, "Clean heat for the high valleys")
    for folded in page.locator("main .panel > summary").all():
        folded.click()
    shows(page, *seeing)
    page.get_by_label(decision, exact=True).check()
    page.get_by_label("Comment").fill(comment)
    press(page, "Record decision")
    shows(page, comment)


@pytest.mark.real_pdf
def test_from_application_to_the_final_report_and_its_pdf(visit, owner, reviewer, open_round):
    district, capcoa = visit("/projects/"), visit("/review/")
    sign_in(district, owner)
    sign_in(capcoa, reviewer)

    follow(district, "Start an application")
    press(district, "Start the application")
    district.get_by_label("Project title").fill("Clean heat for the high valleys")
    district.get_by_label("Description").fill("Vouchers through local retailers.")
    district.get_by_text("also running it for other districts").click()
    district.get_by_label("Lassen County APCD").check()
    type_counts(district, CASE | {"uncertified/pellet": 20})
    district.get_by_label("Program GGRF funds requested").fill("$300,000")
    expect(district.get_by_label("Source 2")).to_be_hidden()
    district.get_by_label("Source 1").fill("Community air grant")
    district.get_by_label("Amount 1").fill("50,000")
    expect(district.get_by_label("Source 2")).to_be_visible()
    certify_and_submit(district)

    decide(capcoa, "Ask for changes", "Twenty pellet stoves is too many.", ["2,738 MTCO2e", "Lassen County APCD"])

    district.reload()
    press(district, "Revise the application")
    shows(district, "Twenty pellet stoves is too many.")
    type_counts(district, {"uncertified/pellet": 12})
    certify_and_submit(district)

    decide(
        capcoa,
        "Approve",
        "Awarded in full.",
        ["What changed since the last version", "pellet stove 20 12 -8", *CASE_FIGURES],
    )

    district.reload()
    shows(district, "Awarded in full.", *CASE_FIGURES[:2])
    follow(district, "Results")
    shows(district, "Benefits as awarded", *CASE_FIGURES)
    follow(district, "Overview")
    press(district, "Start a progress report")
    expect(district.get_by_label("Uncertified stove to pellet stove")).to_have_value("12")
    type_counts(district, {"uncertified/pellet": 6, "fireplace/pellet": 1})
    district.get_by_label("Program GGRF funds spent to date").fill("270,000")
    district.get_by_label("This is the final report").check()
    certify_and_submit(district)

    # Six fewer at 22 MTCO2e and 2,339 lb each; one more at 82 and 1,243.
    compared = [
        "Change-outs 58 53 -5 91.4%",
        "Greenhouse gases 2,562 MTCO2e 2,512 MTCO2e -50 MTCO2e 98.0%",
        "PM2.5 114,768 lb 101,977 lb -12,791 lb 88.9%",
        "Uncertified stove to pellet stove 12 6 -6 50.0%",
        "Fireplace to pellet stove 0 1 +1 not available",
        "Program GGRF funds $300,000 $270,000 -$30,000 90.0%",
    ]
    decide(capcoa, "Approve", "Closed with thanks.", compared)

    district.set_viewport_size({"width": 1280, "height": 800})
    district.goto("/projects/NSI-001/")
    shows(district, "This project is complete", "2,512 MTCO2e", "of 2,562 awarded")
    for part in (".meta .badge", ".step", ".glance", ".chart"):
        expect(district.locator(part)).to_be_in_viewport(ratio=1)
    follow(district, "Results")
    shows(district, *compared)
    printed = pdf_text(download(district, district.get_by_role("link", name="Full record (PDF)")))
    approvals = ["Application", "Report 1 (final)", "Test reviewer", "Awarded in full."]
    for expected in (*compared, *CASE_FIGURES, *approvals, "Woodsmoke FY 2021-22, version 1"):
        assert expected in printed
