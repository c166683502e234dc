from dataclasses import replace

import pytest

from factors import drafts, publishing
from factors.bundled import bundled_set, bundled_sets
from factors.loading import load_bundled_sets
from factors.models import FactorSetVersion
from quantifier.accounts.districts import load_districts
from quantifier.accounts.models import District
from quantifier.methods.registry import LAYOUTS
from tests.factors.support import PELLET_GHG, copy, edit, revise
from tests.support import text


def test_the_database_holds_what_the_bundled_file_does_in_its_order(factor_set):
    stored, bundled = factor_set.load(), bundled_set("woodsmoke")
    assert stored == bundled
    assert list(stored.tables["change_outs"]) == list(bundled.tables["change_outs"])


def test_loading_again_adds_nothing(factor_set):
    load_districts()
    assert load_bundled_sets() == []
    assert District.objects.count() == 35
    assert len({county for district in District.objects.all() for county in district.counties}) == 58


def test_anyone_can_read_a_published_set_and_nobody_a_draft(client, factor_set):
    page = text(client.get("/factors/woodsmoke-2021-22/"))
    assert "Uncertified stove to pellet stove 22 published [1] 2,339 published [2]" in page
    assert "[2] CARB FY 2021-22 methodology, Equation 3" in page
    assert "Grid greenhouse gases 0.000213 MTCO2e per kWh reconstructed [1]" in page
    FactorSetVersion.objects.create(method="woodsmoke", name="woodsmoke-2021-22", version=2, title="Unfinished")
    assert "Unfinished" not in text(client.get("/factors/"))
    assert client.get("/factors/woodsmoke-2021-22.v2/").status_code == 404
    assert client.get("/calculators/woodsmoke/?factors=woodsmoke-2021-22.v2").status_code == 404


@pytest.mark.parametrize("bundled", bundled_sets(), ids=str)
def test_each_bundled_set_is_complete_and_possible(bundled):
    layout = LAYOUTS[bundled.method]
    cells = [cell for table in layout.tables for row in table.row_keys(bundled) for cell in table.cells(row)]
    assert [address for address, quantity in cells if quantity.required and not bundled.get(address)] == []
    assert [address for address, factor in bundled.cells() if layout.quantity(address).why_not(factor.value)] == []
    assert vars(layout.review(bundled, bundled)) == {"problems": [], "warnings": []}


@pytest.fixture
def upgrade(factor_set, monkeypatch):
    """A later Quantifier, which bundles a second version."""
    second = replace(bundled_set("woodsmoke"), version=2, citation="The upgrade's")
    monkeypatch.setattr("factors.loading.bundled_sets", lambda: (*bundled_sets(), second))


def test_an_upgrade_publishes_its_version_where_admins_have_made_none(upgrade):
    assert [(each.reference, each.status) for each in load_bundled_sets()] == [("woodsmoke-2021-22.v2", "published")]


def test_an_upgrade_only_offers_its_version_beside_an_admins(upgrade, admin, factor_set):
    own = revise(admin, factor_set, {PELLET_GHG: 90})
    (offered,) = load_bundled_sets()
    assert (offered.version, offered.status, offered.citation) == (3, "draft", "The upgrade's")
    assert FactorSetVersion.objects.named("woodsmoke-2021-22") == own
    assert own.values.get(row=PELLET_GHG.row, column=PELLET_GHG.column).value == 90
    assert publishing.review(offered).findings.problems == []
    drafts.discard(offered, drafts.last_change(offered))
    assert load_bundled_sets() == []


def test_an_upgrade_waits_for_an_admins_draft(upgrade, admin, factor_set):
    draft = edit(admin, copy(admin, factor_set), {PELLET_GHG: 90})
    assert (load_bundled_sets(), draft.load().get(PELLET_GHG).value) == ([], 90)
    drafts.discard(draft, drafts.last_change(draft))
    assert len(load_bundled_sets()) == 1
