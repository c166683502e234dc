import csv
import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from quantifier.spreadsheets.writing import csv_file
from tests.spreadsheets.recalculate import recalculated
from tests.spreadsheets.workbooks import rows_of
from tests.support import CASES, HTMX, errors, fields, pdf_text, text

LAWN, HEARTHS = "/calculators/lawn-garden/", "/calculators/hearths/"
MOWERS, CHAINSAWS = "commercial-walk-behind-mower", "commercial-chainsaw"
EXAMPLE_1 = {
    f"count_{MOWERS}": "50",
    f"count_{CHAINSAWS}": "40",
    f"grant_{MOWERS}": "50,000",
    f"grant_{CHAINSAWS}": "20,000",
}
BASIN = {"dwelling_units_1": "100", "location_1": "great-basin-valleys-air-basin", "housing_type_1": "multi-family"}
pytestmark = pytest.mark.usefixtures("factor_set")


def estimate(method, case, *arguments):
    output = io.StringIO()
    call_command("estimate", method, str(CASES / f"{case}.csv"), *map(str, arguments), stdout=output)
    return output.getvalue()


def test_the_command_gives_each_case_as_json():
    def document(*case):
        return json.loads(estimate(*case, "--format", "json"))

    lawn = document("lawn-garden", "lawn-example-1")
    assert [round(row["weighted_tons_per_year"], 3) for row in lawn["rows"]] == [0.095, 0.371]
    assert (lawn["factor_set"], lawn["totals"]["units"], lawn["totals"]["dollars_per_weighted_ton"]) == (
        "lawn-garden",
        90,
        None,
    )
    assert round(document("lawn-garden", "lawn-example-2")["totals"]["rog_tons_per_year"], 4) == 0.1013
    assert round(document("hearths", "hearths-example")["totals"]["ghg_mtco2e_per_year"]) == 151
    valley = document("inventory", "inventory-sjv-2015")
    assert round(valley["totals"]["wood_stoves"]["co_tons_per_year"]) == 4510
    assert (valley["rows"][7]["county"], round(valley["rows"][7]["fireplaces"]["pm25_tons_per_year"])) == ("Tulare", 56)


@pytest.mark.real_pdf
@pytest.mark.parametrize(
    ("method", "case", "column", "shown"),
    [
        ("lawn-garden", "lawn-example-2", "rog_tons_per_year", "0.1013"),
        ("hearths", "hearths-example", "biogenic_mtco2e_per_year", "107.99"),
        ("inventory", "inventory-sjv-2015", "wood_stoves_pm25_tons_per_year", "565.14"),
    ],
)
def test_table_csv_pdf_and_workbook_agree(tmp_path, method, case, column, shown):
    places = len(shown.partition(".")[2])
    assert shown in estimate(method, case, "--pdf", tmp_path / "a.pdf", "--xlsx", tmp_path / "a.xlsx")
    assert shown in pdf_text((tmp_path / "a.pdf").read_bytes())
    *_, total = csv.DictReader(io.StringIO(estimate(method, case, "--format", "csv")))
    assert round(float(total[column]), places) == float(shown)
    results = recalculated((tmp_path / "a.xlsx").read_bytes(), "Results").values()
    assert [formula for formula, _ in results] == pytest.approx([stored for _, stored in results])
    assert float(shown) in {round(formula, places) for formula, _ in results}


def test_the_command_refuses_what_belongs_to_another_method():
    with pytest.raises(CommandError, match="are for woodsmoke"):
        estimate("hearths", "hearths-example", "--program-funds", "5")
    with pytest.raises(CommandError, match="No column is named category"):
        estimate("lawn-garden", "hearths-example")


def test_the_lawn_calculator_shows_its_working_and_the_open_rounds_limit(client, lawn_round):
    for url in (LAWN, f"{LAWN}estimate.pdf"):
        page = text(client.get(url, EXAMPLE_1))
        assert "Commercial chainsaws, 4 years 40 0.0098 0.2892 0.0036 0.3712" in page
        assert "(2.44 + 0.404) × 3.9 × 0.36 × 161.6 ÷ 907,200 0.000711271" in page
        assert "Over the limit $33,074.42 a weighted ton, against $30,000" in page  # 15,420 ÷ 0.466221
        assert "Only exhaust is counted" in page
        assert "assumed A stand-in for the Carl Moyer Program's rate" in page


def test_changing_an_input_in_the_workbook_changes_its_results(client):
    content = client.get(f"{LAWN}estimate.xlsx", EXAMPLE_1).content
    before, after = (recalculated(content, "Results", changes) for changes in ({}, {("Inputs", "C2"): 100}))
    assert (round(before["C6"][0], 4), round(after["C6"][0], 4)) == (0.0356, 0.0711)


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        ({f"project_life_{CHAINSAWS}": "5"}, f"project_life_{CHAINSAWS}", "must be from 3 to 4 years, not 5"),
        ({f"count_{MOWERS}": ""}, f"count_{MOWERS}", "have a grant but no units"),
    ],
)
def test_a_faulty_line_withholds_the_results(client, typed, field, message):
    page = client.get(LAWN, EXAMPLE_1 | typed, headers=HTMX)
    assert message in errors(page)[field]
    assert "Weighted reductions" not in text(page)
    assert client.get(f"{LAWN}estimate.pdf", EXAMPLE_1 | typed).status_code == 302


