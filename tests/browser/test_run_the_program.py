import pytest

from tests.browser.actions import download, follow, press, shows
from tests.browser.axe import faults
from tests.support import pdf_text


@pytest.mark.real_pdf
def test_from_a_budget_through_a_transfer_to_the_statewide_pdf(visit, owner, reviewer, admin, open_round, submitted):
    office = visit(f"/rounds/{open_round.pk}/money/", admin)
    follow(office, "Set the budget and allocations")
    for label, dollars in (
        ("Budget", "400,000"),
        ("Northern Sierra AQMD", "250,000"),
        ("Butte County AQMD", "100,000"),
    ):
        office.get_by_label(label, exact=True).fill(dollars)
    shows(office, "$50,000 unallocated")
    press(office, "Save")
    shows(office, "are saved")

    district = visit("/projects/NSI-001/", owner)
    follow(district, "Comments and files")
    district.get_by_label("Attach a file").set_input_files(
        {"name": "plan.pdf", "mimeType": "application/pdf", "buffer": b"Plan"}
    )
    press(district, "Add comment")
    shows(district, "Download plan.pdf")

    capcoa = visit("/", reviewer)
    follow(capcoa, "Stove swap")
    shows(capcoa, "It needs a transfer or a larger allocation of $50,000")
    follow(capcoa, "Comments and files (1)")
    assert download(capcoa, capcoa.get_by_role("link", name="Download plan.pdf")) == b"Plan"
    capcoa.go_back()
    follow(capcoa, "Transfer money to it")
    capcoa.get_by_label("From", exact=True).select_option("BUT")
    capcoa.get_by_label("Amount").fill("50,000")
    capcoa.get_by_label("Reason").fill("Butte has no application this year.")
    press(capcoa, "Record transfer")
    capcoa.goto(submitted.get_absolute_url())
    capcoa.get_by_label("Approve", exact=True).check()
    press(capcoa, "Record decision")

    follow(capcoa, "Statewide")
    capcoa.get_by_label("District", exact=True).select_option("NSI")
    press(capcoa, "Show")
    assert "district=NSI" in capcoa.url
    assert faults(capcoa) == []
    assert "2,562 MTCO2e" in pdf_text(download(capcoa, capcoa.get_by_role("link", name="Summary (PDF)")))
    follow(capcoa, "Results")
    follow(capcoa, "Program funds")
    shows(capcoa, "Stove swap", "Total of 1")
    district.goto("/notices/")
    shows(district, "the application is approved", "your allocation has changed")
