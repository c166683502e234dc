import re
from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError

from projects.estimates import drafts
from projects.models import Action, Estimate, Stage
from quantifier.errors import RefusedError
from tests.factors.support import revise
from tests.ledger.support import (
    CLEAN,
    LEDGER,
    SIX_FIGURES,
    confirm,
    ledger,
    page_of,
    put,
    submit_report,
    upload,
    voucher,
)
from tests.models.test_frozen_records import run
from tests.support import amend, approve, errors, fields, move, report, send, signed_in, submit, text

LEDGER_TOTALS = r"Voucher funds, today.*? about \d+|Available \S+|The ledger has changed.*?approved ones\. "


def test_once_there_are_vouchers_counts_and_spending_come_from_them(owner, staff, project):
    draft = report(owner, project, by_key={"fireplace/electric": 9}, funds=1)
    confirm(staff, upload(staff, CLEAN))
    assert not [name for name in fields(staff.get(draft.url("edit"))) if name.startswith(("count_", "program_funds"))]
    check = text(send(staff, draft.url("edit"), count_fireplace_electric="99", program_funds="5"))
    assert [figure for figure in SIX_FIGURES if figure not in check] == []
    send(staff, draft.url("check"), certify="on")
    stored = Estimate.objects.get(pk=draft.pk)
    assert (stored.status, stored.change_outs, stored.program_funds) == ("submitted", 6, Decimal("34515.50"))


def test_a_report_covers_only_active_vouchers_installed_by_its_date(owner, staff, project):
    put(owner, project, voucher("In"), voucher("Later", installed_on=date(2024, 3, 2)), voucher("Void", status="void"))
    draft = drafts.start_revision(owner, project, Stage.IMPLEMENTED)
    send(staff, draft.url("edit"), as_of="2024-03-01")
    assert submit(owner, draft).change_outs == 1
    assert [each.voucher_id for each, _ in staff.get(draft.url("reported-vouchers")).context["rows"]] == ["In"]
    put(owner, project, voucher("Later", amount=Decimal(1)))


def test_with_every_voucher_void_a_report_takes_plain_counts_again(owner, staff, project):
    put(owner, project, voucher())
    draft = drafts.start_revision(owner, project, Stage.IMPLEMENTED)
    put(owner, project, voucher(status="void"))
    assert "count_fireplace_pellet" in fields(staff.get(draft.url("edit")))


def test_nobody_certifies_a_ledger_that_changed_after_they_looked(owner, staff, project):
    put(owner, project, voucher())
    url = drafts.start_revision(owner, project, Stage.IMPLEMENTED).url("check")
    form = fields(staff.get(url)) | {"certify": "on"}
    put(owner, project, voucher("V-2"))
    assert "changed after you opened the page" in text(staff.post(url, form))


def test_vouchers_in_review_are_frozen_until_the_report_comes_back(owner, staff, reviewer, project):
    confirm(staff, upload(staff, CLEAN))
    sent = submit_report(owner, project)
    url, changed = page_of(project, "NS-003"), CLEAN.replace(b"2500.00", b"2400.00")
    assert "The report in review covers NS-003" in text(send(staff, url, amount="1"))
    assert "The report in review covers NS-003" in text(send(staff, f"{url}void/", reason="Oops."))
    assert "token" not in fields(upload(staff, changed))
    put(owner, project, voucher("New"))
    move(reviewer, Action.REQUEST_CHANGES, sent, "Check the amounts.")
    confirm(staff, upload(staff, changed))
    assert ledger(project)["NS-003"].amount == 2400
    assert "6 change-outs and $34,515.50" in text(signed_in(reviewer).get(sent.url("reported-vouchers")))


def test_correcting_approved_vouchers_needs_a_reason_and_changes_no_report(owner, staff, reviewer, project):
    confirm(staff, upload(staff, CLEAN))
    first = approve(reviewer, submit_report(owner, project))
    frozen = staff.get(first.url("reported-csv")).content
    url = page_of(project, "NS-001")
    assert list(errors(send(staff, url, amount="4,000"))) == ["reason"]
    send(staff, url, amount="4,000", reason="A refund.")
    preview = upload(staff, "id,installed,old,new,amount\nNS-003,2/14/2024,fireplace,pellet,2500")
    asked = confirm(staff, preview)
    assert list(errors(asked)) == ["reason"]
    confirm(staff, asked, reason="It was a pellet stove.")

    assert staff.get(first.url("reported-csv")).content == frozen
    review = text(signed_in(reviewer).get(submit_report(owner, project).get_absolute_url()))
    for expected in ("Edited NS-001: A refund.", "1 changed: It was a pellet stove.", "$34,515.50 $33,515.50 -$1,000"):
        assert expected in review


def test_others_see_only_the_vouchers_that_were_reported(owner, reviewer, project):
    put(owner, project, voucher("Reported"))
    sent = approve(reviewer, submit_report(owner, project))
    client = signed_in(reviewer)
    urls = [
        project.get_absolute_url(),
        *(f"{project.get_absolute_url()}{tab}" for tab in ("progress/", "results/", "brief.pdf")),
        sent.get_absolute_url(),
        sent.url("reported-vouchers"),
        sent.url("reported-csv"),
    ]

    def seen():
        """But for the ledger's totals of money."""
        return [re.sub(LEDGER_TOTALS, "", text(client.get(url))) for url in urls]

    before = seen()
    put(owner, project, voucher("Unreported", priority="low-income-household"))
    assert seen() == before
    assert client.get(LEDGER).status_code == 404


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE projects_voucher SET amount = 1",
        "UPDATE projects_voucher SET replaced_in = 1 WHERE added_in = 2",
        "UPDATE projects_voucher SET replaced_in = 2147483647 WHERE added_in = 1",
        "DELETE FROM projects_voucher",
        "TRUNCATE projects_voucher",
        "CREATE TEMP TABLE t AS SELECT * FROM projects_voucher; UPDATE t SET id = id + 9999, key = 'x'; "
        "INSERT INTO projects_voucher SELECT * FROM t",
        "DELETE FROM projects_ledgerchange",
        "UPDATE projects_finding SET explanation = ''",
    ],
)
def test_raw_sql_cannot_change_what_a_report_covered(owner, project, sql):
    put(owner, project, voucher())
    put(owner, project, voucher(old_device_destroyed_on=None))
    submit_report(owner, project)
    with pytest.raises(DatabaseError, match=r"frozen|Cannot (update|delete)"):
        run(sql)


def test_a_project_cannot_move_to_factors_that_lack_one_of_its_vouchers(admin, owner, project, factor_set):
    put(owner, project, voucher(old_device="fireplace"))
    narrower = revise(admin, factor_set, {}, drop=["fireplace/pellet"])
    with pytest.raises(RefusedError, match="has vouchers for “Fireplace to pellet stove”"):
        drafts.choose_factors(owner, amend(owner, project), narrower)


def test_a_draft_amendments_pdf_charts_the_vouchers_against_its_own_count(owner, reviewer, staff, project):
    put(owner, project, voucher())
    approve(reviewer, submit_report(owner, project))
    assert "against the award of 58 and $300,000" in text(staff.get(amend(owner, project).url("estimate-pdf")))
