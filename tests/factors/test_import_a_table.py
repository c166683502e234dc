import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from factors.models import FactorSetVersion
from quantifier.methods.hearths import USAGE
from quantifier.methods.places import PLACES
from tests.factors.support import box, copy, publish, value
from tests.support import errors, fields, send, signed_in, text

HEADER = f"location,housing_type,{','.join(USAGE)}"
VALUES = "1%,2,3,4,5,6,7,2000,1000,2,50"


@pytest.fixture
def draft(admin):
    return copy(admin, FactorSetVersion.objects.named("hearths"))


def preview(client, draft, *lines, source="The Handbook, Table E-14.1", content=None):
    file = SimpleUploadedFile("table", content or "\n".join(lines).encode())
    return client.post(
        f"/factors/drafts/{draft.pk}/tables/usage/import/", {"file": file, "source": source, "basis": "published"}
    )


def test_the_whole_of_table_e_14_1_is_imported_edited_and_used(admin, draft, client):
    editor = signed_in(admin)
    rows = [f"{place},{housing},{VALUES}" for place in PLACES.values() for housing in ("Single family", "Multi-family")]
    saved = editor.post(
        f"/factors/drafts/{draft.pk}/apply/", fields(preview(editor, draft, HEADER, *rows)), follow=True
    )
    assert "added 215 rows" in text(saved)
    content = editor.get(f"/factors/drafts/{draft.pk}/tables/usage/table.xlsx").content
    assert "would change nothing" in text(preview(editor, draft, content=content))

    cell = ("usage", "yolo-solano-aqmd/multi-family", "hours_per_day")
    send(
        editor,
        f"/factors/drafts/{draft.pk}/tables/usage/?page=3",
        source="A survey",
        basis="assumed",
        **{box(cell): "4"},
    )
    assert (value(draft, cell), len(draft.load().rows("usage"))) == (4, 216)

    publish(admin, draft)
    typed = {"dwelling_units_1": "1000", "location_1": "butte-county", "housing_type_1": "single-family"}
    page = text(client.get("/calculators/hearths/", typed))
    assert "Gas and propane saved 780.0 MMBtu/yr" in page  # 1,000 × 13% × 2 × 50 × 0.06
    assert "published The Handbook, Table E-14.1 Butte County, single-family: Conventional wood stove 1%" in page


def test_a_column_may_say_what_kind_of_place_a_name_is(admin, draft):
    kinds = (
        "County,Lake",
        "Air Basin,Lake County",
        "Air District,Lake County AQMD",
        "Air District,South Coast",
        ",Statewide",
    )
    page = text(preview(signed_in(admin), draft, f"Location type,{HEADER}", *(f"{k},multi,{VALUES}" for k in kinds)))
    for place in ("Lake County", "Lake County air basin", "Lake County AQMD", "South Coast AQMD", "Statewide"):
        assert f"Added {place}, multi-family" in page
    assert "“Statewide” is not a known name" in page


def test_a_faulty_table_is_refused_row_by_row(admin, draft):
    editor = signed_in(admin)
    page = text(
        preview(editor, draft, HEADER, *(f"{p},multi,{VALUES}" for p in ("Inyo", "Inyo County", "South Coast")))
    )
    assert "Row 3, column location: An earlier row is also for “Inyo County, multi-family”" in page
    assert "Row 4, column location: “South Coast”: This could be" in page
    assert set(errors(preview(editor, draft, HEADER, f"Inyo,multi,{VALUES}", source=""))) == {"source", "file"}
