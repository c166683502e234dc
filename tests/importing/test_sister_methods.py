"""Calculators and inventories take a file in the ledger's three steps."""

import pytest
from django.test import Client

from projects.inventory import editing
from projects.models import Inventory
from tests.inventory.support import county, make_inventory, saved
from tests.ledger.support import upload
from tests.support import CASES, fields, signed_in, text

LAWN = "/calculators/lawn-garden/open/"
MOWERS = (CASES / "lawn-example-1.csv").read_text()
SURVEY = "county,homes,wood_device_pct,fireplace_pct,stove_pct,pellet_pct,use_pct,stove_cords\n"


def last_step(client, content, url, steps=None):
    upload(client, content, url, steps="yes")
    return client.get(f"{steps or url}confirm/", follow=True)


def confirm(client, preview, **more):
    return client.post(preview.request["PATH_INFO"], fields(preview) | more, follow=True)


@pytest.fixture
def inventory(owner):
    return make_inventory(owner, county("Nevada"))


def preview_for(client, inventory, route, part, content):
    return last_step(client, content, inventory.url(route), f"/inventories/{inventory.key}/import/{part}/")


def test_a_visitor_fills_in_a_calculator(client, factor_set):
    preview = last_step(client, MOWERS, LAWN)
    assert "Nothing is changed yet" in text(preview)
    assert "0.4662" in text(confirm(client, preview))


def test_one_visitor_does_not_see_anothers_file(client, factor_set):
    preview = last_step(client, MOWERS, LAWN)
    assert "0.4662" not in text(confirm(Client(), preview))


def test_a_file_with_a_bad_row_is_not_imported_in_part(client, factor_set):
    preview = last_step(client, MOWERS.replace(",40,", ",many,"), LAWN)
    assert "Nothing can be imported until every row is right" in text(preview)
    assert "token" not in fields(preview)


def test_counties_are_saved_only_when_confirmed(owner, inventory):
    client = signed_in(owner)
    preview = preview_for(client, inventory, "import-inventory", "counties", f"{SURVEY}Plumas,900,50,40,50,10,80,2")
    assert list(saved(inventory)) == ["Nevada"]
    confirm(client, preview)
    assert saved(inventory)["Plumas"]["homes"] == 900


def test_a_colleagues_change_is_not_overwritten_unseen(owner, teammate, inventory):
    client = signed_in(owner)
    preview = preview_for(client, inventory, "import-inventory", "counties", f"{SURVEY}Nevada,900,50,40,50,10,80,2")
    editing.put_counties(teammate, inventory, [county("Nevada", homes=777)], "Theirs")
    assert "777" in text(confirm(client, preview))
    assert saved(inventory)["Nevada"]["homes"] == 777


def test_a_baseline_needs_its_source(owner, inventory):
    client = signed_in(owner)
    content = "county,code,pm25_tons_per_year\nNevada,610-602-0230-0000,12"
    preview = preview_for(client, inventory, "inventory-baseline", "baseline", content)
    asked = confirm(client, preview)
    assert "Say whose estimate it is" in text(asked)
    confirm(client, asked, reason="Our last survey")
    assert Inventory.objects.get().baseline_name == "Our last survey"


def test_a_forecast(owner, inventory):
    client = signed_in(owner)
    content = "year,code,growth,control\n2030,610-602-0230-0000,1.1,0.5"
    confirm(client, preview_for(client, inventory, "import-forecast", "forecast", content))
    assert [factor.year for factor in Inventory.objects.get().forecast] == [2030]
