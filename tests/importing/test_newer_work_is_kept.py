"""An import undoes nothing unasked, and can itself be undone."""

import csv
import io
import random
from datetime import date
from decimal import Decimal

import pytest

from projects.ledger.households import details_of
from projects.models import Action, LedgerChange
from quantifier.spreadsheets.tables.voucher_sheets import ledger_csv
from quantifier.vouchers.data import VoucherData
from tests.ledger.support import (
    IMPORT,
    LEDGER,
    confirm,
    issued,
    last_step,
    ledger,
    page_of,
    put,
    stages,
    submit_report,
    to_act,
    upload,
    voucher,
    waiting,
)
from tests.spreadsheets.workbooks import rows_of, workbook
from tests.support import approve, fields, move, report, send, signed_in, submit, text

HEADER = "id,status,installed,old,new,amount,paid_on"
WAITING = "id,applied,name,phone,note\n"


def installed(count, more_heading="", more=""):
    rows = (f"V-{number},installed,3/1/2024,fireplace,pellet,2500,{more}\n" for number in range(1, count + 1))
    return f"{HEADER}{more_heading}\n{''.join(rows)}"


def bring_in(staff, content, **more):
    return confirm(staff, last_step(staff, content), **more)


def differences(preview):
    return [(each.voucher_id, each.why) for each in preview.context["differences"]]


def edited_export(staff, **by_id):
    rows = list(csv.DictReader(io.StringIO(staff.get(f"{LEDGER[:-1]}.csv").content.decode("utf-8-sig"))))
    file = io.StringIO()
    writer = csv.DictWriter(file, list(rows[0]))
    writer.writeheader()
    writer.writerows(row | by_id.get(row["voucher_id"].replace("-", "_"), {}) for row in rows)
    return file.getvalue()


def undo(staff, number, **answers):
    return send(staff, f"{LEDGER}history/{number}/undo/", **answers)


@pytest.fixture
def on(staff):
    send(staff, f"{LEDGER}households/", step="on")


def test_a_payment_made_on_the_site_is_listed_and_kept(staff, project):
    bring_in(staff, installed(60))
    send(staff, to_act(project, "pay", "V-60"), paid_on="2024-04-01", payment_reference="101")
    preview = last_step(staff, installed(60, ",retailer", ",A shop"))
    listed = "V-60 The file would move it backward Status: Paid on the site, Installed in the file Paid on: April 1"
    assert listed in text(preview)
    confirm(staff, preview)
    assert ledger(project)["V-60"][17:24] == ("paid", None, None, None, date(2024, 4, 1), "A shop", "101")


def test_each_difference_is_a_choice_of_its_own(staff, project):
    bring_in(staff, installed(3))
    send(staff, to_act(project, "pay", "V-1"))
    send(staff, to_act(project, "set", "V-2", "V-3"), amount="2,400")
    preview = last_step(staff, installed(3, ",retailer", ",A shop"))
    marks = {each.voucher_id: each.mark for each in preview.context["differences"]}
    picked = [marks["V-1"], marks["V-3"]]
    for _ in range(2):
        assert "kept the site's in 1 and took the file's in 2" in text(confirm(staff, preview, take=picked))
    assert "Nothing was imported" in text(confirm(staff, preview, take="all"))
    assert [(each.stage, each.amount) for _, each in sorted(ledger(project).items())] == [
        ("installed", 2500),
        ("installed", 2400),
        ("installed", 2500),
    ]


def test_choices_can_be_previewed_and_hold_only_for_the_values_that_were_seen(teammate, staff, project):
    bring_in(staff, installed(1))
    send(staff, to_act(project, "set", "V-1"), amount="2,400")
    preview = last_step(staff, installed(1))
    assert "changes nothing" in text(preview)
    updated = confirm(staff, preview, take="all", update="")
    assert ("Amount: $2,400 to $2,500" in text(updated), ledger(project)["V-1"].amount) == (True, 2400)
    send(signed_in(teammate), to_act(project, "set", "V-1"), amount="2,300")
    again = text(confirm(staff, updated))
    assert ("Nothing was imported" in again, "$2,300 on the site" in again) == (True, True)
    assert ledger(project)["V-1"].amount == 2300


def test_an_empty_cell_wipes_nothing(on, staff, project):
    bring_in(staff, f"{WAITING}W-1,3/1/2024,Madeup Alpha,,\n")
    send(staff, page_of(project, "W-1"), household_phone="555-0101", note="Call first")
    preview = last_step(staff, f"{WAITING}W-1,3/2/2024,Madeup Alpha,,\n")
    assert "Household phone: 555-0101 on the site, empty in the file" in text(preview)
    confirm(staff, preview)
    assert details_of(project)["w-1"][:4] == ("Call first", "Madeup Alpha", "", "555-0101")
    assert ledger(project)["W-1"].applied_on == date(2024, 3, 2)


