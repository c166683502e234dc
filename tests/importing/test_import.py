import io
import zipfile
from decimal import Decimal
from functools import partial

import pytest
from django.contrib.sessions.models import Session
from django.core.files.uploadedfile import SimpleUploadedFile

from projects.models import Estimate, ImportChoice, LedgerChange
from projects.programs import WOODSMOKE
from tests.ledger.support import (
    AS_TYPED,
    CLEAN,
    IMPORT,
    LEDGER,
    SIX_FIGURES,
    confirm,
    last_step,
    ledger,
    put,
    upload,
    voucher,
)
from tests.spreadsheets.workbooks import rows_of, workbook
from tests.support import (
    CASE,
    CASES,
    HTMX,
    apply_for,
    approve,
    at_once,
    counts,
    fields,
    fill,
    send,
    signed_in,
    submit,
    text,
)

OWN_WORDS = "Ref,When,Took out,Put in,Paid,State\nA1,3/1/2024,Old smoker,HP,100,Closed\n"
OWN_COLUMNS = {
    "ref": "voucher_id",
    "when": "installed_on",
    "tookout": "old_device",
    "putin": "new_device",
    "paid": "amount",
}
OWN_CHOICES = {f"column:{heading}": column for heading, column in OWN_COLUMNS.items()}
OWN_WORDINGS = {"wording:old_device:oldsmoker": "uncertified", "wording:new_device:hp": "heat-pump"}


@pytest.mark.parametrize("content", [CLEAN, AS_TYPED], ids=["clean", "as typed"])
def test_nothing_is_saved_until_confirmed_and_the_same_file_again_changes_nothing(staff, project, content):
    preview = last_step(staff, content)
    for expected in ("New 6 Changed 0 Unchanged 0 Left out 0", *SIX_FIGURES):
        assert expected in text(preview)
    assert ledger(project) == {}
    assert "6 change-outs and $34,515.50" in text(confirm(staff, preview))
    again = last_step(staff, content)
    assert "New 0 Changed 0 Unchanged 6" in text(again)
    assert "token" not in fields(again)


def test_a_program_can_still_upload_and_confirm_in_two_requests(staff, project):
    for headers, content in ((HTMX, CLEAN), ({}, AS_TYPED.replace(b"NS-", b"SN-"))):
        preview = staff.post(IMPORT, {"file": SimpleUploadedFile("list.csv", content)}, headers=headers, follow=True)
        assert staff.post(f"{IMPORT}confirm/", {"token": fields(preview)["token"]}).url == LEDGER
    assert len(ledger(project)) == 12


def test_columns_and_vouchers_that_a_file_lacks_are_left_alone(owner, staff, project):
    confirm(staff, upload(staff, CLEAN))
    put(owner, project, voucher("Other"))
    before = ledger(project)
    preview = last_step(staff, "id,installed,old,new,amount,county\nns-002,1/23/2024,uncertified,catalytic,4800,\n")
    for expected in (
        "Changed 1",
        "Amount: $4,875.50 to $4,800",
        "County: Plumas on the site, empty in the file",
        "left as they are: 6",
    ):
        assert expected in text(preview)
    confirm(staff, preview, take="all")
    assert ledger(project) == before | {"NS-002": before["NS-002"]._replace(amount=Decimal(4800), county="")}


def test_a_district_maps_its_own_words_once_and_only_for_itself(staff, outsider, reviewer, project):
    missing = "Choose the columns for Voucher ID, Installed on, Old device, New device and Amount."
    assert missing in text(upload(staff, OWN_WORDS))
    assert missing in text(staff.get(f"{IMPORT}confirm/", follow=True))
    rows = send(staff, f"{IMPORT}columns/", **OWN_CHOICES)
    assert fields(rows).items() >= dict.fromkeys(OWN_WORDINGS, "").items()
    preview = send(staff, f"{IMPORT}rows/", **OWN_WORDINGS)
    assert not ImportChoice.objects.exists()
    confirm(staff, preview)
    assert ledger(project)["A1"].new_device == "heat-pump"
    assert "New 1 Changed 0 Unchanged 0 Left out 0" in text(last_step(staff, OWN_WORDS.replace("A1", "A2")))

    approve(reviewer, submit(outsider, apply_for(outsider, project.round)))
    assert missing in text(upload(signed_in(outsider), OWN_WORDS, "/projects/BUT-001/vouchers/import/"))


def test_sheets_with_the_same_table_are_imported_together_or_one_is_chosen(owner, staff, project):
    put(owner, project, voucher("B"), source="import")
    last = [
        ["id", "installed", "old", "new", "amount", "county"],
        ["A", "3/1/2024", "fireplace", "pellet", 1, "Sierra"],
    ]
    this = [
        ["A title"],
        ["Amount", "Voucher #", "Installed", "Old", "New"],
        [2, "B", "3/1/2024", "fireplace", "pellet"],
    ]
    content = workbook(Last=last, Help=[["Read me"]], This=[*this, [3, "a", *this[2][2:]]])
    assert "token" not in fields(upload(staff, content))
    rows = text(send(staff, f"{IMPORT}columns/", sheet=["Last", "This"]))
    assert ("2 rows are ready" in rows, "Sheets not read: “Help”" in rows) == (True, True)
    assert "“a” in row 4 of “This” “a” is also in row 2 of “Last”" in rows
    confirm(staff, staff.get(f"{IMPORT}confirm/"), leave_out="")
    assert {key: (each.amount, each.county) for key, each in ledger(project).items()} == {
        "A": (1, "Sierra"),
        "B": (2, "Nevada"),  # its sheet has no column for the county
    }
    assert "New 0 Changed 1 Unchanged 1" in text(last_step(staff, content, sheet="This"))


