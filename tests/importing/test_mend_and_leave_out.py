import pickle
import zlib
from base64 import b64decode
from datetime import date

import pytest
from django.db import connection

from projects.models import ImportChoice, LedgerChange
from tests.ledger.support import IMPORT, LEDGER, confirm, ledger, put, upload, voucher
from tests.spreadsheets.dressing import Cell, Page, as_xlsx
from tests.spreadsheets.workbooks import rows_of
from tests.support import HTMX, fields, send, signed_in, text

COLUMNS, ROWS, CONFIRM, DOWNLOAD = (f"{IMPORT}{end}" for end in ("columns/", "rows/", "confirm/", "left-out.xlsx"))
HEADER = ["Voucher #", "Install Date", "Old Type", "New Type", "Voucher Amt"]
MESSY = f"""{",".join(HEADER)},Client
A1,14/03/2024,Uncert. stove,Pellet,100,Household 1
A2,15/03/2024,Uncert. stove,Pellet,200,Household 2
A3,,Uncert. stove,Pellet,300,Household 3
A4,,Uncert. stove,Pellet,400,Household 4
A5,02/03/2024,Uncert. stove,Wood stove,=5*100,Household 5
"""


def test_problems_are_grouped_by_cause_in_the_sheets_own_headings(staff):
    upload(staff, MESSY)
    page = text(staff.get(ROWS))
    assert "2 rows are ready, and 3 need attention" in page
    assert "2 rows have no “Install Date” In rows 4 (A3) and 5 (A4)." in page
    assert "1 row has a stove of no stated kind under “New Type”" in page
    assert [name for name in ("installed_on", "new_device", "non-catalytic") if name in page] == []


def test_a_mend_is_for_all_rows_with_the_wording_or_for_one_and_can_be_changed(staff, project):
    upload(staff, MESSY)
    mends = {"mend:installed_on:4:2": "1/4/2024", "mend:installed_on:5:1": "soon", "mend:new_device:6:1": "hybrid"}
    page = send(staff, ROWS, **mends, **{"mend:amount:6:1": "$500"})
    assert "4 rows are ready, and 1 needs attention" in text(page)
    assert "“soon” is not a date we can read" in text(page)
    page = send(staff, ROWS, **{"mend:installed_on:5:1": "2/4/2024", "mend:new_device:6:1": "catalytic"})
    assert "Rows fixed during the import: 3." in text(confirm(staff, page))
    saved = ledger(project)
    assert [saved[key].installed_on for key in ("A3", "A4")] == [date(2024, 4, 1), date(2024, 4, 2)]
    assert (saved["A5"].new_device, saved["A5"].amount, ImportChoice.objects.count()) == ("catalytic", 500, 0)


def test_leaving_rows_out_is_a_choice_that_the_history_keeps_and_they_import_once_mended(staff, project):
    assert "token" not in fields(upload(staff, MESSY))
    preview = send(staff, ROWS, onward="", **{"mend:new_device:6:1": "hybrid"})
    assert "Import the 2 good rows and leave out 3" in text(preview)
    assert ("Nothing was imported" in text(confirm(staff, preview)), ledger(project)) == (True, {})
    for _ in range(2):
        assert "Imported 2 rows, and left out 3" in text(confirm(staff, preview, leave_out=""))
    assert LedgerChange.objects.get().summary == (
        "Imported a file: 2 new, 0 changed. Left out 3 rows: rows 4 (A3) and 5 (A4), with no “Install Date”; "
        "row 6 (A5), with a formula that was never calculated under “Voucher Amt”"
    )
    assert "Left out 3 rows" in text(staff.get(f"{LEDGER}history/"))

    header, *rows = rows_of(staff.get(DOWNLOAD).content)
    assert (header, rows[0][-1]) == ([*HEADER, "Why it was left out"], "Row 4: It has no “Install Date”.")
    assert rows[2][:5] == ["A5", date(2024, 3, 2), "Uncert. stove", "hybrid", "=5*100"]
    mended = [[row[0], str(row[1] or "2024-04-01"), *row[2:4], "5", row[5]] for row in rows]
    confirm(staff, upload(staff, as_xlsx(Page([header, *mended]))))
    assert sorted(ledger(project)) == ["A1", "A2", "A3", "A4", "A5"]


