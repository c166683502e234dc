"""What is worked out from a ledger when it changes. It can always be worked out again, so backups leave it out."""

from django.db import models

from projects.models.ledger import Voucher
from projects.models.project import Project


class LedgerDigest(models.Model):
    project = models.OneToOneField(Project, models.PROTECT, primary_key=True, related_name="+")
    change = models.PositiveIntegerField()  # the last one that was checked
    rules = models.TextField()  # a stamp of what the vouchers were checked against
    stamp = models.TextField()  # and one of all else that the figures rest on
    figures = models.JSONField()

    def __str__(self) -> str:
        return f"{self.project} after change {self.change}"


class VoucherFault(models.Model):
    """A check that a voucher in force fails."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="faults", db_constraint=False)
    voucher = models.ForeignKey(Voucher, models.DO_NOTHING, related_name="fault_rows", db_constraint=False)
    code = models.CharField(max_length=40)
    message = models.TextField()

    def __str__(self) -> str:
        return self.message
