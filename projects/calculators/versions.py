"""Which factor set version a public calculator opens on."""

from typing import Any

from django.utils import timezone

from factors.bundled import DEFAULT_NAMES
from factors.models import FactorSetVersion, FactorSetVersionQuerySet
from projects.models import Round
from projects.programs import PROGRAMS
from quantifier.formats import day
from quantifier.methods import inventory


def versions_of(method: str) -> FactorSetVersionQuerySet:
    return FactorSetVersion.objects.readable().filter(method=method)


def _of_latest_round(method: str) -> FactorSetVersion | None:
    """The newest version of the set that the latest round uses, so that a new program year needs no developer."""
    if method not in PROGRAMS:
        return None
    begun = Round.objects.filter(opens_on__lte=timezone.localdate(), factor_set__method=method)
    name = begun.order_by("-opens_on", "-pk").values_list("factor_set__name", flat=True).first()
    return versions_of(method).named(name or DEFAULT_NAMES[method])


def usual_version(method: str) -> FactorSetVersion | None:
    return _of_latest_round(method) or versions_of(method).published().order_by("-published_at", "-pk").first()


def when_it_switches(draft: FactorSetVersion, **signal: Any) -> str:
    if draft.method == inventory.METHOD:
        return "Nothing. The public example and every inventory keep their version. Districts can choose this one."
    usual = _of_latest_round(draft.method)
    if usual is None or usual.name == draft.name:
        return "It switches to this version as soon as you publish. Links already shared keep their own version."
    coming = Round.objects.filter(opens_on__gt=timezone.localdate(), factor_set__name=draft.name).order_by("opens_on")
    if first := coming.first():
        return f"It stays on {usual} for now, and switches to this version when {first} opens, {day(first.opens_on)}."
    return f"It stays on {usual}. It switches to this version once the round that opened last uses this set."
