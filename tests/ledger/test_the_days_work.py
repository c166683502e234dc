from datetime import timedelta

from django.utils import timezone

from tests.ledger.support import LEDGER, issued, put, to_do
from tests.support import send, text


def test_vouchers_run_out_as_days_pass_with_no_change(owner, staff, project, monkeypatch):
    put(owner, project, issued("V-1", days_left=8))
    today = timezone.localdate()

    def chores_after(days):
        monkeypatch.setattr(timezone, "localdate", lambda *_: today + timedelta(days))
        return [label for label in ("Expires within 7 days", "Past expiration date") if label in to_do(staff)]

    assert list(map(chores_after, (0, 1, 8, 9))) == [
        [],
        ["Expires within 7 days"],
        ["Expires within 7 days"],
        ["Past expiration date"],
    ]


def test_erasing_an_address_ends_its_warning(staff, project):
    send(staff, f"{LEDGER}households/", step="on")
    for name in ("First", "Second"):
        send(staff, f"{LEDGER}new/", voucher_id=name, household_address="1 Made-up Road")
    assert "Second voucher at one address" in text(staff.get(LEDGER))
    send(staff, f"{LEDGER}{project.vouchers.first().pk}/erase/")
    assert "Second voucher at one address" not in text(staff.get(LEDGER))
