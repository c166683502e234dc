from collections import Counter

import pytest

from tests.api.support import api_client, every_item, post
from tests.ledger.support import IMPORT, LEDGER, TRACKING_SHEET, confirm, last_step, ledger, stages, upload
from tests.support import text

API = "projects/NSI-001/vouchers"
FIRST_RELEASE = (
    "voucher_id,installed_on,old_device,old_form,new_device,new_form,make_model,certified_g_per_hr,county,"
    "census_tract,amount,total_cost,priority,old_device_destroyed_on,retention_agreement_on,status"
)


@pytest.fixture
def imported(staff, project):
    confirm(staff, upload(staff, TRACKING_SHEET))
    return ledger(project)


def test_it_imports_with_no_edit_and_no_question(staff, project):
    preview = last_step(staff, TRACKING_SHEET)
    assert preview.request["PATH_INFO"] == f"{IMPORT}confirm/"
    assert all(each in text(preview) for each in ("New 9", "Left out 0", "211 MTCO2e", "$22,150", "$7,500"))
    confirm(staff, preview)
    assert Counter(stages(project).values()) == Counter(
        paid=3, installed=1, issued=2, waiting=1, expired=1, cancelled=1
    )


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_its_export_imports_again_with_no_change(imported, staff, kind):
    exported = staff.get(f"{LEDGER[:-1]}.{kind}").getvalue()
    assert "New 0 Changed 0 Unchanged 9" in text(last_step(staff, exported))
    assert kind == "xlsx" or exported.decode("utf-8-sig").startswith(f"{FIRST_RELEASE},")


def test_a_later_sheet_moves_vouchers_on_and_leaves_what_it_does_not_mention(imported, staff, project):
    confirm(staff, upload(staff, "Voucher,Installed,Date paid\n24-007,2024-06-01,\n24-005,2024-05-02,2024-06-02"))
    assert {name for name, record in ledger(project).items() if record != imported[name]} == {"24-005", "24-007"}
    assert [stages(project)[name] for name in ("24-005", "24-007")] == ["paid", "installed"]
    assert ledger(project)["24-007"].amount == 5000


def test_the_api_called_as_before_means_what_it_did(imported, owner, project):
    client = api_client(owner)
    assert [each["voucher_id"] for each in every_item(client, API)] == ["24-001", "24-002", "24-004", "24-005"]
    everything = every_item(client, f"{API}?stage=all")
    assert Counter(each["status"] for each in everything) == Counter(active=4, pending=3, void=2)
    assert post(client, API, {"rows": everything}).json()["unchanged"] == 9
    for status, stage in (("void", "cancelled"), ("active", "paid")):
        (first, *_) = every_item(client, API)
        post(client, API, {"rows": [first | {"status": status}]})
        assert stages(project)["24-001"] == stage
