"""Finding a make and model in EPA's list of certified heaters."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache, partial

from django.db import transaction
from django.db.models import Q

from projects.models import HeaterList, Voucher
from projects.programs.vouchers import Check
from quantifier.accounts import audit
from quantifier.accounts.models import User, actor_stamp
from quantifier.formats import exact
from quantifier.methods.woodsmoke.devices import device_name
from quantifier.spelling import without_accents
from quantifier.spreadsheets.tables.heaters import BURNERS, Heater, model_words

_SAYS_NO_MODEL = frozenset({"wood", "pellet", "stove", "insert", "heater", "freestanding", "model", "by"})
_SUGGESTED = 6


def full_name(heater: Heater) -> str:
    return (
        heater.model
        if model_words(heater.make)[:1] == model_words(heater.model)[:1]
        else f"{heater.make} {heater.model}"
    )


class Heaters:
    def __init__(self, heaters: Iterable[Heater]) -> None:
        self.named = [(model_words(f"{each.make} {each.model}"), each) for each in heaters]
        self.by_key = defaultdict(list)
        for _, heater in self.named:
            for key in heater.keys:
                self.by_key[key].append(heater)

    def find(self, make_model: str) -> list[Heater]:
        """The heaters that its longest run of words names. A brand may come first, since EPA lists parent companies."""
        said = model_words(make_model)[:30]
        for length in range(len(said), 0, -1):
            for start in range(len(said) - length + 1):
                key = "".join(said[start : start + length])
                before = said[:start]
                after = said[start + length :]
                is_common = key.isdigit() or (length == 1 and key.isalpha())
                found = [
                    each
                    for each in self.by_key.get(key, ())
                    if set(after) <= _SAYS_NO_MODEL.union(own := model_words(f"{each.make} {each.model}"))
                    and not (is_common and before and set(before).isdisjoint(own))
                ]
                if found:
                    is_made = [each for each in found if set(before) & set(model_words(each.make))] or found
                    return [each for each in is_made if key == each.keys[0]] or is_made
        return []

    def best(self, make_model: str, new_device: str = "") -> Heater | None:
        """The heater that this names. Of a model that is listed twice, it is the one with the higher rate."""
        found = self.find(make_model)
        return max(found, key=lambda each: (each.new_device == new_device, each.g_per_hr), default=None)

    def suggest(self, typed: str) -> list[Heater]:
        said = model_words(without_accents(typed))[:30]
        if len("".join(said)) < 2:
            return []
        found = [each for name, each in self.named if all(word in without_accents("".join(name)) for word in said)]
        found.sort(key=lambda each: (not each.keys[0].startswith("".join(said)), len(each.model)))
        return found[:_SUGGESTED] or self.find(typed)[:_SUGGESTED]

    def checks(self, models: Iterable[str], most_g_per_hr: Decimal | None) -> Iterator[Check]:
        """The warnings that the list gives about these makes and models."""
        found = {model: self.find(model) for model in models if model}
        listed = {model: heaters for model, heaters in found.items() if heaters}
        warning = partial(_warning, listed)
        if unlisted := [model for model in found if model not in listed]:
            faulty = Q(new_device__in=BURNERS, make_model__any=unlisted)
            yield warning("model-unlisted", "Model not on EPA's list", faulty, "{model} is not on EPA's list")
        if old := [model for model, heaters in listed.items() if not any(each.meets_2020 for each in heaters)]:
            explain = "EPA lists {model} as not meeting the 2020 standard"
            yield warning("model-not-2020", "Model not certified to the 2020 standard", Q(make_model__any=old), explain)
        if listed:
            explain = "EPA lists {model} as: {kind}. This voucher says: {chosen}"
            yield warning("model-other-type", "Model listed by EPA as another type", _is_another_type(listed), explain)
        if most_g_per_hr and (high := [model for model in listed if _lowest_rate(listed[model]) > most_g_per_hr]):
            faulty = Q(make_model__any=high) & ~Q(certified_g_per_hr__gt=most_g_per_hr)
            limit = exact(most_g_per_hr)
            explain = f"EPA lists {{model}} at {{rate}} g/hr, over the limit of {limit} g/hr"
            yield warning("model-over-rate", f"Model listed by EPA at over {limit} g/hr", faulty, explain)


def _lowest_rate(heaters: Iterable[Heater]) -> Decimal:
    return min(each.g_per_hr for each in heaters)


def _is_another_type(listed: Mapping[str, list[Heater]]) -> Q:
    agrees = Q()
    for device in BURNERS:
        if models := [model for model, heaters in listed.items() if any(each.new_device == device for each in heaters)]:
            agrees |= Q(new_device=device, make_model__any=models)
    return Q(make_model__any=list(listed)) & ~Q(new_device="") & ~agrees


def _warning(listed: Mapping[str, list[Heater]], code: str, label: str, faulty: Q, explain: str) -> Check:
    def message(voucher: Voucher) -> str:
        words = {
            "model": f"“{voucher.make_model}”",
            "chosen": device_name(voucher.new_device).lower(),
            "kind": "",
            "rate": "",
        }
        if heaters := listed.get(voucher.make_model):
            words["kind"] = device_name(heaters[0].new_device).lower()
            words["rate"] = exact(_lowest_rate(heaters))
        return explain.format(**words)

    return Check(code, False, label, faulty, message, is_early=True)


def certified_heaters() -> Heaters | None:
    """EPA's list of heaters. None until an admin uploads one."""
    found = HeaterList.objects.values_list("pk", "at").last()
    return _loaded(*found) if found else None


@lru_cache(maxsize=2)
def _loaded(pk: int, at: object) -> Heaters:
    """A list never changes. The time tells databases apart."""
    rows = HeaterList.objects.filter(pk=pk).values_list("heaters", flat=True).first() or []
    heaters = [Heater(*row) for row in rows]
    return Heaters(heater._replace(g_per_hr=Decimal(heater.g_per_hr)) for heater in heaters)


@transaction.atomic
def replace_list(admin: User, heaters: list[Heater]) -> None:
    """Replaces EPA's list of heaters. With no heaters, there is no list."""
    HeaterList.objects.all().delete()
    if heaters:
        rows = [heater._replace(g_per_hr=str(heater.g_per_hr)) for heater in heaters]  # type: ignore[arg-type]
        HeaterList.objects.create(size=len(rows), heaters=rows, **actor_stamp(admin))
    summary = f"Uploaded {len(heaters):,} models" if heaters else "Removed the list"
    audit.record(admin, "EPA's certified heaters", summary)
