from factors.bundled import bundled_set
from factors.loading import load_bundled_sets
from factors.models import FactorSetVersion
from quantifier.accounts.districts import load_districts
from quantifier.accounts.models import District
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
    assert "Uncertified stove to pellet stove 22 2,339 292 -19 4,568" in page
    assert "Equation 3 (published)" in page
    FactorSetVersion.objects.create(method="woodsmoke", name="woodsmoke-2021-22", version=2, title="Unfinished")
    assert "Unfinished" not in text(client.get("/factors/"))
    assert client.get("/factors/woodsmoke-2021-22.v2/").status_code == 404
    assert client.get("/calculators/woodsmoke/?factors=woodsmoke-2021-22.v2").status_code == 404
