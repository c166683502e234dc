"""Brings the bundled factor sets into the database, without ever displacing an admin's work."""

from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from factors.bundled import bundled_sets
from factors.drafts import lock_names, next_version
from factors.models import DETAILS, FactorSetVersion, LoadedBundle
from quantifier.methods.factors import FactorSet

_NOTE = "Bundled with Quantifier."


@transaction.atomic
def load_bundled_sets() -> list[FactorSetVersion]:
    """Loads the factor sets that ship with the site.

    Each bundled version comes in once. Where admins have made versions of that set, it comes as a draft.
    """
    lock_names()
    given = set(LoadedBundle.objects.values_list("reference", flat=True))
    loaded = []
    for bundled in bundled_sets():
        family = FactorSetVersion.objects.filter(name=bundled.name)
        if bundled.reference in given or family.filter(status=FactorSetVersion.Status.DRAFT).exists():
            continue  # a set has one draft at a time, so a new one waits for a later start
        if family.filter(events__isnull=False).exists():
            draft = _create(replace(bundled, version=next_version(bundled.name)))
            draft.based_on = draft.previous()
            draft.save()
            loaded.append(draft)
        else:
            loaded.append(publish(bundled))
        LoadedBundle.objects.create(reference=bundled.reference)
    return loaded


@transaction.atomic
def publish(factor_set: FactorSet) -> FactorSetVersion:
    version = _create(factor_set)
    version.status = FactorSetVersion.Status.PUBLISHED
    version.published_at = timezone.now()
    version.save()
    return version


def _create(factor_set: FactorSet) -> FactorSetVersion:
    version = FactorSetVersion.objects.create(**{name: getattr(factor_set, name) for name in DETAILS}, note=_NOTE)
    version.store(factor_set)
    return version
