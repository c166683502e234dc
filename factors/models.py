from collections import defaultdict
from datetime import datetime
from functools import lru_cache

from django.db import models
from django.db.models import Q
from django.urls import reverse

from quantifier import triggers
from quantifier.methods.factors import Basis, Factor, FactorSet, version_label, version_reference


class FactorSetVersionQuerySet(models.QuerySet["FactorSetVersion"]):
    def published(self) -> "FactorSetVersionQuerySet":
        return self.filter(status=FactorSetVersion.Status.PUBLISHED)

    def readable(self) -> "FactorSetVersionQuerySet":
        """A retired version stays public, as past results rest on it."""
        return self.exclude(status=FactorSetVersion.Status.DRAFT)

    def named(self, reference: str) -> "FactorSetVersion | None":
        """The exact version for "name.v2"; the newest published one for "name"."""
        name, _, version = reference.replace("\0", "").partition(".v")
        if not version:
            return self.published().filter(name=name).order_by("-version").first()
        is_number = version.isascii() and version.isdigit() and len(version) < 5
        return self.filter(name=name, version=int(version)).first() if is_number else None


class FactorSetVersion(models.Model):
    """The factors of one method and year. Postgres freezes them when they are published."""

    class Status(models.TextChoices):
        DRAFT = "draft"
        PUBLISHED = "published"
        RETIRED = "retired"

    method = models.CharField(max_length=32)
    name = models.SlugField(max_length=60)
    version = models.PositiveSmallIntegerField()
    title = models.CharField(max_length=120)
    citation = models.TextField()
    status = models.CharField(max_length=16, choices=Status, default=Status.DRAFT)
    published_at = models.DateTimeField(null=True, blank=True)

    objects = FactorSetVersionQuerySet.as_manager()

    class Meta:
        ordering = ["method", "-name", "-version"]
        constraints = [
            models.UniqueConstraint(name="one_factor_set_version", fields=["name", "version"]),
            models.CheckConstraint(
                name="factor_set_status",
                condition=Q(status="draft", published_at__isnull=True)
                | Q(status__in=["published", "retired"], published_at__isnull=False),
            ),
        ]
        triggers = [triggers.frozen_after_draft([("published", "retired")]), triggers.no_truncate()]

    def __str__(self) -> str:
        return version_label(self.title, self.version)

    def get_absolute_url(self) -> str:
        return reverse("factor-set", args=[self.reference])

    @property
    def reference(self) -> str:
        return version_reference(self.name, self.version)

    def load(self) -> FactorSet:
        return _load_frozen(self, self.published_at) if self.published_at else _load(self)


class FactorValue(models.Model):
    factor_set = models.ForeignKey(FactorSetVersion, models.CASCADE, related_name="values")
    table = models.CharField(max_length=40)
    row = models.CharField(max_length=100)
    column = models.CharField(max_length=40)
    position = models.PositiveIntegerField()
    value = models.DecimalField(max_digits=24, decimal_places=12)
    unit = models.CharField(max_length=60)
    source = models.TextField()
    basis = models.CharField(max_length=16, choices=[(basis.value, basis.value) for basis in Basis])

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(name="one_value_per_cell", fields=["factor_set", "table", "row", "column"]),
            models.CheckConstraint(name="factor_basis", condition=Q(basis__in=[basis.value for basis in Basis])),
        ]
        triggers = triggers.frozen_with_parent("factors_factorsetversion", "factor_set_id")

    def __str__(self) -> str:
        return f"{self.table}, {self.row}, {self.column}"


def _load(version: FactorSetVersion) -> FactorSet:
    tables: dict[str, dict[str, dict[str, Factor]]] = defaultdict(dict)
    for cell in version.values.all():
        factor = Factor(cell.value, cell.unit, cell.source, Basis(cell.basis))
        tables[cell.table].setdefault(cell.row, {})[cell.column] = factor
    return FactorSet(version.method, version.name, version.version, version.title, version.citation, dict(tables))


@lru_cache(maxsize=64)
def _load_frozen(version: FactorSetVersion, published_at: datetime) -> FactorSet:
    """Safe to cache for good. The time tells apart versions that share an id in different databases."""
    return _load(version)
