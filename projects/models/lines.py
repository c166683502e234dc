"""What an estimate counts: a table for each program."""

from django.db import models
from django.db.models import Q

from projects.models.estimate import Estimate
from quantifier import triggers
from quantifier.methods.lawn_garden import Equipment
from quantifier.methods.woodsmoke.devices import ChangeOutType


class EstimateLine(models.Model):
    estimate = models.ForeignKey(Estimate, models.CASCADE, related_name="lines")
    old_device = models.SlugField(max_length=40, db_index=False)
    new_device = models.SlugField(max_length=40, db_index=False)
    count = models.PositiveIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_line_per_type", fields=["estimate", "old_device", "new_device"]),
            models.CheckConstraint(name="line_count", condition=Q(count__range=(1, 1_000_000))),
        ]
        triggers = triggers.frozen_with_parent("projects_estimate", "estimate_id")

    def __str__(self) -> str:
        return f"{self.count} × {ChangeOutType(self.old_device, self.new_device)}"


class EquipmentLine(models.Model):
    """Lawn and garden equipment of one category and life. Only a draft may leave the grant out."""

    estimate = models.ForeignKey(Estimate, models.CASCADE, related_name="equipment_lines")
    category = models.SlugField(max_length=40, db_index=False)
    count = models.PositiveIntegerField()
    project_life = models.PositiveSmallIntegerField()
    grant = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_line_per_category_and_life", fields=["estimate", "category", "project_life"]
            ),
            models.CheckConstraint(
                name="equipment_line_is_possible",
                condition=Q(count__range=(1, 1_000_000), project_life__gte=1, grant__gte=0),
            ),
        ]
        triggers = triggers.frozen_with_parent("projects_estimate", "estimate_id")

    def __str__(self) -> str:
        return f"{self.count} × {self.equipment}"

    @property
    def equipment(self) -> Equipment:
        return Equipment(self.category, self.count, self.project_life, self.grant)
