import pytest
from playwright.sync_api import expect

from tests.browser.actions import download, follow, press, shows
from tests.browser.axe import faults
from tests.browser.test_the_whole_way import certify_and_submit
from tests.inventory.support import SURVEY
from tests.ledger.support import put, submit_report, voucher
from tests.support import approve, pdf_text


@pytest.mark.real_pdf
def test_a_lawn_project_from_application_to_its_pdf(visit, owner, reviewer, lawn_round):
    district, capcoa = visit("/calculators/", owner), visit("/review/", reviewer)

    def approve_it():
        capcoa.goto("/review/")
        follow(capcoa, "Northern Sierra AQMD lawn and garden equipment")
        shows(capcoa, "over the round's limit of $30,000")
        capcoa.get_by_label("Approve", exact=True).check()
        press(capcoa, "Record decision")
        shows(capcoa, "is approved")

    follow(district, "Open the lawn and garden calculator")
    for category, count, grant in (("walk-behind mowers", "50", "$50,000"), ("chainsaws", "40", "20000")):
        district.get_by_label(f"Commercial {category}: units").fill(count)
        district.get_by_label(f"Commercial {category}: grant").fill(grant)
    district.get_by_label("Commercial chainsaws: project life").fill("5")
    shows(district, "must be from 3 to 4 years")
    district.get_by_label("Commercial chainsaws: project life").fill("4")
    shows(district, "0.2892", "$33,074.42")
    assert faults(district) == []
    press(district, "Start an application from this")
    press(district, "Start the application")
    district.get_by_label("Description").fill("Electric tools for grounds crews.")
    expect(district.locator("#save-state")).to_have_text("Draft saved")
    assert faults(district) == []
    certify_and_submit(district)
    approve_it()

    district.reload()
    press(district, "Start a progress report")
    district.get_by_label("Commercial chainsaws: units").fill("20")
    district.get_by_label("This is the final report").check()
    certify_and_submit(district)
    approve_it()
    district.reload()
    assert faults(district) == []
    printed = pdf_text(download(district, district.get_by_role("link", name="Full record (PDF)")))
    for figure in (
        "Commercial chainsaws 40 20 -20 50.0%",
        "0.2806 tons/yr",
        "Only exhaust",
        "approved by Test reviewer",
    ):
        assert figure in printed


def test_choosing_a_place_fills_in_its_usage(visit):
    page = visit("/")
    follow(page, "Open the hearths calculator")
    page.get_by_label("Number of homes").fill("100")
    page.get_by_label("Place", exact=True).select_option(label="Great Basin Valleys air basin")
    page.get_by_label("Housing type").select_option(label="Multi-family")
    shows(page, "151.12", "811.8")
    expect(page.get_by_label("Natural gas fireplace", exact=True)).to_have_value("55")
    page.get_by_label("Natural gas fireplace", exact=True).fill("11%")
    shows(page, "162.4")
    press(page, "Add another group of homes")
    expect(page.get_by_label("Natural gas fireplace", exact=True).first).to_have_value("11%")
    page.get_by_label("Place", exact=True).first.select_option(label="Inyo County")
    shows(page, "We have no usage values for Inyo County")
    expect(page.get_by_label("Wood fireplace", exact=True).first).to_have_value("")
    assert faults(page) == []


def test_an_inventory_is_typed_in_and_filled_from_vouchers(visit, owner, reviewer, award):
    put(owner, award.project, *(voucher(str(number), new_device="heat-pump") for number in range(10)))
    approve(reviewer, submit_report(owner, award.project))
    page = visit("/inventories/", owner)
    follow(page, "Create an inventory")
    page.get_by_label("Name", exact=True).fill("Nevada survey")
    press(page, "Create inventory")
    follow(page, "Enter Nevada County")
    for name, value in SURVEY.items():
        page.locator(f"[name={name}]").fill(str(value))
    shows(page, "Fuel burned")
    press(page, "Save county")

    follow(page, "Fill from vouchers")
    page.get_by_label("Installed through").fill("2024-02-29")
    shows(page, "No approved voucher")
    page.get_by_label("Installed through").fill("2024-03-01")
    shows(page, "10 vouchers from NSI-001")
    assert faults(page) == []
    press(page, "Fill in these change-outs")
    shows(page, "Filled the change-outs", "Beside a grant's figures")
    # 10 stoves × 2 cords × 1.54 is 30.8 tons of wood, at 230.8 lb of CO and 29.5 lb of PM2.5 a ton.
    expect(page.get_by_role("row", name="Reduction 31 3.55 0.043 0.45")).to_be_visible()
    assert faults(page) == []

    follow(page, "Enter growth and control factors")
    page.get_by_label("Year", exact=True).fill("2090")
    for label in ("Fireplaces: growth", "Fireplaces: control", "Wood stoves: growth", "Wood stoves: control"):
        page.get_by_label(label).fill("1")
    press(page, "Save this year")
    follow(page, "See the forecast")
    expect(page.get_by_role("img", name="PM2.5 forecast")).to_be_visible()
    assert faults(page) == []


def test_each_project_life_brings_a_line_for_the_next(visit):
    page, mowers = visit("/calculators/lawn-garden/"), "Residential walk-behind mowers"
    page.get_by_label(f"{mowers}: units").fill("1")
    page.locator("summary:visible", has_text="Some have another project life").click()
    for line in (2, 3, 4):
        page.get_by_label(f"{mowers}, line {line}: project life").fill(str(line + 1))
        page.get_by_label(f"{mowers}, line {line}: units").fill("40")
        page.get_by_label(f"{mowers}, line {line}: for each unit").fill(f"{line}00")
        shows(page, f"That is ${line * 4000:,} in total.")
    expect(page.get_by_label(f"{mowers}, line 5: units")).to_have_count(1)
