from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from factors.models import FactorSetVersion


class RoundQuerySet(models.QuerySet["Round"]):
    def open(self) -> "RoundQuerySet":
        today = timezone.localdate()
        return self.filter(opens_on__lte=today, closes_on__gte=today)


class Round(models.Model):
    """A funding round. It takes applications on both of its dates, to midnight Pacific time."""

    name = models.CharField(max_length=120, unique=True)
    factor_set = models.ForeignKey(FactorSetVersion, models.PROTECT, related_name="rounds")
    opens_on = models.DateField()
    closes_on = models.DateField()
    guidance = models.TextField(blank=True)

    objects = RoundQuerySet.as_manager()

    class Meta:
        ordering = ["-closes_on", "name"]
        constraints = [models.CheckConstraint(name="round_dates", condition=Q(closes_on__gte=F("opens_on")))]

    def __str__(self) -> str:
        return self.name

    @property
    def state(self) -> str:
        today = timezone.localdate()
        return "upcoming" if today < self.opens_on else "closed" if today > self.closes_on else "open"
