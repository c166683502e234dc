"""The demo district's made-up households, its waiting list across two rounds, and its letterhead."""

from datetime import timedelta
from uuid import uuid4

from django.db import transaction
from django.utils import timezone

from projects.demo.accounts import HOME_DISTRICT, account
from projects.ledger import households, writing
from projects.ledger.change_set import ChangeSet, Entry
from projects.ledger.writing import ChangeRequest
from projects.letters import mailing
from projects.models import Letterhead, Mailing, Project
from projects.waiting_list import editing
from projects.waiting_list.files import files_of_vouchers, vouchers_of
from quantifier.accounts.models import District, Role, User
from quantifier.methods import woodsmoke
from quantifier.vouchers.data import BLANK_VOUCHER, VoucherData
from quantifier.vouchers.fields import YES
from quantifier.vouchers.households import ENGLISH, SPANISH, HouseholdDetails
from quantifier.vouchers.ids import voucher_key
from quantifier.vouchers.stages import VoucherStage

_LOW_INCOME = "low-income-household"
_DEVICES = ("pellet", "heat-pump", "", "catalytic")


@transaction.atomic
def add_households() -> None:
    staff = account(Role.STAFF, HOME_DISTRICT)
    district = District.objects.get(pk=HOME_DISTRICT)
    households.set_keeps_households(staff, district, True)
    district.refresh_from_db()
    Letterhead.objects.create(district=district, address="1 Made-up Street\nMade-up City, CA 00000", phone="555-0100")
    _leave_waiting(staff, district.projects.get(status=Project.Status.COMPLETE))
    vouchers = list(vouchers_of(district).order_by("pk"))
    for project in district.projects.all():
        numbered = ((number, each) for number, each in enumerate(vouchers, start=1) if each.project_id == project.pk)
        details = {each.key: _household(number, each.record)._asdict() for number, each in numbered}
        households.save(project, details)

    mailed = mailing.Batch.of(district, files_of_vouchers(vouchers_of(district).filter(stage=VoucherStage.ISSUED)))
    mailing.record(staff, district, mailed.pieces, Mailing.How.NOTED, uuid4())
    records = [_application(district, "", number, days_ago=9 - number) for number in range(6)]
    records[-1] = records[-1].replace(stage=VoucherStage.CANCELLED, denied=YES)
    listed = [(record, _household(number, record)) for number, record in enumerate(records, start=len(vouchers) + 1)]
    editing.add(staff, district, woodsmoke.METHOD, listed, uuid4())


def _leave_waiting(staff: User, project: Project) -> None:
    """Three whom the last round's money did not reach."""
    records = [_application(project.district, f"DEMO-{project.pk}-{101 + n}", n, 400 - 20 * n) for n in range(3)]
    entries = [Entry(voucher_key(record.voucher_id), record, None) for record in records]
    request = ChangeRequest(user=staff, token=uuid4(), summary="Added 3 to the waiting list")
    writing.save_change(project, ChangeSet(entries), request)


def _application(district: District, voucher_id: str, number: int, days_ago: int) -> VoucherData:
    return BLANK_VOUCHER.replace(
        voucher_id=voucher_id,
        applied_on=timezone.localdate() - timedelta(days_ago),
        county=district.counties[number % len(district.counties)],
        old_device="uncertified",
        new_device=_DEVICES[number % len(_DEVICES)],
        priority=_LOW_INCOME if number % 3 == 1 else "",
        primary_heat=YES,
    )


def _household(number: int, record: VoucherData) -> HouseholdDetails:
    return HouseholdDetails(
        household_name=f"Made-up household {number}",
        household_address=f"{100 + number} Made-up Road, Made-up City, CA 00000",
        household_mailing_address=f"PO Box {number}, Made-up City, CA 00000" if number % 4 == 0 else "",
        household_phone=f"555-01{number % 100:02}",
        household_email=f"household-{number}@demo.invalid" if number % 2 else "",
        household_tenure="Renter" if number % 7 == 0 else "Owner",
        household_language=SPANISH if number % 5 == 0 else ENGLISH,
        household_income_proof="CARE" if record.priority == _LOW_INCOME else "",
        denial_reason="The old stove is already EPA-certified." if record.denied else "",
    )
