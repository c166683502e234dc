"""Made-up vouchers. Their census tracts are made up too, since no tract list ships with Quantifier."""

import random
from collections import Counter
from datetime import timedelta
from decimal import Decimal
from itertools import cycle
from uuid import uuid4

from django.utils import timezone

from projects.ledger import writing
from projects.ledger.change_set import ChangeSet, Entry
from projects.ledger.reading import Ledger
from projects.ledger.summary import usual_expiry
from projects.ledger.writing import ChangeRequest
from projects.models import LedgerChange, Project
from projects.programs.vouchers import VoucherType
from quantifier.accounts.models import User
from quantifier.california import COUNTY_CODES, ENHANCED, NO_PRIORITY
from quantifier.methods.woodsmoke import Counts
from quantifier.spreadsheets.cells.numbers import MAX_DOLLARS
from quantifier.vouchers.data import BLANK_VOUCHER, VoucherData
from quantifier.vouchers.fields import YES
from quantifier.vouchers.ids import voucher_key
from quantifier.vouchers.stages import VoucherStage, VoucherStatus


def add_vouchers(staff: User, project: Project, counts: Counts, dollars: Decimal | int = MAX_DOLLARS) -> None:
    """Brings the ledger up to these counts, paying no more than these dollars in all."""
    ledger = Ledger.now(project)
    today = timezone.localdate()
    before = sum(ledger.counts.values())
    chance = random.Random(f"{project.reference} {before}")
    types = list((Counter(counts) - Counter(ledger.counts)).elements())
    chance.shuffle(types)
    counties = [
        county for district in (project.district, *project.districts_served.all()) for county in district.counties
    ]
    left = dollars - ledger.amount
    entries = []
    for number, change_out in enumerate(types, start=1):
        installed_on = today - timedelta(days=120 - 118 * number // len(types))
        priority = chance.choice([*ENHANCED, *ENHANCED[1:], "half-mile-buffer", NO_PRIORITY, NO_PRIORITY, NO_PRIORITY])
        is_heat_pump = "heat-pump" in change_out.new_device
        is_retained = "retained" in change_out.new_device
        burns = not is_heat_pump and change_out.new_device != "electric"
        cap = (5000 if is_heat_pump else 2500) * (2 if priority in ENHANCED else 1)
        amount = min(cap - chance.choice([0, 0, 0, 125, 340]), int(left - 2000 * (len(types) - number)))
        left -= amount
        destroyed_on = installed_on + timedelta(days=6)
        record = VoucherData(
            voucher_id=f"DEMO-{project.pk}-{before + number:03d}",
            installed_on=installed_on,
            old_device=change_out.old_device,
            old_form="" if change_out.old_device == "fireplace" else "stove",
            new_device=change_out.new_device,
            new_form=chance.choice(["stove", "insert"]) if burns else "",
            make_model=f"Made-up model {chance.choice('ABCD')}",
            certified_g_per_hr=Decimal(chance.randint(6, 19)) / 10 if burns else None,
            county=(county := chance.choice(counties)),
            census_tract=_made_up_tract(county),
            amount=Decimal(amount),
            total_cost=Decimal(cap + 50 * chance.randint(2, 40)),
            priority=priority,
            old_device_destroyed_on=None if is_retained or destroyed_on > today else destroyed_on,
            retention_agreement_on=installed_on if is_retained else None,
            status=VoucherStatus.ACTIVE,
            applied_on=installed_on - timedelta(days=40),
            issued_on=installed_on - timedelta(days=21),
            expires_on=installed_on + timedelta(days=7),
            retailer=f"Made-up retailer {'ABC'[number % 3]}",
            primary_heat=YES if number % 9 else "",
        )
        if (paid_on := installed_on + timedelta(days=14)) <= today:
            record = record.replace(paid_on=paid_on, payment_reference=f"Check {4000 + before + number}")
        entries.append(Entry(voucher_key(record.voucher_id), record, None))
    _import(staff, project, entries)


def add_work_under_way(staff: User, project: Project, *kinds: VoucherType, amount: int) -> None:
    """Vouchers that are not installed: one that ran out, one that soon will, and so on."""
    today = timezone.localdate()
    entries = []
    days_since_issue = (
        (VoucherStage.EXPIRED, 75),
        (VoucherStage.CANCELLED, 60),
        (VoucherStage.ISSUED, 33),
        (VoucherStage.ISSUED, 24),
        (VoucherStage.ISSUED, 6),
        *[(VoucherStage.WAITING, 0)] * 4,
    )
    for number, ((stage, days), kind) in enumerate(zip(days_since_issue, cycle(kinds)), start=1):
        issued_on = today - timedelta(days)
        counties = project.district.counties
        county = counties[number % len(counties)]
        record = BLANK_VOUCHER.replace(
            voucher_id=f"DEMO-{project.pk}-{100 + number}",
            old_device=kind.old_device,
            county=county,
            census_tract=_made_up_tract(county),
            applied_on=today - timedelta(110 - 11 * number),
            primary_heat=YES if kind.old_device else "",
        )
        if stage != VoucherStage.WAITING:
            given = {"issued_on": issued_on, "expires_on": usual_expiry(issued_on, project.round), "stage": stage}
            record = record.replace(**kind._asdict(), **given, amount=Decimal(amount), retailer="Made-up retailer A")
        entries.append(Entry(voucher_key(record.voucher_id), record, None))
    _import(staff, project, entries)


def _made_up_tract(county: str) -> str:
    return f"{COUNTY_CODES[county]}999999"


def _import(staff: User, project: Project, entries: list[Entry]) -> None:
    summary = f"Imported a file: {len(entries)} new, 0 changed"
    request = ChangeRequest(user=staff, token=uuid4(), summary=summary, source=LedgerChange.Source.IMPORT)
    writing.save_change(project, ChangeSet(entries), request)
