from datetime import date
from uuid import uuid4

import pytest

from projects.estimates import drafts
from projects.models import Project, Round
from tests.calculators.test_sister_calculators import CHAINSAWS, MOWERS
from tests.ledger.support import LEDGER, confirm, last_step, ledger, stages, submit_report, to_act, upload
from tests.programs.test_lawn_projects import PLANNED, fill
from tests.support import approve, checked, errors, fields, send, signed_in, submit, text

# The method's first example, in three vouchers, and two that do not count.
SHEET = f"""Voucher,Status,Category,Units,Project life,Amount,Issued,Installed,Date destroyed
L-1,Paid,{MOWERS},30,5,30000,2024-02-01,2024-03-01,2024-03-01
L-2,Installed,{MOWERS},20,5,20000,2024-02-01,2024-03-01,2024-03-01
L-3,Installed,{CHAINSAWS},40,4,20000,2024-02-01,2024-03-01,
L-4,Expired,{CHAINSAWS},1,,500,2024-02-01,,
L-5,Waitlist,,,,,,,
"""


@pytest.fixture
def project(owner, reviewer, lawn_round):
    approve(reviewer, submit(owner, fill(owner, drafts.start_project(owner, lawn_round, uuid4())[0], PLANNED)))
    Round.objects.update(opens_on=date(2024, 1, 1), voucher_days=28)
    return Project.objects.get()


def test_a_sheet_of_equipment_becomes_a_report(owner, reviewer, staff, project):
    page = text(confirm(staff, upload(staff, SHEET)))
    assert ("Voucher spending $70,000" in page, "Paperwork missing 1" in page) == (True, True)
    for name in ("vouchers.csv", "vouchers.xlsx", "voucher-list.xlsx"):
        assert "New 0 Changed 0 Unchanged 5" in text(
            last_step(staff, staff.get(f"/projects/NSI-001/{name}").getvalue())
        )
    sent = approve(reviewer, submit_report(owner, project))
    assert (sorted(sent.program.entered(sent), key=str), sent.program_funds) == (sorted(PLANNED, key=str), 70_000)
    assert [each.label for each in sent.findings.all()] == ["Old equipment not destroyed", "No census tract"]
    for url in (sent.get_absolute_url(), sent.url("estimate-pdf"), "/statewide/?program=lawn-garden"):
        assert "0.4662" in text(signed_in(reviewer).get(url)), url


def test_the_form_asks_for_equipment_and_holds_it_to_the_method_and_the_caps(staff, project):
    Round.objects.update(handheld_cap=700)
    assert fields(staff.get(f"{LEDGER}new/")).keys().isdisjoint({"old_device", "priority", "primary_heat"})
    send(staff, f"{LEDGER}new/", voucher_id="L")
    url, given = to_act(project, "issue", "L"), {"category": CHAINSAWS, "units": "2", "amount": "1,401"}
    assert "from 3 to 4 years, not 9" in errors(send(staff, url, **given, project_life="9"))["project_life"]
    asked = send(staff, url, **given)
    assert "$1,401 for 2 units is over the cap of $700 a unit" in text(asked)
    staff.post(url, checked(asked, "despite_errors") | {"reason": "Allowed."})
    assert "Commercial chainsaw" in text(staff.get(f"{LEDGER}{project.vouchers.last().pk}/voucher.pdf"))
    send(staff, to_act(project, "install", "L"), amount="1,400")
    assert (stages(project), ledger(project)["L"].units) == ({"L": "installed"}, 2)
    assert "over the cap" not in text(staff.get(LEDGER))
