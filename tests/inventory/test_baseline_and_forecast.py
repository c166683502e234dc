import csv
import io
import json
from dataclasses import replace
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from projects.models import Inventory
from quantifier.methods.inventory.forecast import ForecastFactor
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.tables.inventory_extras import read_baseline, read_forecast, write_forecast
from tests.api.support import api_client, faults, post
from tests.calculators.test_sister_calculators import estimate
from tests.inventory.support import SURVEY, county, make_inventory
from tests.spreadsheets.recalculate import recalculated
from tests.support import CASES, errors, fields, send, text

CARB = CASES / "inventory-carb-2015.csv"
BASELINE = "County,EIC,PM2.5 (tons/yr)\nNevada,610-602-0230-0000,100\nNevada County,Wood stoves,200\n"
FORECAST = "year,code,growth,control\n2030,fireplaces,1.1,0.5\n2030.0,82115,1.1,0.5\n"
YEAR = {"year": "2030", "growth_fireplaces": "2", "control_fireplaces": "1"}
YEAR |= {"growth_wood_stoves": "4", "control_wood_stoves": "0.5"}


def upload(client, url, content, **more):
    content = content.encode() if isinstance(content, str) else content
    return client.post(url, {"file": SimpleUploadedFile("file", content), **more})


def now(inventory):
    return Inventory.objects.get(pk=inventory.pk)


def test_the_public_example_shows_the_net_change_winter_and_the_codes(client, factor_set):
    page = text(client.get("/inventories/example/"))
    pm25 = page.split("Net change ", 1)[1].split()[5].replace("\N{MINUS SIGN}", "-")
    assert float(pm25) == pytest.approx(-461, rel=0.005)
    for words in ("on a winter day", "CES 82123", "Daily temporal code 33", "Particulate matter profile 424"):
        assert words in page


def test_a_baseline_is_previewed_saved_exported_and_removed(staff, inventory):
    url, change = inventory.url("inventory-baseline"), f"{300 - inventory.emissions().headline.value:.2f}"
    preview = upload(staff, url, BASELINE, name="<i>Theirs</i>")
    assert (change in text(preview), now(inventory).baseline) == (True, [])
    page = staff.post(url, fields(preview), follow=True)
    assert ("Against <i>Theirs</i>" in text(page), change in text(page), b"<i>" in page.content) == (True, True, False)
    exported = staff.get(inventory.url("inventory-baseline-xlsx")).content
    assert read_baseline(exported).entries == now(inventory).baseline
    assert "Import someone else's estimate" in text(send(staff, f"{url}?remove", remove=""))


def test_a_preview_that_is_out_of_date_saves_nothing(staff, inventory):
    url = inventory.url("import-forecast")
    preview = upload(staff, url, FORECAST)
    send(staff, inventory.url("inventory-forecast"), **YEAR)
    assert "Nothing was changed" in text(staff.post(url, fields(preview), follow=True))
    assert {each.growth for each in now(inventory).forecast} == {2, 4}


def test_a_baseline_of_other_counties_is_refused(staff, inventory):
    page = upload(staff, inventory.url("inventory-baseline"), CARB.read_bytes(), name="CARB")
    assert "None of its counties" in errors(page)["file"]


def test_a_forecast_is_typed_then_replaced_by_a_file_and_removed(staff, inventory):
    url, base = inventory.url("inventory-forecast"), inventory.emissions().headline.value
    assert "after the inventory's own, 2024" in errors(send(staff, url, **YEAR | {"year": "2024"}))["year"]
    send(staff, url, **YEAR)
    assert f" {base * 2:,.2f} " in text(staff.get(inventory.get_absolute_url())).split("Later years")[1]
    preview = upload(staff, inventory.url("import-forecast"), FORECAST)
    page = staff.post(inventory.url("import-forecast"), fields(preview), follow=True)
    assert f" {base * Decimal('0.55'):,.2f} " in text(page)
    assert "wood stoves: growth was 4, and control 0.5" in text(page)
    results = recalculated(staff.get(inventory.url("inventory-xlsx")).content, "Results")
    assert round(float(base) * 0.55, 4) in {round(each, 4) for each, _ in results.values() if isinstance(each, float)}
    send(staff, url, remove="2030")
    assert now(inventory).forecast == []


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_baseline, BASELINE.replace("tons/yr", "tons/day"), "PM2.5"),
        (read_baseline, BASELINE.replace("610-602", "610-604"), "Row 2, column EIC: .* not a code of this method"),
        (read_baseline, BASELINE.replace("Wood stoves", "Fireplaces"), "Row 3.*same county and code"),
        (read_baseline, BASELINE.replace(",100", ",-100"), "Row 2, column PM2.5"),
        (read_baseline, BASELINE.replace("Nevada,", "Narnia,"), "Row 2, column County"),
        (read_forecast, FORECAST.replace("0.5", "50"), "Row 2, column control: .*share that remains"),
        (read_forecast, FORECAST.replace("2030", "30"), "Row 2, column year"),
        (read_forecast, FORECAST.replace("1.1", ""), "Row 2, column growth"),
        (read_forecast, FORECAST.replace("82115", "82123"), "Row 3.*same year, code and county"),
    ],
)
def test_a_faulty_file_names_the_place_and_the_cause(read, content, message):
    with pytest.raises(FileError, match=message):
        read(content.encode())


