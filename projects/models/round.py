from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from factors.models import FactorSetVersion
from projects.registry import PROGRAMS
from quantifier.vouchers.fields import USUAL_G_PER_HR

if TYPE_CHECKING:
    from projects.programs import Program


class RoundQuerySet(models.QuerySet["Round"]):
    def open(self) -> "RoundQuerySet":
        today = timezone.localdate()
        return self.filter(opens_on__lte=today, closes_on__gte=today)


def _cap() -> "models.DecimalField[Any, Decimal | None]":
    return models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)


class Round(models.Model):
    """A funding round. It takes applications on both of its dates, to midnight Pacific time."""

    name = models.CharField(max_length=120, unique=True)
    factor_set = models.ForeignKey(FactorSetVersion, models.PROTECT, related_name="rounds")
    opens_on = models.DateField()
    closes_on = models.DateField()
    guidance = models.TextField(blank=True)
    fiscal_year = models.CharField(max_length=20, blank=True)  # of its appropriation, for the state's reporting
    admin_cap_percent = models.DecimalField(max_digits=5, decimal_places=2, null=True, blank=True)  # of program funds
    report_every_months = models.PositiveSmallIntegerField(null=True, blank=True)
    final_report_due_on = models.DateField(null=True, blank=True)

    voucher_days = models.PositiveSmallIntegerField(null=True, blank=True)  # how long an issued voucher lasts

    # What vouchers are checked against. An empty setting is not checked.
    work_ends_on = models.DateField(null=True, blank=True)
    stove_cap = _cap()
    enhanced_stove_cap = _cap()
    heat_pump_cap = _cap()
    enhanced_heat_pump_cap = _cap()
    most_g_per_hr = models.DecimalField(max_digits=6, decimal_places=3, null=True, blank=True, default=USUAL_G_PER_HR)
    priority_target = models.DecimalField(max_digits=5, decimal_places=2, null=True, blank=True)  # percent of funds

    # What lawn and garden projects are flagged against. The caps are on the grant for one commercial unit.
    cost_effectiveness_limit = _cap()  # dollars a weighted ton
    handheld_cap = _cap()
    blower_cap = _cap()
    walk_behind_cap = _cap()
    ride_on_cap = _cap()

    objects = RoundQuerySet.as_manager()

    class Meta:
        ordering = ["-closes_on", "name"]
        constraints = [models.CheckConstraint(name="round_dates", condition=Q(closes_on__gte=F("opens_on")))]

    def __str__(self) -> str:
        return self.name

    @property
    def state(self) -> str:
        today = timezone.localdate()
        if today < self.opens_on:
            return "upcoming"
        return "closed" if today > self.closes_on else "open"

    @property
    def program(self) -> "Program":
        return PROGRAMS[self.factor_set.method]
