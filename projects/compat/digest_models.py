"""Stand-ins for the two tables in which a ledger's sums and faults were stored. They never have any rows."""

from typing import Any

from django.db import models


class _NoRows(models.Manager):
    def get_queryset(self) -> Any:
        return super().get_queryset().none()


class _Removed(models.Model):
    project = models.BigIntegerField()

    objects = _NoRows()

    class Meta:
        abstract = True
        managed = False
        app_label = "compat"


class LedgerDigest(_Removed):
    change = models.PositiveIntegerField()
    rules = models.TextField()
    stamp = models.TextField()
    figures = models.JSONField()

    def __str__(self) -> str:
        return f"{self.project} after change {self.change}"


class VoucherFault(_Removed):
    voucher = models.BigIntegerField()
    code = models.CharField(max_length=40)
    message = models.TextField()

    def __str__(self) -> str:
        return self.message