@settings(max_examples=15)
@given(
    st.lists(
        st.builds(
            ForecastFactor,
            st.integers(2016, 2100),
            st.sampled_from(["fireplaces", "wood_stoves"]),
            st.decimals(0, 100, places=4),
            st.decimals(0, 1, places=4),
            st.sampled_from(["", "Kern", "San Joaquin"]),
        ),
        min_size=1,
        unique_by=lambda each: (each.year, each.code, each.county),
    )
)
def test_exported_forecast_factors_read_back_the_same(factors):
    assert read_forecast(write_forecast(factors)).entries == factors


def test_the_command_and_the_api_take_both(factor_set, tmp_path):
    (later := tmp_path / "later.csv").write_text(FORECAST)
    options = ("--baseline", CARB, "--forecast", later, "--format", "json")
    printed = json.loads(estimate("inventory", "inventory-sjv-2015", *options))
    assert printed["totals"]["change"]["co_tons_per_year"] == pytest.approx(-3411, rel=0.005)
    assert printed["totals"]["forecast"]["2030"]["wood_stoves"]["pm25_tons_per_year"] == pytest.approx(
        565.14 * 0.55, abs=0.01
    )
    files = {"rows": CASES / "inventory-sjv-2015.csv", "baseline": CARB, "forecast": later}
    body = {name: list(csv.DictReader(io.StringIO(file.read_text()))) for name, file in files.items()}
    assert post(api_client(), "estimates/inventory", body).json() == printed
    body["forecast"][0]["control"] = "90"
    assert "share that remains" in str(faults(post(api_client(), "estimates/inventory", body)))
    with pytest.raises(CommandError, match="--baseline is for the inventory"):
        estimate("hearths", "hearths-example", "--baseline", CARB)


def test_a_new_inventory_lists_its_counties_and_stand_ins_are_a_choice(staff):
    page = text(send(staff, "/inventories/new/", name="Ours", year="2025"))
    assert "Enter Nevada County Enter Plumas County Enter Sierra County" in page
    inventory = Inventory.objects.get()
    url, typed = inventory.url("add-county"), {"county": "Sierra", "homes": "1,500", "use_pct": "70"}
    assert "stove_cords" in errors(send(staff, url, **typed))
    page = text(send(staff, url, **typed, has_stand_ins="on"))
    assert ("Sierra: the San Joaquin Valley's values stand in" in page, "Enter Sierra County" in page) == (True, False)
    (sierra,) = now(inventory).counties
    assert (sierra.values["use_pct"], sierra.values["wood_device_pct"]) == (70, 32)
    own_file = staff.get(inventory.url("inventory-inputs-xlsx")).content
    assert "would change nothing" in text(upload(staff, inventory.url("import-inventory"), own_file))


def test_the_pdf_has_the_forecasts_factors_and_both_downloads_the_codes(staff, inventory):
    send(staff, inventory.url("inventory-forecast"), **YEAR)
    printed = text(staff.get(inventory.url("inventory-pdf")))
    book = CalamineWorkbook.from_filelike(io.BytesIO(staff.get(inventory.url("inventory-xlsx")).content))
    submission = " ".join(cell for row in book.get_sheet_by_name("Submission").to_python() for cell in row)
    assert "2030 Any without its own Wood stoves 4 0.5" in printed
    for words in ("CES 82115", "Weekly temporal code 7", "Organic gas profile 549"):
        assert (words in printed, words in submission) == (True, True)


