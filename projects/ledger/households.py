"""Households' details and vouchers' notes. Only the lead district's own pages and files may call this."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from django.core.cache import cache
from django.db import transaction
from django.db.models import Count, OuterRef, Q, QuerySet

from projects import standing
from projects.models import Household, LedgerDigest, Project, Voucher
from projects.models.ledger import STILL_CURRENT
from projects.programs.vouchers import Check
from quantifier.accounts import audit
from quantifier.accounts.models import District, User
from quantifier.errors import RefusedError
from quantifier.spreadsheets.cells.stages import VOID
from quantifier.spreadsheets.opening.wording import words
from quantifier.spreadsheets.tables.vouchers.households import Details

SAME_ADDRESS = "same-address"
_NAMED = Details._fields[1:]
_KINDS = "street st, road rd, avenue ave, av ave, drive dr, lane ln, court ct, boulevard blvd, place pl, circle cir, "
_KINDS += "trail trl, way way, terrace ter, parkway pkwy, loop loop"
_STREETS = dict(map(str.split, _KINDS.split(", ")))
_SHORT = _STREETS | {"highway": "hwy", "north": "n", "south": "s", "east": "e", "west": "w"}
_UNIT = re.compile(r"(?i)(?:#|\b(?:apt|apartment|unit|spc|space|ste|suite)\b)\W*(\w+)")


def details_of(project: Project, keys: Collection[str] | None = None) -> dict[str, Details]:
    rows = project.households.all() if keys is None else project.households.filter(key__any=list(keys))
    return {row[0]: Details._make(row[1:]) for row in rows.values_list("key", *Details._fields)}


def save(project: Project, changes: Mapping[str, Mapping[str, str]]) -> None:
    """By voucher key, only the details that change. The caller holds the project's lock."""
    district = District.objects.select_for_update(no_key=True).get(pk=project.district_id)
    if not district.keeps_households and any(each.get(name) for each in changes.values() for name in _NAMED):
        raise RefusedError("Household details have just been turned off, so they cannot be saved.")
    before = details_of(project, changes)
    after = {key: before.get(key, Details())._replace(**each) for key, each in changes.items()}
    project.households.filter(key__any=list(before)).delete()
    rows = (
        Household(project=project, key=key, street=_parts(each.household_address)[0], **each._asdict())
        for key, each in after.items()
        if any(each)
    )
    Household.objects.bulk_create(rows, batch_size=2000)


@transaction.atomic
def erase(user: User, project: Project, voucher: Voucher | None = None) -> None:
    """With the notes. So is any upload that is waiting for this project."""
    standing.lock(project)
    project.households.filter(**{"key": voucher.key} if voucher else {}).delete()
    _forget(project.district, f":{project.reference}")
    audit.record(user, project.reference, f"Erased the household details of {'a' if voucher else 'every'} voucher")


@transaction.atomic
def turn(user: User, district: District, is_on: bool) -> None:
    """Turning them off erases them in every project, but for the notes."""
    if District.objects.filter(pk=district.pk).exclude(keeps_households=is_on).update(keeps_households=is_on):
        audit.record(user, district, f"Turned {'on' if is_on else 'off and erased'} household details")
    if not is_on:
        rows = Household.objects.filter(project__district=district)
        rows.filter(note="").delete()
        rows.update(street="", **dict.fromkeys(_NAMED, ""))
        _forget(district, f":{district.code}-")


def _forget(district: District, uploads: str) -> None:
    """What was worked out from details that are now gone."""
    cache.delete_containing(uploads)  # type: ignore[attr-defined]
    LedgerDigest.objects.filter(project__district=district).update(stamp="")


def matching(project: Project, text: str) -> QuerySet[Household, str]:
    """The keys of those that have this text. A phone number is found however it was written."""
    found = Q(*((f"{name}__icontains", text) for name in Details._fields), _connector=Q.OR)
    if re.fullmatch(r"[0-9 ().+-]{7,20}", text) and len(digits := re.findall("[0-9]", text)) >= 7:
        found |= Q(household_phone__regex="[^0-9]*".join(digits))
    return project.households.filter(found).values_list("key", flat=True)


def _parts(address: str) -> tuple[str, set[str]]:
    """The street and unit, the same however they are written, and the words for the town. No number, no street."""
    unit = "".join(_UNIT.findall(address)).casefold()
    first, _, rest = _UNIT.sub("", address).partition(",")
    said = [_SHORT.get(word, word) for word in words(first)]
    ends = [place + 1 for place, word in enumerate(said) if place > 1 and word in _STREETS.values()]
    end = ends[0] if ends else len(said)
    while end < len(said) and (said[end] in _STREETS.values() or said[end] in ("n", "s", "e", "w")):
        end += 1
    street = " ".join([*said[:end], unit]).strip() if re.search("[0-9]", first) and len(said) > 1 else ""
    return street, {*said[end:], *words(rest)} - {"ca", "california", "usa"}


def _is_one_town(one: set[str], other: set[str]) -> bool:
    """Unless both name their town, or both give a ZIP code, and those differ."""
    sides = [
        ({w for w in one if w.isdigit() is kind}, {w for w in other if w.isdigit() is kind}) for kind in (True, False)
    ]
    return any(a & b for a, b in sides) or not any(a and b for a, b in sides)


def same_address(project: Project) -> list[Check]:
    """A warning that no report carries: another voucher that is not void, in any of the district's projects."""
    if not project.district.keeps_households:
        return []
    ours = Household.objects.filter(project__district=project.district_id).exclude(street="")
    shared = ours.values("street").annotate(n=Count("pk")).filter(n__gt=1).values("street")
    live = Voucher.objects.filter(project=OuterRef("project"), key=OuterRef("key"), replaced_in=STILL_CURRENT)
    rows = ours.filter(street__in=shared).annotate(own_id=live.exclude(status=VOID).values("voucher_id"))
    streets: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
    for street, address, *voucher in rows.values_list(
        "street", "household_address", "project__reference", "key", "own_id"
    ):
        streets[street] += [(_parts(address)[1], *voucher)] if voucher[-1] else []
    found = {}
    for alike in streets.values():
        for town, reference, key, _ in alike:
            others = (each for each in alike if each[1:3] != (reference, key) and _is_one_town(town, each[0]))
            if reference == project.reference and (other := next(others, None)):
                found[key] = f"Same address as voucher {other[3]}" + f" in {other[1]}" * (other[1] != reference)
    faulty = Q(key__any=list(found))
    return [
        Check(SAME_ADDRESS, False, "Second voucher at one address", faulty, lambda each: found[each.key], True)
    ] * bool(found)