def test_a_place_fills_in_its_values_and_the_pdf_lists_those_changed(client):
    page = client.get(HEARTHS, BASIN)
    assert (fields(page)["gas_fireplace_pct_1"], fields(page)["stove_wood_lb_1"]) == ("55", "3,019.2")
    assert "Biogenic, from wood 107.99 MTCO2e/yr Non-biogenic, from gas 43.12" in text(page)
    assert "entered or changed" not in text(client.get(f"{HEARTHS}estimate.pdf", fields(page)))
    printed = text(client.get(f"{HEARTHS}estimate.pdf", fields(page) | {"gas_fireplace_pct_1": "11%"}))
    assert "Used here Natural gas fireplace 55% 11% How this" in printed
    assert "162.4 MMBtu/yr" in printed
    assert "No credit is due" in printed


def test_another_place_keeps_what_was_typed_but_not_what_was_filled_in(client):
    moved = fields(client.get(HEARTHS, BASIN)) | {"location_1": "inyo-county", "pellet_pct_1": "9"}
    page = client.get(HEARTHS, moved, headers=HTMX)
    assert (fields(page)["gas_fireplace_pct_1"], fields(page)["pellet_pct_1"]) == ("", "9")
    assert "We have no usage values for Inyo County, multi-family. All eleven are in Table E-14.1" in text(page)
    assert "enter the 10 usage values still missing" in text(page)
    assert "nothing to download yet" in text(client.get(f"{HEARTHS}estimate.xlsx", moved, follow=True))


def test_groups_are_added_and_removed_with_nothing_lost(client):
    two = fields(client.get(HEARTHS, BASIN | {"name_1": "<i>East</i>", "add": "group"}, follow=True))
    two |= {name.replace("_1", "_2"): typed for name, typed in BASIN.items()} | {"dwelling_units_2": "200"}
    page = client.get(HEARTHS, two)
    assert "Total 300 453.35 323.98 129.36 2,435.4" in text(page)
    assert b"<i>East" not in page.content
    left = fields(client.get(HEARTHS, two | {"remove": "1"}, follow=True))
    assert (left["groups"], left["dwelling_units_1"], left["name_1"]) == ("1", "200", "")


@pytest.mark.parametrize(
    ("url", "content", "shown"),
    [
        (LAWN, (CASES / "lawn-example-1.csv").read_bytes(), "Total 90 0.0454"),
        (HEARTHS, (CASES / "hearths-example.csv").read_bytes(), "151.12"),
        (HEARTHS, (CASES / "percent-cells.ods").read_bytes(), "Catalytic wood stove 5% 12.5%"),
        (LAWN, b"category,count,life\ncommercial-trimmer,1,3\ncommercial-trimmer,1,4", "brushcutters, 3 years"),
    ],
    ids=range(4),
)
def test_a_spreadsheet_fills_in_the_calculator(client, url, content, shown):
    assert shown in text(client.post(f"{url}open/", {"file": SimpleUploadedFile("file", content)}, follow=True))


def opened(client, calculator, content):
    return client.post(f"{calculator}open/", {"file": SimpleUploadedFile("book.xlsx", content)}, follow=True)


@pytest.mark.parametrize(
    ("calculator", "typed"),
    [
        (LAWN, EXAMPLE_1 | {f"count_{MOWERS}-2": "3", f"project_life_{MOWERS}-2": "3", f"grant_{MOWERS}-2": "900"}),
        (HEARTHS, BASIN | {"name_1": "=Oak Ridge", "pellet_pct_1": "0", "gas_fireplace_count_1": "40"}),
    ],
)
def test_a_calculator_opens_the_workbook_that_it_wrote(client, calculator, typed):
    before = client.get(calculator, typed).context["benefits"]
    after = opened(client, calculator, client.get(f"{calculator}estimate.xlsx", typed).content).context["benefits"]
    assert (after.rows, after.totals) == (before.rows, before.totals)
    assert before.headline.value > 0


@pytest.mark.parametrize(
    ("calculator", "row", "shown"),
    [
        (LAWN, ["Commercial chainsaws", 40], "40 units"),
        (HEARTHS, ["Oak", 100, "Great Basin Valleys Air Basin", "Multi-family"], "100 homes"),
    ],
)
def test_a_calculators_template_opens_once_it_is_filled_in(client, calculator, row, shown):
    assert f"{calculator}template.xlsx".encode() in client.get(f"{calculator}open/").content
    rows = rows_of(client.get(f"{calculator}template.xlsx").content)
    assert shown in text(opened(client, calculator, csv_file([*rows, row])))


def test_a_cleared_hearths_box_asks_for_a_value(client):
    drawn = fields(client.get(HEARTHS, BASIN))
    for headers in (HTMX, {}):
        page = client.get(HEARTHS, drawn | {"gas_fireplace_pct_1": ""}, headers=headers)
        assert (
            errors(page)["gas_fireplace_pct_1"]
            == f"Enter 0 for none, or {drawn['gas_fireplace_pct_1']} for the usual value."
        )
        assert "Correct these entries" in text(page)
    assert "as a box was empty" in text(
        client.get(f"{HEARTHS}estimate.pdf", drawn | {"gas_fireplace_pct_1": ""}, follow=True)
    )
