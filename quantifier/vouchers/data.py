"""The values of one voucher."""

from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Any, NamedTuple

from quantifier.vouchers.fields import NO
from quantifier.vouchers.stages import (
    DENIED,
    FUNDED_STAGES,
    STATUS_OF,
    VoucherStage,
    VoucherStatus,
    stage_after_date_change,
    stage_by_dates,
    stage_within,
)

CORE_FIELDS = (
    "voucher_id",
    "installed_on",
    "old_device",
    "old_form",
    "new_device",
    "new_form",
    "make_model",
    "certified_g_per_hr",
    "county",
    "census_tract",
    "amount",
    "total_cost",
    "priority",
    "old_device_destroyed_on",
    "retention_agreement_on",
    "status",
    "other_priorities",
)
"""What is known of a finished change-out, without the dates and payment of its earlier and later stages."""
_reported_values = attrgetter(*CORE_FIELDS, "category", "units", "project_life")


class VoucherData(NamedTuple):
    """One version of a voucher. What is not yet known, or is another program's, is empty."""

    voucher_id: str
    installed_on: date | None
    old_device: str
    old_form: str
    new_device: str
    new_form: str
    make_model: str
    certified_g_per_hr: Decimal | None
    county: str
    census_tract: str
    amount: Decimal | None
    total_cost: Decimal | None
    priority: str
    """The priority population that its dollars count under. Empty follows the tract."""
    old_device_destroyed_on: date | None
    retention_agreement_on: date | None
    status: str
    other_priorities: str = ""
    """The categories that apply besides `priority`, with commas between them."""
    stage: str = VoucherStage.INSTALLED
    applied_on: date | None = None
    issued_on: date | None = None
    expires_on: date | None = None
    paid_on: date | None = None
    retailer: str = ""
    payment_reference: str = ""
    primary_heat: str = ""
    category: str = ""
    units: int | None = None
    """How many pieces of equipment. Leave blank for one."""
    project_life: int | None = None
    """The life in years. Leave blank for the longest allowed."""
    denied: str = ""
    """It is "yes" for a canceled voucher whose application the district turned down."""

    @property
    def shown_status(self) -> str:
        """Its stage, or else `DENIED`."""
        return DENIED if self.denied and self.stage == VoucherStage.CANCELLED else self.stage

    @property
    def stage_by_dates(self) -> str:
        return stage_by_dates(self.issued_on, self.expires_on, self.installed_on, self.paid_on)

    def replace(self, **changes: Any) -> "VoucherData":
        """A copy with these changes. Its stage follows its dates, unless the stage is one of the changes."""
        changed = self._replace(**changes)
        stage = changes.get("stage") or stage_after_date_change(self.stage, self.stage_by_dates, changed.stage_by_dates)
        denied = changed.denied if stage == VoucherStage.CANCELLED else ""
        return changed._replace(stage=stage, status=STATUS_OF[stage], denied=denied)

    def at_stage(self, stage: str) -> "VoucherData":
        if self.stage == stage and self.status == STATUS_OF[stage]:
            return self
        return self.replace(stage=stage)

    def with_stage_from_status(self) -> "VoucherData":
        """A copy whose stage agrees with its status, for a caller that sets only the status."""
        if STATUS_OF.get(self.stage) == self.status:
            return self
        return self._replace(stage=stage_within(self.status, self.stage_by_dates))


BLANK_VOUCHER = VoucherData(
    voucher_id="",
    installed_on=None,
    old_device="",
    old_form="",
    new_device="",
    new_form="",
    make_model="",
    certified_g_per_hr=None,
    county="",
    census_tract="",
    amount=None,
    total_cost=None,
    priority="",
    old_device_destroyed_on=None,
    retention_agreement_on=None,
    status=VoucherStatus.PENDING,
    stage=VoucherStage.WAITING,
)


def reported_facts(record: VoucherData) -> tuple[object, ...]:
    """The values that a report rests on. The rest is bookkeeping: paying a reported voucher corrects nothing."""
    was_not_primary_heat = record.primary_heat == NO
    was_installed_early = bool(record.issued_on and record.installed_on and record.installed_on < record.issued_on)
    return *_reported_values(record), was_not_primary_heat, was_installed_early


def amount_held(record: VoucherData | None) -> Decimal:
    """What a voucher takes from the money that is available."""
    if record and record.stage in FUNDED_STAGES and record.amount:
        return record.amount
    return Decimal(0)
