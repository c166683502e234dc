import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError

from factors.models import FactorSetVersion
from projects.models import Inventory, InventoryCounty
from tests.factors.support import revise
from tests.inventory.support import SURVEY, county, make_inventory, saved
from tests.spreadsheets.recalculate import recalculated
from tests.support import CASES, HTMX, at_once, errors, fields, pdf_text, send, signed_in, text

VALLEY = (CASES / "inventory-sjv-2015.csv").read_bytes()
EXAMPLE = "/inventories/example/"


def preview(client, inventory, content):
    return client.post(inventory.url("import-inventory"), {"file": SimpleUploadedFile("counties", content)})


def test_anyone_opens_the_example_and_tries_values_but_nobody_changes_it(client, staff):
    assert "Wood stoves (610-600-0230-0000) 71,218 4,509.87 106.92 565.14" in text(client.get(EXAMPLE))
    tulare = f"{EXAMPLE}counties/tulare/"
    assert "(Equation 1) 114,640 × 28% × 78.125% × 41% × 1.1 \N{MINUS SIGN} 283 11,027 fireplaces" in text(
        client.get(tulare)
    )
    for visitor in (client, staff):
        assert "1.1 \N{MINUS SIGN} 0 11,310 fireplaces" in text(send(visitor, tulare, fireplaces_removed="0"))
    assert fields(client.get(tulare))["fireplaces_removed"] == "283"
    for page in ("details", "delete", "import", "fill", "add-county", "counties/tulare/remove"):
        assert staff.post(f"{EXAMPLE}{page}/").status_code == 404
    assert not Inventory.objects.exists()


@pytest.mark.real_pdf
def test_the_pdf_and_workbook_agree_with_the_page(client, factor_set):
    page, printed = text(client.get(EXAMPLE)), pdf_text(client.get(f"{EXAMPLE}inventory.pdf").content)
    for figure in ("17,635 1,155.37 25.96 144.50", "3,563.85", "Table A-2", "Weight of a cord 1.54 tons"):
        assert figure in page
        assert figure in printed
    results = recalculated(client.get(f"{EXAMPLE}inventory.xlsx").content, "Results")
    assert len(results) > 600
    assert [formula for formula, _ in results.values()] == pytest.approx([stored for _, stored in results.values()])
    assert {144.5, 565.14} <= {round(formula, 2) for formula, _ in results.values()}


def test_create_then_type_a_county(staff, teammate):
    assert "Your district's counties" in text(send(staff, "/inventories/new/", name="<b>Ours</b>", year="2025"))
    inventory = Inventory.objects.get()
    for kind in ("inventory-pdf", "inventory-xlsx", "inventory-inputs-xlsx", "compare-inventories-xlsx"):
        assert staff.get(inventory.url(kind)).status_code == 200
    page = send(staff, inventory.url("add-county"), county="Sierra", **SURVEY | {"homes": "10,000", "use_pct": "80%"})
    assert "Saved Sierra" in text(page)
    assert b"<b>Ours" not in page.content
    assert saved(inventory) == {"Sierra": SURVEY}
    assert "<b>Ours</b>" in text(signed_in(teammate).get("/inventories/"))
    assert "already has" in errors(send(staff, inventory.url("add-county"), county="Sierra", **SURVEY))["county"]


def test_another_district_sees_nothing_of_it(inventory, outsider, reviewer, client):
    for visitor in (signed_in(outsider), signed_in(reviewer), client):
        assert "Our survey" not in text(visitor.get("/inventories/"))
    compare = make_inventory(outsider, county("Nevada"), name="Theirs").url("compare-inventories")
    assert "Our survey" not in text(signed_in(outsider).get(compare))
    assert signed_in(outsider).get(compare, {"baseline": inventory.pk}).status_code == 404


def test_typing_shows_results_and_saves_nothing(staff, inventory):
    live = send(staff, inventory.url("add-county"), headers=HTMX, homes="5")
    assert ("To see the results, enter the homes with" in text(live), errors(live)) == (True, {})
    live = send(staff, inventory.url("inventory-county", "nevada"), headers=HTMX, stoves_removed="100")
    assert "100 × 2 × 1.54 308 tons/yr" in text(live)
    assert saved(inventory) == {"Nevada": SURVEY}


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        ({"fireplaces_removed": "1761"}, "fireplaces_removed", "Nevada has about 1,760 fireplaces"),
        ({"use_pct": "120"}, "use_pct", "cannot be more than 100%"),
        ({"homes": ""}, "homes", "Enter the occupied homes"),
        ({"jan_pct": "100"}, "feb_pct", "Give all twelve"),
    ],
)
def test_a_faulty_county_is_refused_with_its_input_kept(staff, inventory, typed, field, message):
    page = send(staff, inventory.url("inventory-county", "nevada"), **typed)
    assert message in errors(page)[field]
    assert typed.items() <= fields(page).items()
    assert saved(inventory) == {"Nevada": SURVEY}


def test_a_county_with_no_profile_can_be_given_one(staff, inventory):
    assert "winter day is not available. Enter one for Nevada." in text(staff.get(inventory.get_absolute_url()))
    months = {
        name: "0" for name in fields(staff.get(inventory.url("add-county"))) if len(name) == 7 and name not in SURVEY
    }
    page = text(send(staff, inventory.url("inventory-county", "nevada"), **months | {"jul_pct": "100"}))
    assert f"July {inventory.emissions().headline.value / 31:.3f} tons/day August 0.000 tons/day" in page


