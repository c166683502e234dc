"""Reads a voucher's stage or status, in the words that offices use for them."""

import re

from quantifier.spreadsheets.cells.columns import UnknownWordingError, one_of
from quantifier.spreadsheets.opening.wording import words
from quantifier.spreadsheets.problems import quoted
from quantifier.vouchers.stages import (
    STAGE_LABELS,
    STATUS_LABELS,
    STATUS_OF,
    VoucherStage,
    VoucherStatus,
)

_DENIALS = "denied, application denied, rejected, ineligible, not eligible"
_WORDINGS = {
    VoucherStage.WAITING: (
        "wait list, waiting list, wait listed, on wait list, on waiting list, applied, application received, "
        "new application, in queue, queued, awaiting funding, waiting for funds, waiting for funding"
    ),
    VoucherStage.ISSUED: (
        "approved, voucher issued, voucher sent, voucher mailed, pre-approved, reserved, extended, reissued, "
        "outstanding, awaiting install, awaiting installation, pending install, pending installation"
    ),
    VoucherStage.INSTALLED: (
        "install complete, installation complete, invoiced, invoice received, awaiting invoice, awaiting payment, "
        "pending payment, payment pending, installed not paid, installed not yet paid, installed unpaid"
    ),
    VoucherStage.PAID: (
        "paid in full, reimbursed, check sent, check issued, check mailed, payment sent, installed and paid, "
        "installed paid, complete paid, completed paid, paid complete"
    ),
    VoucherStage.EXPIRED: "lapsed, voucher expired",
    VoucherStage.CANCELLED: f"canceled, declined, withdrawn, withdrew, {_DENIALS}",
    VoucherStatus.ACTIVE: "complete, completed, redeemed, installed or paid",
    VoucherStatus.VOID: "voided, canceled or expired",
    VoucherStatus.PENDING: "waiting or issued",
}
_known = one_of(STAGE_LABELS | STATUS_LABELS, {key: texts.split(", ") for key, texts in _WORDINGS.items()})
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
            stage == VoucherStatus.PENDING
            or others
            or (STATUS_OF.get(stage, stage) != VoucherStatus.VOID and any(map(_REVERSAL.fullmatch, remark)))
        ):
            stage = ""
    if not stage:
        raise UnknownWordingError(f"{quoted(text)} is not one of: {', '.join(STAGE_LABELS.values()).lower()}.")
    return stage


def says_denied(text: str) -> bool:
    """Whether a status that reads as canceled says that the application was turned down."""
    said = f" {' '.join(words(text))} "
    return any(f" {denial} " in said for denial in _DENIALS.split(", "))


def _meaning(text: str) -> str:
    try:
        return str(_known(text))
    except UnknownWordingError:
        return ""
