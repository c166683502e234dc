"""Which letter a voucher's status calls for, and whether it has gone out."""

from datetime import date

from django.db.models import DateField, Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce

from projects.models import LetterKind, Mailing
from quantifier.mail.models import EmailStatus
from quantifier.vouchers.stages import DENIED, VoucherStage

LETTER_FOR: dict[str, str] = {
    VoucherStage.WAITING: LetterKind.WAITING,
    VoucherStage.ISSUED: LetterKind.VOUCHER,
    VoucherStage.EXPIRED: LetterKind.EXPIRED,
    DENIED: LetterKind.DENIED,
}
"""By the status that people see. The others have no letter."""


def gone_out() -> QuerySet[Mailing]:
    """The letters that were printed, or whose email has not failed."""
    has_failed = Q(email=None) | Q(email__status=EmailStatus.FAILED)
    return Mailing.objects.exclude(Q(how=Mailing.How.EMAILED) & has_failed)


def not_yet_mailed() -> Q:
    """Matches the vouchers whose letter has not gone out. One that is extended needs its letter again."""
    its_own = gone_out().filter(applicant__project=OuterRef("project"), applicant__key=OuterRef("key"))
    its_own = its_own.alias(day=Coalesce("expires_on", date.min)).filter(
        day=Coalesce(OuterRef("expires_on"), date.min, output_field=DateField())
    )
    found = Q()
    for status, kind in LETTER_FOR.items():
        has_status = ~Q(denied="") if status == DENIED else Q(stage=status)
        found |= has_status & ~Q(Exists(its_own.filter(kind=kind)))
    return found
