"""What counts statewide, added up for each project. It can always be worked out again, so backups leave it out."""

from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models

from projects.models.project import Project


def _dollars() -> "models.DecimalField[Any, Any]":
    return models.DecimalField(max_digits=14, decimal_places=2)


class SplitBy(models.TextChoices):
    """The rows of each add up to the same whole, so a sum takes only one."""

    PROJECT = "project"
    KIND = "kind"
    COUNTY = "county"  # work done only
    PRIORITY = "priority"  # vouchers only
    ALL = "all"  # kind, county and priority at once


class _Sums(models.Model):
    """The columns of a subtotal. `statewide.subtotals` writes them."""

    # Copied, so that no sum needs a join.
    method = models.TextField()
    round_id = models.BigIntegerField()
    district_id = models.TextField()
    factor_set_id = models.BigIntegerField()
    is_award = models.BooleanField()

    split_by = models.CharField(max_length=8, choices=SplitBy)
    kind = models.TextField()
    county = models.TextField()
    priority = models.TextField()
    # With a kind: all that the method needs to work it out again.
    line_kind = models.TextField()
    line_amount = _dollars()
    projects = models.IntegerField()
    number = models.BigIntegerField()
    funds = _dollars()
    # One for each measure that its program sums. NaN is "not available", which a sum then is too.
    amounts = ArrayField(models.DecimalField(max_digits=40, decimal_places=18))

    # By project only: see `money.books.Position`. A canceled project has these, and nothing else.
    is_cancelled = models.BooleanField()
    admin_costs = _dollars()
    returned = _dollars()
    reduced_by = _dollars()
    overspent = _dollars()
    caveats = models.TextField()  # a line each
    imported = models.TextField()  # by whom and when

    class Meta:
        abstract = True


class Subtotal(_Sums):
    """The sums of one project's award or report, for the days on which that counted."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="+", db_constraint=False)
    since = models.DateField()
    until = models.DateField()  # the first day on which it did not count, or the last date that there is

    class Meta:
        indexes = [
            models.Index(name="subtotals_by_date", fields=["split_by", "since"]),
            models.Index(name="subtotals_by_round", fields=["round_id", "split_by", "until"]),
            models.Index(name="subtotals_imported", fields=["split_by"], condition=~models.Q(imported="")),
        ]

    def __str__(self) -> str:
        return f"{self.project}, by {self.split_by}"


class RoundSubtotal(_Sums):
    """The subtotals that count now, added up for a round. Only those by project keep their district."""

    def __str__(self) -> str:
        return f"Round {self.round_id}, by {self.split_by}"
