"""What is stored when a ledger changes must always be what checking it afresh would give."""

import random
from datetime import timedelta
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from projects.ledger import digest
from projects.models import LedgerDigest, Project, Round, VoucherFault
from tests.ledger.support import LEDGER, issued, put, voucher, waiting
from tests.support import send, text


def test_checking_only_what_changed_finds_what_checking_everything_does(owner, project):
    chance = random.Random(7)

    def stored():
        figures = digest.refresh(Project.objects.get())
        faults = set(VoucherFault.objects.values_list("voucher", "code", "message"))
        return figures | {"groups": sorted(map(str, figures["groups"]))}, faults

    for step in range(8):
        names = [f"V-{number}" for number in chance.sample(range(12), 5)]
        ways = [voucher, waiting, lambda name, **more: voucher(name, stage="cancelled", **more)]
        more = ({"amount": Decimal(chance.choice([900, 3000])), "total_cost": Decimal(2000)} for _ in names)
        put(owner, project, *(chance.choice(ways)(name, **next(more)) for name in names))
        if step == 4:
            Round.objects.update(stove_cap=2500)
        step_by_step = stored()
        LedgerDigest.objects.all().delete()
        assert stored() == step_by_step
    assert {code for _, code, _ in step_by_step[1]} == {"over-cost", "over-cap"}


def test_a_save_does_the_checking_so_that_the_next_view_only_reads(
    owner, staff, project, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        put(owner, Project.objects.get(), voucher(total_cost=Decimal(2000)))
    with CaptureQueriesContext(connection) as queries:
        assert "$2,500 is over the total cost of $2,000" in text(staff.get(LEDGER))
    assert not [each for each in queries if not each["sql"].strip().startswith("SELECT") or "UPDATE" in each["sql"]]


def test_vouchers_run_out_as_days_pass_with_no_change(owner, staff, project, monkeypatch):
    put(owner, project, issued("V-1", days_left=8))
    today = timezone.localdate()

    def chores_after(days):
        monkeypatch.setattr(timezone, "localdate", lambda *_: today + timedelta(days))
        page = text(staff.get(LEDGER)).partition("All vouchers")[0]
        return [label for label in ("About to expire", "Past its date") if label in page]

    assert list(map(chores_after, (0, 1, 8, 9))) == [[], ["About to expire"], ["About to expire"], ["Past its date"]]


def test_erasing_an_address_ends_its_warning(staff, project):
    send(staff, f"{LEDGER}households/", step="on")
    for name in ("First", "Second"):
        send(staff, f"{LEDGER}new/", voucher_id=name, household_address="1 Made-up Road")
    assert "Second voucher at one address" in text(staff.get(LEDGER))
    send(staff, f"{LEDGER}{project.vouchers.first().pk}/erase/")
    assert "Second voucher at one address" not in text(staff.get(LEDGER))