def test_removing_a_baseline_or_a_forecast_asks_first_and_the_history_keeps_the_values(staff, inventory):
    baseline, forecast = inventory.url("inventory-baseline"), inventory.url("inventory-forecast")
    staff.post(baseline, fields(upload(staff, baseline, BASELINE, name="Theirs")))
    send(staff, forecast, **YEAR)
    for url, value, question in (
        (baseline, "", "the baseline “Theirs”?"),
        (forecast, "2030", "the forecast for 2030?"),
    ):
        assert b'name="remove"' not in staff.get(url).content
        asked = staff.get(url, {"remove": value})
        assert f"Remove {question}" in text(asked)
        staff.post(url, fields(asked) | {"remove": value})
    history = text(staff.get(inventory.get_absolute_url()))
    assert (now(inventory).baseline, now(inventory).forecast) == ([], [])
    assert "“Theirs” had: Nevada, fireplaces: PM2.5 100 tons/yr Nevada, wood stoves: PM2.5 200 tons/yr" in history


def test_a_pollutant_with_a_gap_in_the_baseline_stays_and_the_gap_is_named(staff, inventory):
    file = "county,code,pm25_tons_per_year,nox_tons_per_year\nNevada,Fireplaces,100,\nNevada,Wood stoves,200,\n"
    inventory = make_inventory(inventory.events.first().actor, county("Nevada"), county("Plumas"))
    file += "Plumas,Fireplaces,10,7\nPlumas,Wood stoves,20,8"
    page = text(upload(staff, inventory.url("inventory-baseline"), file, name="Theirs"))
    assert "The baseline has no NOx for fireplaces in Nevada and wood stoves in Nevada" in page
    assert ("Source NOx" in page, "no SO2" in page) == (True, False)


def test_a_baselines_total_is_checked():
    notes = read_baseline(f"{BASELINE}Total,,350".encode()).notes
    assert "has a total of 350 under “PM2.5 (tons/yr)”, but its rows add up to 300" in " ".join(notes)


def test_the_stand_in_warning_stays_as_long_as_the_stand_ins_do(staff, inventory):
    send(staff, inventory.url("add-county"), county="Sierra", homes="1,500", has_stand_ins="on")
    url = inventory.url("inventory-county", "sierra")
    unchecked = {name: value for name, value in fields(staff.get(url)).items() if name != "has_stand_ins"}
    assert "still in the boxes" in errors(staff.post(url, unchecked))["has_stand_ins"]
    same = "county,homes,wood_device_pct,fireplace_pct,stove_pct,pellet_pct,use_pct,stove_cords\n"
    preview = upload(staff, inventory.url("import-inventory"), f"{same}Sierra,1600,32,78.125,12.5,9.375,41,1.78")
    assert "values stand in" in text(staff.post(inventory.url("confirm-inventory"), fields(preview), follow=True))
    own = {name: str(value) for name, value in SURVEY.items()}
    saved = staff.post(url, unchecked | own | {"seen": fields(staff.get(url))["seen"]}, follow=True)
    assert ("Saved Sierra" in text(saved), "values stand in" in text(saved)) == (True, False)


@pytest.mark.parametrize(("year", "removed", "years"), [(2020, 0, 0), (2024, 5, 1), (2026, 5, 0)])
def test_a_copy_for_another_year_says_what_it_leaves_out(staff, owner, year, removed, years):
    filled = replace(county("Nevada", stoves_removed=5), change_outs_source="Approved vouchers")
    source = make_inventory(owner, filled, year=2024)
    send(staff, source.url("inventory-forecast"), **YEAR)
    page = text(send(staff, source.url("copy-inventory"), year=year))
    copy = Inventory.objects.exclude(pk=source.pk).get()
    assert (copy.counties[0].change_outs["stoves_removed"], len({each.year for each in copy.forecast})) == (
        removed,
        years,
    )
    assert ("taken out of Nevada" in page, "forecast was not copied" in page) == (not removed, not years)


def test_moving_an_inventory_to_an_earlier_year_takes_out_its_vouchers_too(staff, owner):
    filled = replace(county("Nevada", stoves_removed=5), change_outs_source="Approved vouchers")
    inventory = make_inventory(owner, filled, county("Plumas", stoves_removed=2), year=2024)
    page = text(send(staff, inventory.url("inventory-details"), year=2020))
    assert [each.change_outs["stoves_removed"] for each in now(inventory).counties] == [0, 2]
    assert ("taken out of Nevada" in page, "typed for Plumas were kept" in page) == (True, True)
