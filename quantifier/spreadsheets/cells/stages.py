"""A voucher's stages, the status that each has, and what offices call them."""

import re
from datetime import date

from quantifier.spreadsheets.cells.columns import UnknownWordingError, one_of
from quantifier.spreadsheets.opening.wording import words
from quantifier.spreadsheets.problems import quoted

WAITING, ISSUED, INSTALLED, PAID = LIVE = ("waiting", "issued", "installed", "paid")
"""In the order of a voucher's life."""
EXPIRED, CANCELLED = "expired", "cancelled"
STAGES = {stage: stage.capitalize() for stage in (*LIVE, EXPIRED, CANCELLED)}

ACTIVE, VOID, PENDING = "active", "void", "pending"
STATUSES = {status: status.capitalize() for status in (ACTIVE, VOID, PENDING)}
"""Only active vouchers count."""
STATUS_OF = {WAITING: PENDING, ISSUED: PENDING, INSTALLED: ACTIVE, PAID: ACTIVE, EXPIRED: VOID, CANCELLED: VOID}

_WORDINGS = {
    WAITING: "wait list, waiting list, wait listed, on wait list, on waiting list, applied, application received, "
    "new application, in queue, queued, awaiting funding, waiting for funds, waiting for funding",
    ISSUED: "approved, voucher issued, voucher sent, voucher mailed, pre-approved, reserved, extended, reissued, "
    "outstanding, awaiting install, awaiting installation, pending install, pending installation",
    INSTALLED: "install complete, installation complete, invoiced, invoice received, awaiting invoice, "
    "awaiting payment, pending payment, payment pending, installed not paid, installed not yet paid, installed unpaid",
    PAID: "paid in full, reimbursed, check sent, check issued, check mailed, payment sent, installed and paid, "
    "installed paid, complete paid, completed paid, paid complete",
    EXPIRED: "lapsed, voucher expired",
    CANCELLED: "canceled, denied, declined, rejected, ineligible, not eligible, withdrawn, withdrew",
    ACTIVE: "complete, completed, redeemed",
    VOID: "voided",
}
_known = one_of(STAGES | STATUSES, {key: texts.split(", ") for key, texts in _WORDINGS.items()})
_REMARK = re.compile(r" ?[-\u2013\u2014(:;,/] ?| (?=[0-9#]|awaiting|waiting (?:on|for)|pending)", re.IGNORECASE)
_AWAITED = re.compile(r"\b(awaiting|waiting (on|for)|pending|needs?) \w+")
_REVERSAL = re.compile(r"(not|no|never|un\w+|re(fund|turn|instat|open|mov|vers|scind)\w*|part\w*|bounced|fail\w*|hold)")


def parse_stage(text: str) -> str:
    """A stage, or only a status. A remark that takes nothing back may follow: "Installed - awaiting invoice"."""
    first, *rest = _REMARK.split(text, maxsplit=1)
    stage = "" if "?" in text else _meaning(text)
    if not stage and "?" not in text and (stage := _meaning(first)):
        remark = _AWAITED.sub("", " ".join(words(" ".join(rest)))).split()
        pairs = map("".join, zip(remark, [*remark[1:], ""], strict=False))
        others = {_meaning(each) for each in (*remark, *pairs)} - {"", stage}
        if (
            stage == PENDING
            or others
            or (STATUS_OF.get(stage, stage) != VOID and any(map(_REVERSAL.fullmatch, remark)))
        ):
            stage = ""
    if not stage:
        raise UnknownWordingError(f"{quoted(text)} is not one of: {', '.join(STAGES | STATUSES)}.")
    return stage


def _meaning(text: str) -> str:
    try:
        return str(_known(text))
    except UnknownWordingError:
        return ""


def by_dates(issued_on: date | None, expires_on: date | None, installed_on: date | None, paid_on: date | None) -> str:
    """Nothing expires by itself."""
    return PAID if paid_on else INSTALLED if installed_on else ISSUED if issued_on or expires_on else WAITING


def following(stage: str, dated_before: str, dated: str) -> str:
    """A live voucher's stage, once its dates have changed from saying one stage to saying another."""
    if stage not in LIVE or dated == dated_before:
        return stage
    is_forward = LIVE.index(dated) > LIVE.index(dated_before)
    return max(stage, dated, key=LIVE.index) if is_forward else dated