def test_a_second_window_does_not_overwrite_the_first(staff, teammate, inventory):
    url = inventory.url("inventory-county", "nevada")
    stale = fields(staff.get(url))
    send(signed_in(teammate), url, homes="12000")
    refused = staff.post(url, stale | {"use_pct": "70"})
    assert "It now has Occupied homes: 12,000" in text(refused)
    assert saved(inventory)["Nevada"] == SURVEY | {"homes": 12_000}
    staff.post(url, fields(refused))
    assert saved(inventory)["Nevada"] == SURVEY | {"use_pct": 70}


@pytest.mark.django_db(transaction=True)
def test_repeated_clicks_make_one_copy(owner, inventory):
    url, windows = inventory.url("copy-inventory"), [signed_in(owner), signed_in(owner)]
    form = fields(windows[0].get(url))
    answers = at_once(*(lambda window=window: window.post(url, form)["Location"] for window in windows))
    copy = Inventory.objects.exclude(pk=inventory.pk).get()
    assert (set(answers), saved(copy)) == ({copy.get_absolute_url()}, saved(inventory))


def test_import_previews_then_adds_and_our_own_file_changes_nothing(staff, inventory):
    page = preview(staff, inventory, VALLEY)
    assert "New Tulare" in text(page)
    assert list(saved(inventory)) == ["Nevada"]
    for _ in range(2):
        done = staff.post(inventory.url("confirm-inventory"), fields(page), follow=True)
    assert "Outside Northern Sierra AQMD: Fresno, Kern" in text(done)
    assert (len(saved(inventory)), inventory.events.filter(summary__startswith="Imported").count()) == (9, 1)
    assert "would change nothing" in text(
        preview(staff, inventory, staff.get(inventory.url("inventory-inputs-xlsx")).content)
    )


def test_a_faulty_or_outdated_import_saves_nothing(staff, inventory):
    faulty = text(preview(staff, inventory, VALLEY.replace(b",55,9,", b",5500,9,")))
    assert "Row 4, column fireplaces_removed: Kings has about 3,533 fireplaces" in faulty
    page = preview(staff, inventory, VALLEY)
    send(staff, inventory.url("inventory-county", "nevada"), homes="1")
    assert "changed after this preview" in text(
        staff.post(inventory.url("confirm-inventory"), fields(page), follow=True)
    )
    assert list(saved(inventory)) == ["Nevada"]


def test_copy_the_example_change_it_and_compare(staff):
    send(staff, f"{EXAMPLE}copy/")
    copy = Inventory.objects.get()
    send(staff, copy.url("inventory-county", "tulare"), stoves_removed="168")
    send(staff, copy.url("remove-county", "kings"))
    # 100 more stoves × 2.4 cords × 1.54 is 369.6 tons, at Table 2's rates.
    row = "Tulare -0.52 -42.65 -0.074 -9.79 -5.65 -5.45 -628"
    for kind in ("compare-inventories", "compare-inventories-pdf"):
        page = text(staff.get(copy.url(kind), {"baseline": "example"}))
        assert row in page
        assert "Left out, being only in the baseline: Kings." in page
    results = recalculated(staff.get(copy.url("compare-inventories-xlsx")).content, "Results")
    assert -42.65 in {round(formula, 2) for formula, _ in results.values()}
    history = text(staff.get(copy.get_absolute_url()))
    assert "Tulare: Stoves removed, 68 to 168" in history
    assert "It had: Occupied homes, 35,812" in history


def test_it_keeps_its_factors_until_moved_and_cannot_move_to_some_that_do_not_fit(staff, owner, admin):
    inventory = make_inventory(owner, county("Nevada", fireplaces_removed=1700))
    before = inventory.emissions().totals
    fewer = revise(admin, FactorSetVersion.objects.named("inventory"), {("defaults", "fireplaces_per_home"): 1})
    assert (
        "Nevada has about 1,600"
        in errors(send(staff, inventory.url("inventory-details"), factor_set=fewer.pk))["factor_set"]
    )
    assert Inventory.objects.get().emissions().totals == before
    dirtier = revise(admin, inventory.factor_set, {("defaults", "fireplaces_per_home"): 2})
    assert "version 3" in text(send(staff, inventory.url("inventory-details"), factor_set=dirtier.pk))


def test_deleting_asks_and_refuses_a_stale_page(staff, inventory):
    stale = fields(staff.get(inventory.url("delete-inventory")))
    send(staff, inventory.url("inventory-county", "nevada"), homes="1")
    assert "changed after you opened" in text(staff.post(inventory.url("delete-inventory"), stale))
    assert "Deleted “Our survey”" in text(send(staff, inventory.url("delete-inventory")))
    assert not InventoryCounty.objects.exists()


def test_postgres_refuses_an_impossible_share(inventory):
    with pytest.raises(IntegrityError):
        inventory.rows.update(insert_pct=101)


def test_the_examples_pdf_is_printed_once(client, factor_set, monkeypatch):
    printed = []
    monkeypatch.setattr("quantifier.pdf.print_html", lambda html: printed.append(html) or html.encode())
    first, second = (client.get("/inventories/example/inventory.pdf").content for _ in range(2))
    assert (len(printed), first == second, b"San Joaquin Valley" in first) == (1, True, True)
