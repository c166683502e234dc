"""What an earlier import saved or remembered never doubles a voucher, or gives it the wrong category."""

from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps

from projects.ledger.checks import voucher_findings
from projects.ledger.reading import Ledger
from projects.models import ImportChoice
from tests.api.support import api_client
from tests.ledger.support import (
    IMPORT,
    LEDGER,
    confirm,
    last_step,
    ledger,
    page_of,
    put,
    submit_report,
    upload,
    voucher,
)
from tests.ledger.test_export import EXPORT
from tests.spreadsheets.dressing import Cell, Page, as_csv, as_xlsx
from tests.support import apply_for, approve, errors, send, submit, text, with_tabs

HEADER = "id,installed,old,new,amount"
WORK = "3/1/2024,uncertified,pellet,2500"
DASHED = "WS\N{EN DASH}1"
DAC, LIC, HOUSEHOLD = "disadvantaged-community", "low-income-community", "low-income-household"


@pytest.mark.parametrize("write", [as_xlsx, as_csv])
def test_an_id_that_was_saved_as_its_bare_number_is_the_same_voucher(owner, staff, project, write):
    put(
        owner,
        project,
        voucher("1"),
        voucher("2", amount=Decimal(1), installed_on=voucher().installed_on.replace(day=9)),
    )
    rows = [[Cell(number, '"WS-"000', f"WS-00{number}"), *WORK.split(",")] for number in (1, 2)]
    preview = last_step(staff, write(Page([HEADER.split(","), *rows])))
    assert "New 1 Changed 0 Unchanged 1" in text(preview)
    confirm(staff, preview)
    assert sorted(ledger(project)) == ["1", "2", "WS-002"]  # the second has only its number in common


@pytest.mark.parametrize(("saved", "typed"), [(DASHED, "WS-1"), ("WS-1", DASHED), (DASHED, DASHED)])
def test_a_dash_and_a_hyphen_are_one_id_by_file_form_and_api(owner, reviewer, staff, project, saved, typed):
    put(owner, project, voucher(saved))
    assert "New 0 Changed 0 Unchanged 1" in text(last_step(staff, f"{HEADER}\n{typed},{WORK}"))
    filled = {"installed_on": "2024-03-01", "old_device": "fireplace", "new_device": "pellet", "amount": "1"}
    assert "already in the ledger" in errors(send(staff, f"{LEDGER}new/", voucher_id=typed, **filled))["voucher_id"]
    rows = {"rows": [{"voucher_id": typed, "amount": 7}]}
    api_client(owner).post("/api/v1/projects/NSI-001/vouchers", rows, content_type="application/json")
    assert {key: each.amount for key, each in ledger(project).items()} == {saved: 7}

    other = approve(reviewer, submit(owner, apply_for(owner, project.round)))
    put(owner, other.project, voucher(typed))
    assert "duplicate" in [each.code for each in voucher_findings(Ledger.now(other.project), other)]


def test_two_that_were_saved_apart_stay_apart(owner, staff, project):
    put(owner, project, voucher("WS-1"), voucher(DASHED, amount=Decimal(1)))
    export = staff.get(f"{EXPORT}.csv").content
    assert "New 0 Changed 0 Unchanged 2 Left out 0" in text(last_step(staff, export))


def categories(project):
    return {key: (each.priority, each.other_priorities) for key, each in ledger(project).items()}


def test_a_voucher_keeps_all_its_categories_and_its_dollars_count_once(owner, reviewer, staff, project):
    confirm(staff, upload(staff, f"{HEADER},DAC,LIC,Low Income HH\nA,{WORK},N,Y,Y\nB,{WORK},N,N,N"))
    assert categories(project) == {"A": (LIC, HOUSEHOLD), "B": ("none", "")}
    assert "Low-income community also low-income household" in text(staff.get(LEDGER))
    approve(reviewer, submit_report(owner, project))
    assert "50.0% of voucher funds" in with_tabs(staff, project.get_absolute_url())
    assert "Unchanged 2" in text(last_step(staff, staff.get(f"{EXPORT}.xlsx").content))

    confirm(staff, upload(staff, f"{HEADER},DAC\nA,{WORK},Y\nB,{WORK},N"), reason="Checked.")
    assert categories(project) == {"A": (DAC, f"{LIC}, {HOUSEHOLD}"), "B": ("none", "")}
    send(staff, page_of(project, "A"), priority=HOUSEHOLD, other_priorities=[LIC], reason="Again.")
    assert categories(project)["A"] == (LIC, HOUSEHOLD)


def test_a_y_is_remembered_for_its_own_column_alone(staff, project):
    chosen = {"column:ej": "priority", "wording:priority:y": DAC}
    confirm(staff, upload(staff, f"{HEADER},EJ\nA,{WORK},Y", **chosen))
    confirm(staff, upload(staff, f"{HEADER},EJ\nB,{WORK},Y"))
    assert categories(project) == {"A": (DAC, ""), "B": (DAC, "")}
    upload(staff, f"{HEADER},CARE\nC,{WORK},Y", **{"column:care": "priority"})
    assert "1 row has a wording that we do not know under “CARE”" in text(staff.get(f"{IMPORT}rows/"))


def test_the_choices_that_a_release_stored_are_put_right(staff, project):
    stored = [("vouchers", "dac", "priority"), ("vouchers", "lic", "priority"), ("vouchers", "lowincomehh", "")]
    stored += [("vouchers", "dropped", "status"), ("priority", "y", DAC), ("status", "y", "void")]
    for scope, said, meaning in stored:
        ImportChoice.objects.create(district=project.district, scope=scope, text=said, meaning=meaning)
    import_module("projects.migrations.0006_priorities_that_all_apply").tie_answers_to_their_headings(apps, None)
    confirm(staff, upload(staff, f"{HEADER},LIC,Low Income HH,Dropped\nA,{WORK},Y,Y,Y"))
    assert (categories(project), ledger(project)["A"].status) == ({"A": (LIC, HOUSEHOLD)}, "void")
    upload(staff, f"{HEADER},Priority,Status\nB,{WORK},Y,Y")
    assert text(staff.get(f"{IMPORT}rows/")).count("1 row has a wording that we do not know") == 2
