from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from projects.ledger.heaters import Heaters
from projects.models import HeaterList, Round
from quantifier.spreadsheets.tables.heaters import read_heaters
from tests.ledger.support import LEDGER, ledger, put, submit_report, voucher
from tests.support import send, signed_in, text

# Made up, in the shape of EPA's.
LIST = """Model,Manufacturer,Emission Rate (grams/hr),Type,Subtype,NSPS Compliance 2020
"1.4 Series (Alder 950, Birch 1200, Déco Tiny)","Forest Stoves, Inc.",1.8,Wood Stove,Non-Catalytic Stove,Yes
"1.4R Series: Alder 950 N, Birch 1200-I","Forest Stoves, Inc.",2.4,Wood Stove,Non-Catalytic Stove,Yes
"Ember PX22N, PX22, and PX22i Insert ","Coals, LLC",0.9,Pellet Stove,Non-Catalytic Stove,Yes
Cedar 20.2 (CD20.2),Grove Co.,0.7,Wood Stove,Catalytic Stove,Yes
Oldtimer,Grove Co.,1.9,Wood Stove,Hybrid,No
""".encode()


def upload_list(admin, content=LIST):
    file = SimpleUploadedFile("epa.csv", content)
    return signed_in(admin).post("/heaters/", {"file": file}, follow=True)


@pytest.mark.parametrize(
    ("typed", "rate"),
    [
        ("Alder 950", "1.8"),
        ("alder950 n", "2.4"),
        ("Forest Birch 1200", "1.8"),
        ("BIRCH 1200 I", "2.4"),
        ("Deco Tiny", "1.8"),
        ("Ember PX22i", "0.9"),
        ("PX-22 pellet stove", "0.9"),
        ("Grove CD20.2", "0.7"),
        ("Alder 9500", None),
        ("Alder 950 XL", None),
        ("Acme Oldtimer", None),
        ("Forest", None),
    ],
)
def test_one_row_names_many_models_and_each_is_found_however_it_is_written(typed, rate):
    found = Heaters(read_heaters(LIST, [])).best(typed)
    assert (found and found.g_per_hr) == (rate and Decimal(rate))


def test_a_faulty_list_is_refused_by_its_cell_and_the_last_one_stays(admin):
    assert "The list has 10 models" in text(upload_list(admin))
    page = text(upload_list(admin, LIST.replace(b"0.7", b"low")))
    assert ("Row 5" in page, "“low”" in page, HeaterList.objects.get().size) == (True, True, 10)


def test_a_listed_model_is_suggested_and_fills_in_its_type_and_rate(admin, staff, project):
    upload_list(admin)
    assert "Grove Cedar 20.2 (CD20.2) Catalytic" in text(staff.get(f"{LEDGER}models/", {"make_model": "ced"}))
    send(staff, f"{LEDGER}new/", voucher_id="V", make_model="Ember PX22N")
    assert (ledger(project)["V"].new_device, ledger(project)["V"].certified_g_per_hr) == ("pellet", Decimal("0.9"))


@pytest.mark.parametrize(
    ("model", "device", "warning"),
    [
        ("PX22", "pellet", None),
        ("Any mini-split", "heat-pump", None),
        ("Nonesuch", "pellet", "“Nonesuch” is not on EPA's list"),
        ("Oldtimer", "hybrid", "EPA lists “Oldtimer” as not meeting the 2020 standard"),
        ("Cedar 20.2", "pellet", "EPA lists “Cedar 20.2” as: catalytic stove. This voucher says: pellet stove"),
        ("Alder 950 N", "non-catalytic", "EPA lists “Alder 950 N” at 2.4 g/hr, over the limit of 2 g/hr"),
    ],
)
def test_a_doubtful_model_is_a_warning_once_there_is_a_list(admin, owner, staff, project, model, device, warning):
    Round.objects.update(most_g_per_hr=2)
    put(owner, project, voucher(make_model=model, new_device=device))
    assert staff.get(LEDGER).context["rows"][0][0].faults == []
    upload_list(admin)
    assert [message for _, message in staff.get(LEDGER).context["rows"][0][0].faults] == [warning] * bool(warning)
    assert [each.is_error for each in submit_report(owner, project).findings.all()] == [False] * bool(warning)


def test_a_model_is_suggested_without_its_slashed_letter():
    heaters = Heaters(read_heaters(LIST.replace(b"Grove", "Grøve".encode()), []))
    assert [[each.model for each in heaters.suggest(typed)] for typed in ("old grove", "Grøve old")] == [
        ["Oldtimer"]
    ] * 2
