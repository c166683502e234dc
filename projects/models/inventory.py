"""A district's inventories. They are working documents: nobody reviews them."""

import operator
from decimal import Decimal
from functools import cached_property, reduce
from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse

from factors.models import FactorSetVersion
from quantifier.accounts.models import District, HistoryEntry
from quantifier.methods import inventory
from quantifier.methods.inventory import County
from quantifier.methods.inventory.changes import BaselineRow
from quantifier.methods.inventory.forecast import ForecastFactor
from quantifier.methods.inventory.tables import INPUTS, WHOLE_NUMBERS
from quantifier.methods.layout import INPUT_PLACES

EXAMPLE = "example"


class Inventory(models.Model):
    district = models.ForeignKey(District, models.PROTECT, related_name="inventories")
    # Comes with the form that creates it, so that sending that form twice creates only one.
    start_key = models.UUIDField()
    name = models.CharField(max_length=120)
    year = models.PositiveSmallIntegerField()
    notes = models.TextField(blank=True)
    factor_set = models.ForeignKey(FactorSetVersion, models.PROTECT, related_name="inventories")
    baseline_name = models.CharField(max_length=120, blank=True, db_default="")

    class Meta:
        ordering = ["-year", "-pk"]
        constraints = [models.UniqueConstraint(name="inventory_started_once", fields=["district", "start_key"])]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return self.url("inventory")

    def url(self, route: str, *more: str) -> str:
        return reverse(route, args=[self.key, *more])

    @property
    def key(self) -> str:
        """The example is never saved, so it has no id."""
        return str(self.pk or EXAMPLE)

    @property
    def is_example(self) -> bool:
        return self.key == EXAMPLE

    @cached_property
    def counties(self) -> list[County]:
        return [row.as_county() for row in self.rows.all()]

    @cached_property
    def baseline(self) -> list[BaselineRow]:
        return [BaselineRow.from_text(*row) for row in self.baseline_rows.values_list("county", "code", "emissions")]

    @cached_property
    def forecast(self) -> list[ForecastFactor]:
        return list(map(ForecastFactor._make, self.forecast_rows.values_list(*ForecastFactor._fields)))

    def last_change(self) -> int:
        return self.events.values_list("pk", flat=True).first() or 0

    def emissions(self) -> inventory.Emissions:
        return inventory.estimate(self.counties, self.factor_set.load())


def _required() -> "models.DecimalField[Any, Decimal]":
    return models.DecimalField(max_digits=14, decimal_places=INPUT_PLACES)


def _optional() -> "models.DecimalField[Any, Decimal | None]":
    return models.DecimalField(max_digits=14, decimal_places=INPUT_PLACES, null=True, blank=True)


def _change_outs() -> "models.PositiveIntegerField[Any, int | None]":
    return models.PositiveIntegerField(null=True, blank=True)


