import csv
import json

import pytest

from tests.api.support import api_client, every_item, faults, post
from tests.calculators.test_sister_calculators import estimate
from tests.factors.support import PELLET_GHG, copy, revise
from tests.support import CASES, text

PELLET = {"old_device": "fireplace", "new_device": "pellet", "count": 2}


@pytest.fixture
def api(factor_set):
    return api_client()


@pytest.mark.parametrize(
    ("method", "case"),
    [
        ("woodsmoke", "woodsmoke-awarded"),
        ("woodsmoke", "vouchers"),
        ("lawn-garden", "lawn-example-1"),
        ("hearths", "hearths-example"),
        ("inventory", "inventory-sjv-2015"),
    ],
)
def test_each_case_gives_what_the_command_does(api, method, case):
    with (CASES / f"{case}.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert post(api, f"estimates/{method}", {"rows": rows}).json() == json.loads(
        estimate(method, case, "--format", "json")
    )


def test_numbers_funds_and_a_chosen_version(api, admin, factor_set):
    revise(admin, factor_set, {PELLET_GHG: 100})
    body = {"rows": [PELLET | {"count": 2.0}], "program_funds": 1000.50, "total_funds": "$2,000"}
    newest, first = (
        post(api, "estimates/woodsmoke", body | more).json() for more in ({}, {"factors": "woodsmoke-2021-22.v1"})
    )
    assert (newest["totals"]["ghg_per_total_dollar"], first["totals"]["ghg_mtco2e"]) == (0.1, 164)
    assert newest["totals"]["other_funds"] == 999.5


@pytest.mark.parametrize(
    ("method", "body", "expected"),
    [
        (
            "woodsmoke",
            {"rows": [PELLET, PELLET | {"count": -1, "old_device": "x"}]},
            {"rows.1.count": "negative", "rows.1.old_device": "Use one of"},
        ),
        ("woodsmoke", {"rows": [PELLET, PELLET | {"count": None}]}, {"rows.1.count": "empty"}),
        ("woodsmoke", {"rows": [PELLET | {"count": True}]}, {"rows.0.count": "number or text"}),
        ("woodsmoke", {"rows": [PELLET | {"new_device": "propane"}]}, {"rows.0.new_device": "not eligible"}),
        ("woodsmoke", {"rows": [PELLET], "program_funds": 5, "total_funds": 4}, {"total_funds": "less than $5."}),
        ("woodsmoke", {"rows": [PELLET], "factors": "hearths"}, {"factors": "woodsmoke-2018-19"}),
        ("woodsmoke", {"rows": [], "funds": 1}, {"rows": "at least 1", "funds": "not permitted"}),
        (
            "lawn-garden",
            {"rows": [{"category": "commercial-trimmer", "count": 1, "project_life": 9}]},
            {"rows.0.project_life": "3 to 4"},
        ),
        ("hearths", {"rows": [{"location": "Inyo"}]}, {"rows": "dwelling_units"}),
        ("hearths", {"rows": [{"dwelling_units": 1}], "program_funds": 1}, {"program_funds": "woodsmoke only"}),
    ],
)
def test_errors_are_by_field(api, method, body, expected):
    found = faults(post(api, f"estimates/{method}", body))
    assert found.keys() == expected.keys()
    assert all(expected[field] in found[field] for field in found)


@pytest.mark.parametrize(
    ("body", "status"),
    [("{", 400), ('{"rows": [{"count": NaN}]}', 400), ("[" * 99_999, 400), ("[]", 422), (" " * 3_000_000, 413)],
    ids=range(5),
)
def test_a_body_that_cannot_be_read_is_refused_in_json(api, body, status):
    response = post(api, "estimates/woodsmoke", body)
    assert (response.status_code, bool(response.json()["detail"])) == (status, True)


def test_published_factor_sets_but_no_drafts(api, admin, factor_set):
    copy(admin, factor_set)
    assert len(every_item(api, "factor-sets?page_size=2")) == 5
    factors = api.get("/api/v1/factor-sets/woodsmoke-2021-22").json()["factors"]
    (nox,) = (each for each in factors if (each["row"], each["column"]) == ("uncertified/pellet", "nox_lb"))
    assert (nox["value"], nox["basis"], nox["source"]) == (-19, "published", "CARB FY 2021-22 methodology, Equation 5")
    assert api.get("/api/v1/factor-sets/woodsmoke-2021-22.v2").status_code == 404


def test_the_docs_page_lists_every_call_and_every_example_works(api):
    paths, page = api.get("/api/v1/openapi.json").json()["paths"], api.get("/api/v1/docs")
    assert [path for path in paths if path not in text(page)] == []
    assert b"//" not in page.content.replace(b"http://testserver", b"")
    for method in ("woodsmoke", "lawn-garden", "hearths", "inventory"):
        example = paths[f"/api/v1/estimates/{method}"]["post"]["requestBody"]["content"]["application/json"]["example"]
        assert post(api, f"estimates/{method}", example).json()["rows"]
    assert post(api, "estimates/other", {}).json()["detail"].startswith("There is no such call")