@pytest.mark.parametrize("how", ["one", "all", "off"])
def test_an_erased_household_stays_erased_unless_it_is_chosen(on, staff, project, how):
    sheet = f"{WAITING}W-1,3/1/2024,Madeup Alpha,555-0101,\n"
    bring_in(staff, sheet)
    if how == "one":
        send(staff, f"{page_of(project, 'W-1')}erase/")
    else:
        step = "erase" if how == "all" else "off"
        send(staff, f"{LEDGER}households/", step=step, sure=step)
        send(staff, f"{LEDGER}households/", step="on")
    preview = last_step(staff, sheet.replace("3/1", "3/2"))
    assert differences(preview) == [("W-1", "Erased on the site")]
    confirm(staff, preview)
    assert details_of(project) == {}
    confirm(staff, confirm(staff, last_step(staff, sheet.replace("3/1", "3/2")), take="all", update=""))
    assert details_of(project)["w-1"].household_name == "Madeup Alpha"


def test_a_renumbered_list_gives_nobodys_voucher_away(on, staff, project):
    bring_in(staff, f"{WAITING}1,3/1/2024,Madeup Alpha,,\n2,3/2/2024,Madeup Beta,,\n")
    send(staff, to_act(project, "issue", "1"), amount="2,500", expires_on="2099-01-01")
    before = ledger(project), details_of(project)
    preview = last_step(staff, f"{WAITING}1,3/2/2024,Madeup Beta,555-0102,\n2,3/3/2024,Madeup Gamma,,\n")
    assert {why for _, why in differences(preview)} == {"The file gives it to another household"}
    assert "Madeup Alpha on the site, Madeup Beta in the file" in text(preview)
    assert ("token" in fields(preview), (ledger(project), details_of(project))) == (False, before)


def test_yesterdays_file_does_not_undo_todays(staff, project):
    bring_in(staff, installed(1))
    bring_in(staff, installed(1).replace("2500", "2400"))
    assert differences(last_step(staff, installed(1))) == [("V-1", "Changed by a later import")]
    assert differences(last_step(staff, installed(1).replace("2500", "2300"))) == []


def test_a_sheet_that_carries_the_work_forward_is_asked_nothing(staff, project):
    bring_in(staff, "id,applied\nV-1,2/1/2024\n")
    send(staff, to_act(project, "issue", "V-1"), amount="2,500", issued_on="2024-02-02", expires_on="2024-04-01")
    preview = last_step(staff, installed(1))
    confirm(staff, preview)
    assert (differences(preview), stages(project)) == ([], {"V-1": "installed"})


def test_a_voucher_canceled_on_the_site_does_not_come_back(staff, project):
    bring_in(staff, installed(2))
    send(staff, to_act(project, "cancel", "V-1"), reason="Entered twice.")
    bring_in(staff, installed(2, ",retailer", ",A shop"))
    assert stages(project) == {"V-1": "cancelled", "V-2": "installed"}


def test_a_value_that_the_files_stage_needs_is_one_choice_with_that_stage(owner, staff, project):
    put(owner, project, waiting("V-1", amount=Decimal(2500)))
    send(staff, page_of(project, "V-1"), amount="")
    preview = last_step(staff, "id,stage,amount\nV-1,issued,2500\n")
    assert "Amount: empty on the site, $2,500 in the file Status: Waiting on the site, Issued" in text(preview)
    assert "token" not in fields(preview)


def test_an_export_that_is_edited_just_works(on, owner, staff, project):
    put(owner, project, voucher(), voucher("V-2"))
    household = {"household_name": "Madeup Alfa", "household_address": "1 Oak St", "household_phone": "555-0101"}
    send(staff, page_of(project, "V-1"), amount="2,400", **household)
    edits = {"amount": "2500", "household_name": "Madeup Alpha", "household_phone": "555-0102", "paid_on": "2024-04-01"}
    preview = last_step(staff, edited_export(staff, V_1=edits, V_2={"status": "void"}))
    assert (differences(preview), "Household phone: 555-0101 to 555-0102" in text(preview)) == ([], True)
    confirm(staff, preview)
    assert (stages(project), ledger(project)["V-1"].amount) == ({"V-1": "paid", "V-2": "cancelled"}, 2500)
    assert details_of(project)["v-1"].household_name == "Madeup Alpha"


