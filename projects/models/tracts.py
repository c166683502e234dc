import pgtrigger
from django.db import models

from quantifier import triggers
from quantifier.accounts.models import User
from quantifier.california import PRIORITIES


class TractList(models.Model):
    """The state's priority tracts for one year. The first in order is the one in use."""

    year = models.PositiveSmallIntegerField()
    sha256 = models.CharField(max_length=64)  # of the tracts, so that the same list is not added twice
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField()

    class Meta:
        ordering = ["-year", "-pk"]
        constraints = [models.UniqueConstraint(name="tract_list_added_once", fields=["year", "sha256"])]
        triggers = [pgtrigger.Protect(name="never_changed", operation=pgtrigger.Update)]

    def __str__(self) -> str:
        return f"{self.year} tract list"


class PriorityTract(models.Model):
    tract_list = models.ForeignKey(TractList, models.CASCADE, related_name="tracts")
    tract = models.CharField(max_length=11)
    category = models.CharField(max_length=30, choices=PRIORITIES)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_category_per_tract", fields=["tract_list", "tract"])]
        triggers = [
            pgtrigger.Trigger(
                name="frozen_once_reported",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
                func="""
                    IF EXISTS (
                        SELECT FROM projects_estimate
                        WHERE tract_list_id IN (OLD.tract_list_id, NEW.tract_list_id) AND revision IS NOT NULL
                    ) THEN
                        RAISE EXCEPTION 'This tract list is frozen: a report rests on it';
                    END IF;
                    RETURN COALESCE(NEW, OLD);
                """,
            ),
            triggers.no_truncate(),
        ]

    def __str__(self) -> str:
        return self.tract