def test_a_preview_that_is_out_of_date_imports_nothing(teammate, staff, project):
    first = upload(staff, CLEAN)
    put(teammate, project, voucher("NS-001"))
    refused = text(confirm(staff, first))
    assert ("NS-001 is already in the ledger" in refused, "New 5 Changed 1" in refused) == (True, True)
    second, _ = upload(staff, CLEAN), upload(staff, AS_TYPED)
    assert "a newer one has replaced it" in text(confirm(staff, second))
    assert list(ledger(project)) == ["NS-001"]


def test_a_failure_while_writing_leaves_nothing(owner, staff, project, monkeypatch):
    put(owner, project, voucher("NS-001"))
    preview = upload(staff, CLEAN)
    monkeypatch.setattr("projects.importing.pending.remember", lambda *args: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        confirm(staff, preview)
    assert (ledger(project), LedgerChange.objects.count()) == ({"NS-001": voucher("NS-001")}, 1)


@pytest.mark.django_db(transaction=True)
def test_repeated_clicks_import_once(owner, staff):
    form = fields(upload(staff, CLEAN))
    responses = at_once(*(partial(signed_in(owner).post, f"{IMPORT}confirm/", form) for _ in range(3)))
    assert ({response.url for response in responses}, LedgerChange.objects.count()) == ({LEDGER}, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" ", "The file is empty. It needs a header row"),
        (b"\x89PNG\0\0", "Save the sheet as CSV"),
        (b"PK\x03\x04", "Save it again"),
        (CLEAN.splitlines()[0], "nothing under the header. Add a row"),
        (b"just some words", "Choose the columns for Voucher ID"),
    ],
)
def test_every_refusal_says_what_is_wrong_and_what_to_do(staff, content, message):
    assert message in text(upload(staff, content))


def test_the_user_is_told_whenever_the_file_has_to_be_chosen_again(staff):
    assert "Choose a file" in text(staff.post(IMPORT))
    assert "no longer here. Choose it again" in text(staff.get(f"{IMPORT}rows/", follow=True))
    Session.objects.all().delete()
    assert "choose it again" in text(staff.post(IMPORT, {"file": SimpleUploadedFile("list.csv", CLEAN)}, follow=True))


def test_the_template_has_drop_downs_and_imports_once_filled_in(staff, project):
    content = staff.get(f"{LEDGER}template.xlsx").content
    assert (
        zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml").count(b'<dataValidation type="list"') == 8
    )
    (header,) = rows_of(content)
    row = [
        "7",
        45352,
        "Uncertified stove or insert",
        "Insert",
        "Heat pump, old device retained",
        "",
        "",
        "",
        "Nevada",
        "",
        5,
    ]
    confirm(staff, upload(staff, workbook(Vouchers=[header, row])))
    changes = {"old_form": "insert", "new_device": "heat-pump-retained", "old_device_destroyed_on": None}
    assert ledger(project) == {"7": voucher("7", census_tract="", amount=5, **changes)}


def test_counts_by_type_import_the_same_way(owner, draft):
    client, url = signed_in(owner), fill(owner, draft, by_key={"fireplace/pellet": 1}).url("import-counts")
    content = (CASES / "woodsmoke-awarded.csv").read_text().replace("count", "How many")
    assert "Choose the column for Count" in text(upload(client, content, url))
    preview = last_step(client, content, url, **{"column:howmany": "count"})
    assert "82 MTCO2e 2,562 MTCO2e" in text(preview)
    for _ in range(2):
        assert "The counts are imported" in text(confirm(client, preview, url))
    assert WOODSMOKE.entered(Estimate.objects.get()) == counts(CASE)

    blank = last_step(client, client.get(draft.url("counts-template")).content, url)
    assert "Change-outs 58 0 -58" in text(blank)
    fill(owner, draft, funds=1)
    assert "changed after this preview" in text(confirm(client, blank, url))
    assert "held" in fields(upload(client, content, url))


def test_of_two_columns_with_one_meaning_the_user_drops_one(staff):
    content = "id,installed,old,new,amount,incentive\nA,3/1/2024,fireplace,pellet,1,2"
    preview = upload(staff, content)
    assert (fields(preview)["column:amount"], fields(preview)["column:incentive"]) == ("amount", "amount")
    assert "“amount” and “incentive” are both set to Amount. Keep one." in text(preview)
    send(staff, f"{IMPORT}columns/", **{"column:amount": ""})
    assert "$0 $2 +$2" in text(staff.get(f"{IMPORT}confirm/"))
