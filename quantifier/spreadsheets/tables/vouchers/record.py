"""One voucher, and what makes two ids the same."""

import unicodedata
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from quantifier.spreadsheets.cells import stages
from quantifier.spreadsheets.cells.stages import CANCELLED, INSTALLED, ISSUED, PAID, PENDING, STATUS_OF, VOID

DASHES = "".join(map(chr, (*range(0x2010, 0x2016), 0x2043, 0x2212)))
DATES = ("issued_on", "expires_on", "installed_on", "paid_on")
"""Those that tell a stage."""


class Record(NamedTuple):
    """The order is that of the ledger's columns. What is not yet known, or is another program's, is empty."""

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
    """Empty to follow the tract."""
    old_device_destroyed_on: date | None
    retention_agreement_on: date | None
    status: str
    other_priorities: str = ""
    """Those that apply besides `priority`, with commas between them."""
    stage: str = INSTALLED
    applied_on: date | None = None
    issued_on: date | None = None
    expires_on: date | None = None
    paid_on: date | None = None
    retailer: str = ""
    payment_reference: str = ""
    primary_heat: str = ""
    category: str = ""
    units: int | None = None
    """Empty is one."""
    project_life: int | None = None
    """Empty is the longest allowed."""

    @property
    def stage_by_dates(self) -> str:
        return stages.by_dates(self.issued_on, self.expires_on, self.installed_on, self.paid_on)

    def at(self, stage: str) -> "Record":
        return self if (stage, STATUS_OF[stage]) == (self.stage, self.status) else self.but(stage=stage)

    def but(self, **changes: Any) -> "Record":
        """With these changes. Its stage follows its dates, unless that is one of them."""
        changed = self._replace(**changes)
        stage = changes.get("stage") or stages.following(self.stage, self.stage_by_dates, changed.stage_by_dates)
        return changed._replace(stage=stage, status=STATUS_OF[stage])

    def settled(self) -> "Record":
        """For a caller that sets only `status`."""
        if STATUS_OF.get(self.stage) == self.status:
            return self
        return self._replace(stage=stage_within(self.status, self.stage_by_dates))


BLANK = Record("", None, "", "", "", "", "", None, "", "", None, None, "", None, None, PENDING, stage=stages.WAITING)


def stage_within(status: str, dated: str) -> str:
    """Of the stages with this status, the nearest to the one that the dates tell."""
    if status == VOID:
        return CANCELLED
    if status == PENDING:
        return min(dated, ISSUED, key=stages.LIVE.index)
    return PAID if dated == PAID else INSTALLED


def voucher_key(voucher_id: str) -> str:
    """What makes two ids the same. Excel turns 007 into 7, which must not make a new voucher."""
    key = unicodedata.normalize("NFC", voucher_id).casefold().replace(" ", "")
    return key.lstrip("0") or "0" if key.isdigit() else key


def likeness(key: str) -> str:
    """The same for keys that a person cannot tell apart, such as with a hyphen and with a dash."""
    if key.isascii():
        return key
    seen = (char for char in unicodedata.normalize("NFKC", key) if unicodedata.category(char) != "Cf")
    return voucher_key("".join("-" if char in DASHES else char for char in seen))
