"""The other rows that freeze with an estimate."""

from django.db import models
from django.db.models import Q

from projects.models.estimate import Estimate
from quantifier import triggers
from quantifier.accounts.models import District


class OtherFund(models.Model):
    """GGRF money from outside the program. Only a draft may leave the source or the amount out."""

    estimate = models.ForeignKey(Estimate, models.CASCADE, related_name="other_funds")
    position = models.PositiveSmallIntegerField()
    source = models.CharField(max_length=160, blank=True)
    amount = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(name="other_fund_position", fields=["estimate", "position"]),
            models.CheckConstraint(name="other_fund_not_negative", condition=Q(amount__gte=0)),
        ]
        triggers = triggers.frozen_with_parent("projects_estimate", "estimate_id")

    def __str__(self) -> str:
        return self.source


class ServedDistrict(models.Model):
    """A district, other than the lead one, that the project is run for."""

    estimate = models.ForeignKey(Estimate, models.CASCADE, related_name="+")
    district = models.ForeignKey(District, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="district_served_once", fields=["estimate", "district"])]
        triggers = triggers.frozen_with_parent("projects_estimate", "estimate_id")

    def __str__(self) -> str:
        return str(self.district)


class Finding(models.Model):
    """What a check found in a report. Only warnings are ever stored, since an error stops the report."""

    estimate = models.ForeignKey(Estimate, models.CASCADE, related_name="findings")
    code = models.SlugField(max_length=30, db_index=False)
    is_error = models.BooleanField()
    label = models.TextField()
    detail = models.TextField()
    explanation = models.TextField()

    class Meta:
        ordering = ["pk"]
        triggers = triggers.frozen_with_parent("projects_estimate", "estimate_id")

    def __str__(self) -> str:
        return f"{self.label}. {self.detail}"
