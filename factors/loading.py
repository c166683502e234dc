"""Puts factor sets into the database."""

from django.db import transaction
from django.utils import timezone

from factors.bundled import bundled_sets
from factors.models import FactorSetVersion, FactorValue
from quantifier.methods.factors import FactorSet


def load_bundled_sets() -> list[FactorSetVersion]:
    """Publishes the bundled versions that the database lacks, and returns them."""
    present = set(FactorSetVersion.objects.values_list("name", "version"))
    return [publish(bundled) for bundled in bundled_sets() if (bundled.name, bundled.version) not in present]


@transaction.atomic
def publish(factor_set: FactorSet) -> FactorSetVersion:
    version = FactorSetVersion.objects.create(
        method=factor_set.method,
        name=factor_set.name,
        version=factor_set.version,
        title=factor_set.title,
        citation=factor_set.citation,
    )
    cells = (
        (table, row, column, factor)
        for table, rows in factor_set.tables.items()
        for row, columns in rows.items()
        for column, factor in columns.items()
    )
    FactorValue.objects.bulk_create(
        FactorValue(factor_set=version, table=table, row=row, column=column, position=position, **vars(factor))
        for position, (table, row, column, factor) in enumerate(cells)
    )
    version.status, version.published_at = FactorSetVersion.Status.PUBLISHED, timezone.now()
    version.save()
    return version
