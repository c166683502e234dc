from collections import defaultdict
from datetime import datetime
from functools import lru_cache
from typing import Any

from django.db import models
from django.db.models import Min, Q
from django.urls import reverse

from quantifier import triggers
from quantifier.accounts.models import HistoryEntry
from quantifier.methods.factors import FACTOR_PLACES, Basis, Factor, FactorSet, version_label, version_reference
from quantifier.methods.layout import Layout
from quantifier.methods.registry import LAYOUTS

DETAILS = ("method", "name", "version", "title", "citation", "eligibility")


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
    eligibility = models.TextField(blank=True)
    based_on = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    note = models.TextField(blank=True)  # why it was published
    status = models.CharField(max_length=16, choices=Status, default=Status.DRAFT)
    published_at = models.DateTimeField(null=True, blank=True)

    objects = FactorSetVersionQuerySet.as_manager()

    class Meta:
        ordering = ["method", "-name", "-version"]
        constraints = [
            models.UniqueConstraint(name="one_factor_set_version", fields=["name", "version"]),
            models.UniqueConstraint(name="one_draft_per_factor_set", fields=["name"], condition=Q(status="draft")),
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
        return (
            reverse("factor-draft", args=[self.pk]) if self.is_draft else reverse("factor-set", args=[self.reference])
        )

    @classmethod
    def exactly(cls, method: str, reference: str) -> "FactorSetVersion | None":
        """Enough of "name.v2" to load it. Asked at every keystroke, where the ORM takes longer than the equations."""
        query = """
            SELECT id, published_at FROM factors_factorsetversion
            WHERE method = %s AND name || '.v' || version = %s AND status <> 'draft'
        """
        return next(iter(cls.objects.raw(query, [method, reference.replace("\0", "")])), None)

    @property
    def is_draft(self) -> bool:
        return self.status == self.Status.DRAFT

    @property
    def layout(self) -> Layout:
        return LAYOUTS[self.method]

    def previous(self) -> "FactorSetVersion | None":
        """The version before this one; for the first of a new set, the one it was copied from."""
        earlier = FactorSetVersion.objects.readable().filter(name=self.name, version__lt=self.version)
        return earlier.order_by("-version").first() or self.based_on

    def newer(self) -> "FactorSetVersionQuerySet":
        """Published versions that came later: of this set, or of a set that began after it."""
        family = FactorSetVersion.objects.filter(method=self.method)
        began = dict(family.values_list("name").annotate(first=Min("pk")).order_by())
        later_sets = [name for name, first in began.items() if first > began[self.name]]
        return family.published().filter(Q(name=self.name, version__gt=self.version) | Q(name__in=later_sets))

    @property
    def reference(self) -> str:
        return version_reference(self.name, self.version)

    def load(self) -> FactorSet:
        return _load_frozen(self, self.published_at) if self.published_at else _load(self)

    def store(self, factor_set: FactorSet) -> None:
        """Replaces a draft's values."""
        cells: list[dict[str, Any]] = []
        for table, rows in factor_set.tables.items():
            for row, columns in rows.items():
                found = [{"column": column, **vars(factor)} for column, factor in columns.items()]
                cells += [{"table": table, "row": row, **cell} for cell in found or [{"column": ""}]]
        self.values.all().delete()
        FactorValue.objects.bulk_create(
            FactorValue(factor_set=self, position=position, **cell) for position, cell in enumerate(cells)
        )


class FactorValue(models.Model):
    """One factor. With no column, it only holds the place of a row that has no values yet."""

    factor_set = models.ForeignKey(FactorSetVersion, models.CASCADE, related_name="values")
    table = models.CharField(max_length=40)
    row = models.CharField(max_length=100)
    column = models.CharField(max_length=40)
    position = models.PositiveIntegerField()
    value = models.DecimalField(max_digits=27, decimal_places=FACTOR_PLACES, null=True)
    unit = models.CharField(max_length=60)
    source = models.TextField()
    basis = models.CharField(max_length=16, choices=[(basis.value, basis.value) for basis in Basis])

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(name="one_value_per_cell", fields=["factor_set", "table", "row", "column"]),
            models.CheckConstraint(
                name="factor_has_source_and_basis",
                condition=Q(column="", value__isnull=True)
                | Q(value__isnull=False, basis__in=[basis.value for basis in Basis]) & ~Q(source=""),
            ),
        ]
        triggers = triggers.frozen_with_parent("factors_factorsetversion", "factor_set_id")

    def __str__(self) -> str:
        return f"{self.table}, {self.row}, {self.column}"


class FactorEvent(HistoryEntry):
    """Who did what to a version. It goes only if a draft is discarded."""

    factor_set = models.ForeignKey(FactorSetVersion, models.CASCADE, related_name="events")

    class Meta(HistoryEntry.Meta):
        triggers = triggers.frozen_with_parent("factors_factorsetversion", "factor_set_id", can_add=True)


class LoadedBundle(models.Model):
    """A bundled version that this site has been given, whatever its admins then did with it."""

    reference = models.CharField(primary_key=True, max_length=80)

    def __str__(self) -> str:
        return self.reference


def _load(version: FactorSetVersion) -> FactorSet:
    tables: dict[str, dict[str, dict[str, Factor]]] = defaultdict(dict)
    for cell in version.values.all():
        row = tables[cell.table].setdefault(cell.row, {})
        if cell.value is not None:
            row[cell.column] = Factor(cell.value, cell.unit, cell.source, Basis(cell.basis))
    return FactorSet(**{name: getattr(version, name) for name in DETAILS}, tables=dict(tables))


@lru_cache(maxsize=64)
def _load_frozen(version: FactorSetVersion, published_at: datetime) -> FactorSet:
    """Safe to cache permanently. The time tells apart versions that share an id in different databases."""
    return _load(version)
