"""A voucher's stages, and the status that each has."""

from datetime import date
from enum import StrEnum


class VoucherStage(StrEnum):
    """Which step a voucher is at."""

    WAITING = "waiting"
    ISSUED = "issued"
    INSTALLED = "installed"
    PAID = "paid"
    EXPIRED = "expired"
    CANCELLED = "cancelled"


class VoucherStatus(StrEnum):
    """Whether a voucher counts (active), never will (void), or may yet (pending)."""

    ACTIVE = "active"
    VOID = "void"
    PENDING = "pending"


LIVE_STAGES: tuple[str, ...] = (VoucherStage.WAITING, VoucherStage.ISSUED, VoucherStage.INSTALLED, VoucherStage.PAID)
"""The stages that are not void, in the order of a voucher's life."""
FUNDED_STAGES: tuple[str, ...] = (VoucherStage.ISSUED, VoucherStage.INSTALLED, VoucherStage.PAID)
"""The stages at which a voucher's amount is no longer available."""
SPENT_STAGES: tuple[str, ...] = (VoucherStage.INSTALLED, VoucherStage.PAID)
STAGE_LABELS = {stage.value: stage.capitalize() for stage in VoucherStage} | {VoucherStage.CANCELLED.value: "Canceled"}
DENIED = "denied"
"""Pages show it as a status of its own. Its stage is canceled."""
SHOWN_LABELS = STAGE_LABELS | {DENIED: "Denied"}
STATUS_LABELS = {status.value: status.capitalize() for status in VoucherStatus}
STATUS_OF: dict[str, str] = {
    VoucherStage.WAITING: VoucherStatus.PENDING,
    VoucherStage.ISSUED: VoucherStatus.PENDING,
    VoucherStage.INSTALLED: VoucherStatus.ACTIVE,
    VoucherStage.PAID: VoucherStatus.ACTIVE,
    VoucherStage.EXPIRED: VoucherStatus.VOID,
    VoucherStage.CANCELLED: VoucherStatus.VOID,
}
STAGE_DATES = ("issued_on", "expires_on", "installed_on", "paid_on")
"""The dates that tell a stage, in the order that `stage_by_dates` takes them."""


def stage_by_dates(
    issued_on: date | None, expires_on: date | None, installed_on: date | None, paid_on: date | None
) -> str:
    """The stage that these dates show. Nothing expires by itself."""
    if paid_on:
        return VoucherStage.PAID
    if installed_on:
        return VoucherStage.INSTALLED
    if issued_on or expires_on:
        return VoucherStage.ISSUED
    return VoucherStage.WAITING


def stage_after_date_change(stage: str, dated_before: str, dated: str) -> str:
    """A live voucher's stage, once its dates have changed from showing one stage to showing another."""
    if stage not in LIVE_STAGES or dated == dated_before:
        return stage
    is_forward = LIVE_STAGES.index(dated) > LIVE_STAGES.index(dated_before)
    return max(stage, dated, key=LIVE_STAGES.index) if is_forward else dated


def stage_within(status: str, dated: str) -> str:
    """The stage with this status that is nearest to the one that the dates show."""
    if status == VoucherStatus.VOID:
        return VoucherStage.CANCELLED
    if status == VoucherStatus.PENDING:
        return min(dated, VoucherStage.ISSUED, key=LIVE_STAGES.index)
    return VoucherStage.PAID if dated == VoucherStage.PAID else VoucherStage.INSTALLED
