from decimal import Decimal
from functools import partial

import pytest

from factors import loading
from factors.models import FactorSetVersion
from quantifier.methods.factors import Basis, Factor, FactorSet
from quantifier.methods.layout import KeyPart, Layout, Quantity, TableLayout
from quantifier.methods.registry import LAYOUTS
from tests.factors.support import PELLET_GHG, PELLET_NOX, box, copy, edit, publish, value
from tests.methods.published import EQUATIONS
from tests.support import HTMX, at_once, errors, fields, send, signed_in, text

SOURCE = {"source": "A new memo, table 1", "basis": "published"}


def grid(draft, table="change_outs"):
    return f"/factors/drafts/{draft.pk}/tables/{table}/"


def test_copying_twice_gives_one_draft_with_every_value(admin, factor_set):
    for _ in range(2):
        send(signed_in(admin), "/factors/woodsmoke-2021-22.v1/copy/")
    draft = FactorSetVersion.objects.get(status="draft")
    assert (draft.reference, draft.load().tables) == ("woodsmoke-2021-22.v2", factor_set.load().tables)


def test_a_new_set_needs_a_title_of_its_own(admin, factor_set):
    client, url = signed_in(admin), "/factors/woodsmoke-2021-22.v1/copy/"
    assert list(errors(send(client, url, name="next-year"))) == ["title"]
    assert list(errors(send(client, url, name="Next.v1", title="Next"))) == ["name"]
    assert "Next, version 1" in text(send(client, url, name="next-year", title="Next"))


def test_a_changed_value_needs_a_source_and_only_it_gets_one(admin, factor_set, factor_draft):
    client, url, typed = signed_in(admin), grid(factor_draft), {box(PELLET_GHG): "81.5"}
    refused = send(client, url, **typed)
    assert (set(errors(refused)), fields(refused)[box(PELLET_GHG)]) == ({"source", "basis"}, "81.5")
    stale = send(client, url, **typed, source="CARB FY 2021-22 methodology, Equation 2", basis="published")
    assert "the old value's source" in errors(stale)["source"]
    assert value(factor_draft, PELLET_GHG) == 82

    assert "was 82" in text(send(client, url, **typed, **SOURCE))
    new = Factor(Decimal("81.5"), "MTCO2e per change-out", "A new memo, table 1", Basis.PUBLISHED)
    assert factor_draft.load().tables == factor_set.load().with_factors({PELLET_GHG: new}).tables


def test_typing_a_value_back_restores_its_source(admin, factor_set, factor_draft):
    edit(admin, factor_draft, {PELLET_GHG: 90})
    send(signed_in(admin), grid(factor_draft), **{box(PELLET_GHG): "82"})
    assert factor_draft.load().tables == factor_set.load().tables


def test_a_source_can_be_given_to_a_whole_column(admin, factor_draft):
    send(signed_in(admin), grid(factor_draft), also_for="nox_lb", **SOURCE)
    cited = [address for address, factor in factor_draft.load().cells() if factor.source == SOURCE["source"]]
    assert (len(cited), {address.column for address in cited}) == (14, {"nox_lb"})


def test_typing_previews_changes_and_slips_and_saves_nothing(admin, factor_draft):
    live = send(signed_in(admin), grid(factor_draft), headers=HTMX, **{box(PELLET_GHG): "820", box(PELLET_NOX): "x"})
    assert "ten times larger" in text(live)
    assert (list(errors(live)), value(factor_draft, PELLET_GHG)) == ([box(PELLET_NOX)], 82)


def test_one_faulty_cell_saves_none(admin, factor_draft):
    typed = {box(("wood_stoves", "hybrid", "efficiency")): "68", box(("wood_stoves", "hybrid", "life")): "25"}
    refused = send(signed_in(admin), grid(factor_draft, "wood_stoves"), **typed, **SOURCE)
    assert list(errors(refused)) == list(typed)[:1]
    assert value(factor_draft, ("wood_stoves", "hybrid", "life")) == 20


def test_next_years_eligibility_is_data(client, admin, factor_draft):
    editor, url = signed_in(admin), grid(factor_draft)
    assert "already has" in errors(send(editor, url, add_0="Fireplace", add_1="Pellet stove or insert"))["add_1"]
    assert list(errors(send(editor, url, add_0="Fireplace"))) == ["add_1"]
    send(editor, url, add_0="Uncertified stove or insert", add_1="Masonry heater", drop__fireplace__electric="on")
    send(editor, url, **{box(("change_outs", "uncertified/masonry-heater", key)): "40" for key in EQUATIONS}, **SOURCE)
    publish(admin, factor_draft)

    calculator = client.get("/calculators/woodsmoke/", {"count_uncertified_masonry-heater": "3"})
    assert "120 MTCO2e" in text(calculator)
    assert "no model inputs for “Masonry heater”" in text(calculator)
    assert "count_fireplace_electric" not in fields(calculator)
    assert "cannot work through" in text(client.get("/factors/woodsmoke-2021-22/model/uncertified/masonry-heater/"))