@pytest.mark.parametrize(("answer", "status"), [("void", "void"), ("count", "active"), ("leave-out", None)])
def test_the_site_asks_what_struck_rows_are(owner, staff, project, answer, status):
    put(owner, project, voucher("A1", status="void"))
    rows = [[f"A{n}", "3/1/2024", "uncertified", "pellet", Cell(n, is_struck=n == 2)] for n in (1, 2)]
    upload(staff, as_xlsx(Page([HEADER, *rows])))
    assert "1 row has a line through it" in text(staff.get(ROWS))
    confirm(staff, send(staff, ROWS, **{"answer:struck": answer}), leave_out="")
    assert {key: each.status for key, each in ledger(project).items()} == {"A1": "void"} | (
        {"A2": status} if status else {}
    )
    if not status:
        upload(staff, staff.get(DOWNLOAD).content)
        assert "1 row has a line through it" in text(staff.get(ROWS))


def test_the_site_asks_the_order_of_dates_that_one_alone_puts_in_doubt(staff, project):
    upload(staff, f"{','.join(HEADER)}\nA,23/01/2024,fireplace,pellet,1\nB,05/03/2024,fireplace,pellet,1")
    confirm(staff, send(staff, ROWS, **{"answer:date_order": "day-first"}))
    assert ledger(project)["B"].installed_on == date(2024, 3, 5)


def test_what_is_typed_is_kept_and_an_earlier_uploads_page_changes_nothing(teammate, staff):
    upload(staff, MESSY)
    form = fields(staff.get(ROWS)) | {"mend:installed_on:4:2": "1/4/2024"}
    staff.post(ROWS, form | {"typing": "1"}, headers=HTMX)
    assert fields(staff.get(ROWS))["mend:installed_on:4:2"] == "1/4/2024"
    assert signed_in(teammate).get(ROWS).url == IMPORT
    upload(staff, MESSY)
    assert "about an earlier upload" in text(staff.post(ROWS, form, follow=True))
    assert fields(staff.get(ROWS))["mend:installed_on:4:2"] == ""


def all_that_is_stored():
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT whole::text FROM {table} AS whole")
            yield from (row.encode() for (row,) in cursor.fetchall())
        cursor.execute("SELECT cache_key, value FROM cache")
        for key, value in cursor.fetchall():
            yield b64decode(value)
            if key.endswith(":file"):
                packed_grids, _ = pickle.loads(b64decode(value))
                yield zlib.decompress(packed_grids)


PERSONAL = "Client,Location,Homeowner Name,Site,Notes,\n"
PEOPLE = "Secret,Secret,Secret,12 Secret Creek Rd,Call Secret,Secret\n"


@pytest.mark.parametrize(
    "content",
    [
        f"Kept by Secret\n{','.join(HEADER)},{PERSONAL}A,3/1/24,fireplace,pellet,1,{PEOPLE}"
        f"B,,fireplace,pellet,1,{PEOPLE}",
        f"Client,{','.join(HEADER)}\nOne, Secret,A,3/1/2024,fireplace,pellet,1\nOne,B,3/1/2024,fireplace,pellet,1",
        f"Applicant,,{','.join(HEADER)}\nGiven,Family\nSecret,Secret,A,3/1/2024,fireplace,pellet,1",
        "Secret,A,3/1/2024,fireplace,pellet,1\nSecret,B,3/1/2024,fireplace,pellet,1",
    ],
    ids=["columns", "a stray comma", "under a group", "no header"],
)
def test_what_looks_personal_is_never_shown_or_kept(staff, project, content):
    chosen = {f"column:{heading}": "make_model" for heading in ("client", "site")}
    pages = [upload(staff, content, **chosen), *(staff.get(url, follow=True) for url in (COLUMNS, ROWS, CONFIRM))]
    download = staff.get(DOWNLOAD)
    seen = [page.content for page in pages] + [str(rows_of(download.content)).encode() if download.content else b""]
    assert [each for each in (*seen, *all_that_is_stored()) if b"Secret" in each] == []
    assert bool(fields(pages[-1]).get("token")) == ("Voucher #" in content)


def test_nothing_of_a_file_is_kept_once_all_of_it_is_imported(staff):
    confirm(staff, upload(staff, "\n".join(MESSY.splitlines()[:3])))
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM cache")
        assert cursor.fetchone() == (0,)


def test_rows_left_out_of_counts_are_not_to_be_imported_by_themselves(owner, draft):
    client, url = signed_in(owner), draft.url("import-counts")
    upload(client, "Old,New,Count\nfireplace,pellet,2\nfireplace,wood stove,3", url)
    assert "type their counts into the draft" in text(client.get(f"{url}rows/"))
    done = confirm(client, client.get(f"{url}confirm/"), url, leave_out="")
    assert "an import replaces every count" in text(done)