def test_so_does_one_as_a_workbook(owner, staff, project):
    put(owner, project, voucher())
    header, row = rows_of(staff.get(f"{LEDGER[:-1]}.xlsx").getvalue())
    cells = dict(zip(header, row, strict=True)) | {"amount": 2100, "installed_on": "2024-03-01"}
    cells["old_device_destroyed_on"] = "2024-03-01"
    bring_in(staff, workbook(Vouchers=[header, [value or "" for value in cells.values()]]))
    assert ledger(project)["V-1"].amount == 2100


def test_an_older_export_undoes_nothing_that_was_done_since(owner, staff, project):
    put(owner, project, voucher(), voucher("V-2"))
    export = edited_export(staff, V_1={"amount": "2100", "retailer": "A shop"})
    send(staff, to_act(project, "set", "V-1", "V-2"), amount="2,400")
    preview = last_step(staff, export)
    assert differences(preview) == [("V-1", "Changed on the site"), ("V-2", "Changed on the site")]
    confirm(staff, preview)
    assert (ledger(project)["V-1"].amount, ledger(project)["V-1"].retailer) == (2400, "A shop")


def test_an_import_is_refused_only_for_a_change_to_its_own_vouchers(on, owner, teammate, staff, project):
    bring_in(staff, f"{WAITING}W-1,3/1/2024,,,\n")
    preview = last_step(staff, f"{WAITING}W-1,3/1/2024,,,From the file\nW-2,3/1/2024,,,\n")
    send(signed_in(teammate), page_of(project, "W-1"), note="From the site")
    assert "The household or note of W-1 was changed by someone else" in text(refused := confirm(staff, preview))
    put(teammate, project, voucher("Another"))
    assert "Imported a file: 1 new" in text(confirm(staff, refused))
    assert (sorted(ledger(project)), details_of(project)["w-1"].note) == (["Another", "W-1", "W-2"], "From the site")


def test_the_preview_counts_the_opening_balance(owner, reviewer, staff, project):
    typed = {"by_key": {"uncertified/pellet": 20}, "funds": 50_000, "as_of": date(2024, 2, 1)}
    approve(reviewer, submit(owner, report(owner, project, **typed)))
    send(staff, f"{LEDGER}opening/", answer="carried")
    preview = text(last_step(staff, installed(1)))
    assert ("Change-outs 20 21" in preview, "Voucher spending $50,000 $52,500" in preview) == (True, True)


def test_an_import_is_undone_as_a_new_change(on, owner, staff, project):
    bring_in(staff, f"{WAITING}W-1,3/1/2024,Madeup Alpha,555-0101,\n")
    put(owner, project, voucher("Other"))
    before = ledger(project), details_of(project)
    sheet = f"{WAITING}W-1,3/5/2024,Madeup Alpha,555-0102,New\nW-2,3/1/2024,Madeup Beta,,\n"
    assert "Undo the last import" in text(bring_in(staff, sheet))
    gone, url = page_of(project, "W-2"), f"{LEDGER}history/3/undo/"
    page = staff.get(url)
    assert "1 voucher that it added will be removed: W-2. 1 voucher that it changed will be as before: W-1" in text(
        page
    )
    assert [staff.post(url, fields(page)).status_code for _ in range(2)] == [302, 302]
    assert ((ledger(project), details_of(project)), staff.get(gone).status_code) == (before, 404)
    assert [each.summary[:15] for each in LedgerChange.objects.all()[:2]] == ["Undid an import", "Imported a file"]
    assert "already undone" in text(staff.get(url))

    preview = last_step(staff, sheet)
    assert differences(preview) == []
    confirm(staff, preview)
    undo(staff, 5)
    undo(staff, 1)
    assert (list(ledger(project)), details_of(project)) == (["Other"], {})


def test_later_work_on_one_of_its_vouchers_ends_the_offer(staff, project):
    bring_in(staff, installed(2))
    form = fields(staff.get(f"{LEDGER}history/1/undo/"))
    assert "Undo this import" in text(staff.get(f"{LEDGER}history/"))
    send(staff, page_of(project, "V-2"), note="Typed since")
    assert "Undo this import" not in text(staff.get(f"{LEDGER}history/"))
    assert "V-2 has been changed since" in text(staff.post(f"{LEDGER}history/1/undo/", form))
    assert len(ledger(project)) == 2


def test_so_does_a_report_that_counts_them_until_it_is_withdrawn(owner, staff, project):
    bring_in(staff, installed(1))
    bring_in(staff, "id,applied\nW-1,3/1/2024\n")
    sent = submit_report(owner, project)
    assert "Report 1 is in review, and rests on it" in text(staff.get(f"{LEDGER}history/1/undo/"))
    assert "Undid an import" in text(undo(staff, 2))
    move(owner, Action.WITHDRAW, sent)
    undo(staff, 1)
    assert (ledger(project), "V-1" in text(staff.get(sent.url("reported-vouchers")))) == ({}, True)