def test_two_admins_edits_to_different_cells_both_stand(admin, colleague, factor_draft):
    client, url = signed_in(admin), grid(factor_draft)
    form = fields(client.get(url))
    edit(colleague, factor_draft, {PELLET_NOX: -20}, drop=["fireplace/electric"])
    client.post(url, form | SOURCE | {box(PELLET_GHG): "81"})
    assert (value(factor_draft, PELLET_GHG), value(factor_draft, PELLET_NOX)) == (81, -20)
    assert "fireplace/electric" not in factor_draft.load().rows("change_outs")


def test_the_later_edit_of_one_cell_is_refused_with_its_input(admin, colleague, factor_draft):
    client, url = signed_in(admin), grid(factor_draft)
    form = fields(client.get(url))
    edit(colleague, factor_draft, {PELLET_GHG: 90, PELLET_NOX: -20})
    refused = client.post(url, form | SOURCE | {box(PELLET_GHG): "81"})
    assert "“Fireplace to pellet stove: Greenhouse gases” is now 90" in text(refused)
    assert (fields(refused)[box(PELLET_GHG)], fields(refused)[box(PELLET_NOX)]) == ("81", "-20")
    assert value(factor_draft, PELLET_GHG) == 90
    client.post(url, fields(refused))
    assert (value(factor_draft, PELLET_GHG), value(factor_draft, PELLET_NOX)) == (81, -20)


@pytest.mark.parametrize(
    ("theirs", "mine", "message"),
    [
        ({"values": {PELLET_GHG: 90}}, {"drop__fireplace__pellet": "on"}, "has been edited"),
        ({"values": {}, "drop": ["fireplace/pellet"]}, {box(PELLET_GHG): "81"}, "has been dropped"),
    ],
)
def test_dropping_and_editing_one_row_clash(admin, colleague, factor_draft, theirs, mine, message):
    client, url = signed_in(admin), grid(factor_draft)
    form = fields(client.get(url))
    after_theirs = edit(colleague, factor_draft, **theirs).load()
    assert message in text(client.post(url, form | SOURCE | mine))
    assert factor_draft.load() == after_theirs


@pytest.mark.django_db(transaction=True)
def test_of_two_admins_saving_one_cell_at_once_one_succeeds(admin, colleague, factor_draft):
    url = grid(factor_draft)
    saves = [
        partial(client.post, url, fields(client.get(url)) | SOURCE | {box(PELLET_GHG): typed})
        for client, typed in ((signed_in(admin), "80"), (signed_in(colleague), "81"))
    ]
    statuses = [response.status_code for response in at_once(*saves)]
    assert statuses == ([302, 200] if value(factor_draft, PELLET_GHG) == 80 else [200, 302])


def test_a_save_after_publishing_is_refused_with_its_input(admin, colleague, factor_draft):
    client, url = signed_in(admin), grid(factor_draft)
    form = fields(client.get(url))
    publish(colleague, edit(colleague, factor_draft, {PELLET_NOX: -20}))
    refused = client.post(url, form | SOURCE | {box(PELLET_GHG): "81"})
    assert "has been published" in text(refused)
    assert (fields(refused)[box(PELLET_GHG)], value(factor_draft, PELLET_GHG)) == ("81", 82)


def test_fill_from_the_model_after_equation_1(admin, factor_set, factor_draft):
    client, base = signed_in(admin), factor_draft.get_absolute_url()
    totals = {box(("grid", "emissions")): "30,000,000", box(("grid", "consumption")): "3E+11", box(("grid", "ghg")): ""}
    send(client, grid(factor_draft, "grid"), **totals, **SOURCE)
    assert f"{base}fill/" in client.get(base).content.decode()
    preview = client.get(f"{base}fill/")
    heat_pump = ("change_outs", "uncertified/heat-pump", "ghg_mtco2e")
    assert value(factor_draft, heat_pump) == 69

    client.post(f"{base}apply/", fields(preview))
    # 15 years x 11,928.5 kWh x (0.000213 - 0.0001) = 20.2 more than 68.8.
    filled = factor_draft.load().tables["change_outs"]["uncertified/heat-pump"]
    assert (filled["ghg_mtco2e"].value, filled["ghg_mtco2e"].basis) == (89, Basis.RECONSTRUCTED)
    assert filled["pm25_lb"] == factor_set.load().tables["change_outs"]["uncertified/heat-pump"]["pm25_lb"]


def test_the_same_editor_serves_another_methods_tables(client, admin, monkeypatch):
    columns = {"hours": Quantity("Use", "hours a year", most=8760)}
    table = TableLayout("tools", "Tools", "", "Tool", columns, key_parts=(KeyPart("Tool", {}),))
    monkeypatch.setitem(LAYOUTS, "made-up", Layout((table,)))
    rake = {"rake": {"hours": Factor(Decimal(10), "hours a year", "Made up", Basis.ASSUMED)}}
    draft = copy(admin, loading.publish(FactorSet("made-up", "tools", 1, "Tools", "Made up", {"tools": rake})))
    editor = signed_in(admin)
    assert errors(send(editor, grid(draft, "tools"), value__rake__hours="9000", **SOURCE))
    send(editor, grid(draft, "tools"), value__rake__hours="12", **SOURCE)
    send(editor, f"/factors/drafts/{draft.pk}/publish/", note="More raking.")
    assert "rake 12 published" in text(client.get("/factors/tools/"))
    assert client.get("/factors/tools/factors.xlsx").status_code == 200