class InventoryCounty(models.Model):
    """One county's inputs, with a column for each of the method's `INPUTS`. An empty one takes its usual value."""

    inventory = models.ForeignKey(Inventory, models.CASCADE, related_name="rows")
    county = models.CharField(max_length=40)

    homes = models.PositiveIntegerField()
    wood_device_pct = _required()
    fireplace_pct = _required()
    stove_pct = _required()
    pellet_pct = _required()
    use_pct = _required()
    stove_cords = _required()
    has_stand_ins = models.BooleanField(default=False, db_default=False)

    fireplaces_removed = _change_outs()
    stoves_removed = _change_outs()
    inserts_removed = _change_outs()
    stoves_added = _change_outs()
    inserts_added = _change_outs()
    pellet_stoves_added = _change_outs()
    fireplaces_to_gas = _change_outs()
    fireplaces_to_wood_stove = _change_outs()
    fireplaces_to_wood_insert = _change_outs()
    fireplaces_to_pellet = _change_outs()
    fireplaces_to_electric = _change_outs()
    stoves_to_gas = _change_outs()
    stoves_to_wood_stove = _change_outs()
    stoves_to_wood_insert = _change_outs()
    stoves_to_pellet = _change_outs()
    stoves_to_electric = _change_outs()
    inserts_to_gas = _change_outs()
    inserts_to_wood_stove = _change_outs()
    inserts_to_wood_insert = _change_outs()
    inserts_to_pellet = _change_outs()
    inserts_to_electric = _change_outs()
    # Which vouchers those above were counted from. Emptied when one of them is changed by hand.
    change_outs_source = models.TextField(blank=True)

    fireplaces_per_home = _optional()
    cord_wood_pct = _optional()
    manufactured_log_pct = _optional()
    aesthetic_pct = _optional()
    stove_phase2_pct = _optional()
    stove_catalytic_pct = _optional()
    pellet_sacks = _optional()
    insert_pct = _optional()
    insert_use_pct = _optional()
    insert_cords = _optional()
    insert_phase2_pct = _optional()
    insert_catalytic_pct = _optional()
    insert_bundle_pct = _optional()
    insert_bundles = _optional()
    insert_log_pct = _optional()
    insert_logs = _optional()

    jan_pct = _optional()
    feb_pct = _optional()
    mar_pct = _optional()
    apr_pct = _optional()
    may_pct = _optional()
    jun_pct = _optional()
    jul_pct = _optional()
    aug_pct = _optional()
    sep_pct = _optional()
    oct_pct = _optional()
    nov_pct = _optional()
    dec_pct = _optional()

    class Meta:
        ordering = ["county"]
        constraints = [
            models.UniqueConstraint(name="one_row_per_county", fields=["inventory", "county"]),
            models.CheckConstraint(
                name="inventory_values_are_possible",
                condition=reduce(operator.and_, (Q((f"{key}__range", (0, q.most))) for key, q in INPUTS.items())),
            ),
        ]

    def __str__(self) -> str:
        return self.county

    @staticmethod
    def columns(county: County) -> dict[str, Any]:
        given = {key: int(value) if key in WHOLE_NUMBERS else value for key, value in county.values.items()}
        about = {"change_outs_source": county.change_outs_source, "has_stand_ins": county.has_stand_ins}
        return dict.fromkeys(INPUTS) | given | about | {"county": county.name}

    def as_county(self) -> County:
        values = {key: Decimal(value) for key in INPUTS if (value := getattr(self, key)) is not None}
        return County(self.county, values, self.change_outs_source, self.has_stand_ins)


class InventoryBaseline(models.Model):
    """The emissions that one county and code had in the baseline: a stored `BaselineRow`."""

    inventory = models.ForeignKey(Inventory, models.CASCADE, related_name="baseline_rows")
    county = models.CharField(max_length=40)
    code = models.CharField(max_length=20)
    emissions = models.JSONField()

    class Meta:
        ordering = ["county", "code"]
        constraints = [models.UniqueConstraint(name="one_baseline_row", fields=["inventory", "county", "code"])]

    def __str__(self) -> str:
        return f"{self.county}, {self.code}"


class InventoryForecast(models.Model):
    """Growth and control for one year and code: a stored `ForecastFactor`."""

    inventory = models.ForeignKey(Inventory, models.CASCADE, related_name="forecast_rows")
    year = models.PositiveSmallIntegerField()
    code = models.CharField(max_length=20)
    county = models.CharField(max_length=40, blank=True)
    growth = _required()
    control = _required()

    class Meta:
        ordering = ["year", "county", "code"]
        constraints = [
            models.UniqueConstraint(name="one_forecast_factor", fields=["inventory", "year", "county", "code"]),
            models.CheckConstraint(name="forecast_is_possible", condition=Q(growth__gte=0, control__range=(0, 1))),
        ]

    def __str__(self) -> str:
        return f"{self.year}, {self.code}"


class InventoryEvent(HistoryEntry):
    """Who changed what. It goes only with its inventory."""

    inventory = models.ForeignKey(Inventory, models.CASCADE, related_name="events")