def test_an_undone_correction_leaves_the_voucher_approved_as_it_was(owner, reviewer, staff, project):
    bring_in(staff, installed(1))
    approve(reviewer, submit_report(owner, project))
    bring_in(staff, installed(1).replace("2500", "2400"), reason="A slip.")
    undo(staff, 2)
    assert "An approved report covers V-1" in text(send(staff, page_of(project, "V-1"), amount="1"))


def test_an_undo_brings_back_nothing_that_was_erased(on, staff, project):
    bring_in(staff, f"{WAITING}W-1,3/1/2024,Madeup Alpha,555-0101,\n")
    bring_in(staff, f"{WAITING}W-1,3/1/2024,Madeup Alpha,555-0102,\n")
    send(staff, f"{page_of(project, 'W-1')}erase/")
    assert "555" not in str(list(project.household_changes.values()))
    assert "Undid an import" in text(undo(staff, 2))
    assert details_of(project) == {}


PERSONAL = """id,applied,Applicant,retailer,check number
Zzyzx-1,3/1/2024,Madeup Zzyzx,,
W-2,3/1/2024,Madeup Alpha,530-555-0101,made-up@example.org
W-3,3/1/2024,Madeup Alpha,Zzyzx Stoves,2024000123
"""


@pytest.mark.parametrize("keeps_households", [True, False])
def test_a_cell_that_looks_personal_is_asked_about_and_never_reaches_the_history(staff, project, keeps_households):
    if keeps_households:
        send(staff, f"{LEDGER}households/", step="on")
    upload(staff, PERSONAL)
    rows = staff.get(f"{IMPORT}rows/")
    assert text(rows).count("1 row has what may be a household's name, phone or email") == 3
    confirm(staff, staff.get(f"{IMPORT}confirm/"), leave_out="")
    assert (list(ledger(project)), "Zzyzx" in LedgerChange.objects.get().summary) == (["W-3"], False)


def test_it_can_be_fixed_in_place_or_imported_as_typed_and_is_then_not_asked_again(staff, project):
    upload(staff, PERSONAL)
    confirm(staff, send(staff, f"{IMPORT}rows/", **{"mend:voucher_id:2:1": "W-1", "answer:personal": "count"}))
    assert (sorted(ledger(project)), ledger(project)["W-2"].retailer) == (["W-1", "W-2", "W-3"], "530-555-0101")
    assert "Unchanged 3 Left out 0" in text(last_step(staff, edited_export(staff)))


def test_a_sheet_that_cancels_what_is_installed_is_asked_about(staff, project):
    bring_in(staff, installed(1))
    preview = last_step(staff, "id,status\nV-1,cancelled\n")
    assert differences(preview) == [("V-1", "The file would stop it counting")]


@pytest.mark.parametrize("seed", range(3))
def test_whatever_the_file_and_the_choices_what_was_not_chosen_stays(owner, staff, project, seed):
    """Every voucher was typed on the site, so nothing that it has may change unless that was chosen."""
    chance = random.Random(seed)

    def made_up(name):
        more = {"retailer": chance.choice(["", "One", "Other"]), "county": chance.choice(["", "Nevada"])}
        paid = voucher(name, stage="paid", paid_on=date(2024, 4, chance.randint(1, 2)), **more)
        amount = chance.choice([1000, 2000])
        others = (voucher(name, amount=Decimal(amount), **more), voucher(name, stage="cancelled", **more))
        return chance.choice([waiting(name, **more), issued(name, amount, **more), paid, *others])

    names = [f"V-{number}" for number in range(40)]
    put(owner, project, *map(made_up, names))
    before, in_file = ledger(project), list(map(made_up, names))
    preview = last_step(staff, ledger_csv((each[:25] for each in in_file), VoucherData._fields[:25]))
    chosen = [each for each in preview.context["differences"] if chance.random() < 0.5]
    assert "Imported a file" in text(confirm(staff, preview, take=[each.mark for each in chosen]))
    taken = {(each.voucher_id, name) for each in chosen for name in each.names}
    after = ledger(project)
    for theirs in in_file:
        ours, saved = before[theirs.voucher_id], after[theirs.voucher_id]
        for name in VoucherData._fields:
            if (theirs.voucher_id, name) in taken:
                assert getattr(saved, name) == getattr(theirs, name), (saved, name)
            elif getattr(ours, name) not in (None, "") and name not in ("stage", "status"):
                assert getattr(saved, name) == getattr(ours, name), (saved, name)
