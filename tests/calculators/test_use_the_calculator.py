import re
from dataclasses import replace

import pytest
from django.urls import reverse

from factors.loading import publish
from projects.models import Estimate, Round
from tests.factors.support import PELLET_GHG, revise
from tests.support import CASE_FIELDS, CASE_FIGURES, HTMX, errors, fields, pdf_text, send, signed_in, text

URL = "/calculators/woodsmoke/"
WORKED = CASE_FIELDS | {"program_funds": "$300,000", "other_funds": "50,000"}
pytestmark = pytest.mark.usefixtures("factor_set")


@pytest.mark.parametrize("headers", [{}, HTMX], ids=["page", "live"])
def test_the_worked_case_with_its_calculation_and_sources(client, headers):
    shown = text(client.get(URL, WORKED, headers=headers))
    for expected in (*CASE_FIGURES, "12 × -19 = -228", "Equation 5 (published)", "Woodsmoke FY 2021-22, version 1"):
        assert expected in shown


def test_the_grid_has_fourteen_boxes(client):
    assert sum(name.startswith("count_") for name in fields(client.get(URL))) == 14


def test_zero_funds_are_not_available(client):
    shown = text(client.get(URL, CASE_FIELDS | {"program_funds": "0"}))
    assert "Greenhouse gases not available not available" in shown


@pytest.mark.parametrize(
    ("name", "typed", "cause"),
    [
        ("count_fireplace_pellet", "-2", "cannot be negative"),
        ("count_fireplace_pellet", "1.5", "whole number"),
        ("count_fireplace_pellet", "99999999999", "more than 100,000"),
        ("count_fireplace_propane", "3", "not eligible under Woodsmoke FY 2021-22"),
        ("count_campfire_pellet", "3", "not eligible"),
        ("program_funds", "-$5", "cannot be negative"),
    ],
)
def test_bad_input_gets_a_message_beside_it_and_no_partial_total(client, name, typed, cause):
    response = client.get(URL, WORKED | {name: typed})
    assert list(errors(response)) == [name]
    assert cause in errors(response)[name]
    assert (WORKED | {name: typed}).items() <= fields(response).items()
    assert "2,562" not in text(response)


def test_a_shared_link_keeps_its_factor_set_version(client, factor_set):
    link = client.get(URL, {"count_fireplace_pellet": "1,200"}, headers=HTMX)["HX-Replace-Url"]
    loaded = factor_set.load()
    row = loaded.tables["change_outs"]["fireplace/electric"]
    publish(replace(loaded, version=2, tables={"change_outs": {"fireplace/pellet": row}}))
    assert "98,400 MTCO2e" in text(client.get(link))  # 1,200 x 82
    assert "68,400 MTCO2e" in text(client.get(URL, {"count_fireplace_pellet": "1200"}))  # 1,200 x 57


@pytest.mark.parametrize("reference", ["nope", "woodsmoke-2021-22.v9", "woodsmoke-2021-22.v²", "\0"])
def test_an_unknown_factor_set_is_never_swapped_for_another(client, reference):
    assert client.get(URL, {"factors": reference}).status_code == 404


@pytest.mark.real_pdf
def test_the_pdf(client):
    printed = pdf_text(client.get(f"{URL}estimate.pdf", WORKED).content)
    for expected in (*CASE_FIGURES, "NOT AN APPLICATION", "Woodsmoke FY 2021-22, version 1", "Equation 6"):
        assert expected in printed


def test_asking_for_the_pdf_of_bad_input_returns_to_the_form(client):
    response = client.get(f"{URL}estimate.pdf", {"other_funds": "lots"}, follow=True)
    assert list(errors(response)) == ["other_funds"]


def test_an_application_starts_from_the_figures_and_keeps_a_faulty_one(owner, open_round):
    query = "count_fireplace_pellet=7&count_fireplace_propane=2&program_funds=12,500&other_funds=100"
    response = send(signed_in(owner), f"/projects/new/?{query}")
    draft = Estimate.objects.get()
    assert (list(draft.program.entered(draft).values()), draft.funds.program, draft.funds.other) == ([7], 12_500, 100)
    assert fields(response)["count_fireplace_propane"] == "2"
    assert "not eligible" in errors(response)["count_fireplace_propane"]


def test_a_what_if_and_local_prices_change_no_official_result(client):
    local = {"cords_uncertified": "5.6", "heat_pump_performance": "3", "price_cord": "$400"}
    shown = text(client.get(URL, WORKED | local))
    assert [figure for figure in CASE_FIGURES if figure not in shown] == []
    # $50 more for each of the 1,750.87 cords.
    assert "Fuel cost savings $190,000 " in shown
    assert "Standard What if" in shown
    assert "cords_uncertified=5.6" in client.get(URL, WORKED | local, headers=HTMX)["HX-Replace-Url"]


@pytest.mark.parametrize(
    ("name", "typed"), [("cords_fireplace", "-1"), ("heat_pump_performance", "0"), ("price_electricity", "30")]
)
def test_a_faulty_local_value_gets_a_message_and_leaves_the_official_results(client, name, typed):
    response = client.get(URL, WORKED | {name: typed})
    assert list(errors(response)) == [name]
    assert "2,562 MTCO2e" in text(response)
    assert "Standard What if" not in text(response)


def test_it_opens_on_the_set_of_the_latest_round(client, admin, open_round):
    next_year = revise(admin, open_round.factor_set, {PELLET_GHG: 90}, name="next-year", title="Next year")
    assert fields(client.get(URL))["factors"] == "woodsmoke-2021-22.v1"
    Round.objects.update(factor_set=next_year)
    assert fields(client.get(URL))["factors"] == "next-year.v1"


def test_types_are_ranked_by_what_a_voucher_dollar_buys(client, factor_set):
    typed = {"voucher_pellet": "$2,000", "voucher_heat-pump": "5000"}
    for route in ("calculator", "calculator-pdf"):
        shown = text(client.get(reverse(route), typed))
        # 82 and 22 MTCO2e for $2,000; 65 and 69 for $5,000. PM2.5 is 1,243 and 2,339; 945 and 1,906.
        assert re.findall(r"([0-9])\. (\w+) (?:stove )?to (\w+) \w+ ([0-9.]+) [0-9,]+ ÷", shown) == [
            *(("1", "Fireplace", "pellet", "0.0410"), ("2", "Uncertified", "heat", "0.0138")),
            *(("3", "Fireplace", "heat", "0.0130"), ("4", "Uncertified", "pellet", "0.0110")),
            *(("1", "Uncertified", "pellet", "1.17"), ("2", "Fireplace", "pellet", "0.622")),
            *(("3", "Uncertified", "heat", "0.381"), ("4", "Fireplace", "heat", "0.189")),
        ]
    page = client.get(reverse("calculator"), typed | {"voucher_hybrid": "0", "count_fireplace_pellet": "1"})
    assert (list(errors(page)), "a dollar 1." in text(page), "82 MTCO2e" in text(page)) == (
        ["voucher_hybrid"],
        False,
        True,
    )
