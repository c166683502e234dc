"""Every change to an inventory: one at a time, checked by the method, and written to its history."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from uuid import UUID, uuid5

from django.db import transaction
from django.http import Http404

from projects.models import Inventory, InventoryBaseline, InventoryCounty, InventoryForecast
from quantifier import formats
from quantifier.accounts.models import District, User, actor_stamp
from quantifier.errors import RefusedError
from quantifier.methods import inventory as method
from quantifier.methods.calculation import InputError, first_few
from quantifier.methods.inventory import County
from quantifier.methods.inventory.changes import BASELINE_COLUMNS, BaselineRow
from quantifier.methods.inventory.forecast import ForecastFactor
from quantifier.methods.inventory.tables import INPUTS, OF_THE_PROGRAM


@dataclass(frozen=True)
class CountyChange:
    county: County
    is_new: bool
    edits: list[str]

    def __str__(self) -> str:
        return f"{self.county.name}: {'added' if self.is_new else '; '.join(self.edits)}"


def lock(inventory: Inventory) -> None:
    """Refreshes the inventory, and holds it until the transaction ends."""
    if not Inventory.objects.select_for_update().filter(pk=inventory.pk).values("pk"):
        raise Http404("Someone has deleted this inventory.")
    inventory.refresh_from_db()
    for name in ("counties", "baseline", "forecast"):
        vars(inventory).pop(name, None)


def last_change(inventory: Inventory) -> int:
    return inventory.last_change()


def record(inventory: Inventory, actor: User, summary: str, details: Iterable[object] = ()) -> None:
    inventory.events.create(summary=summary, details="\n".join(map(str, details)), **actor_stamp(actor))


@transaction.atomic
def create(actor: User, new: Inventory, start_key: UUID, source: Inventory | None = None) -> Inventory:
    """Saves a new inventory. A copy takes the counties and baseline of `source`, and all that holds for its year."""
    district = District.objects.select_for_update(no_key=True).get(pk=actor.district_id or "")
    while existing := district.inventories.filter(start_key=start_key).first():
        if all(getattr(existing, name) == getattr(new, name) for name in ("name", "year", "factor_set_id", "notes")):
            return existing  # a repeated click
        start_key = uuid5(start_key, "again")
    new.district = district
    new.start_key = start_key
    new.baseline_name = source.baseline_name if source else ""
    new.save()
    counties = source.counties if source else []
    if source and new.year < source.year:
        counties = _without_vouchers(counties)
    _write(new, counties)
    _write_baseline(new, source.baseline if source else [])
    _write_forecast(new, source.forecast if source and source.year == new.year else [])
    if source:
        record(new, actor, f"Copied from “{source}”, {source.year}", left_out_of_copy(source, new.year))
    else:
        record(new, actor, "Created")
    return new


def _without_vouchers(counties: Iterable[County]) -> list[County]:
    return [county.without_change_outs() if county.change_outs_source else county for county in counties]


def _later_vouchers(counties: Iterable[County], year: int) -> list[str]:
    """What to tell someone who moves these counties to an earlier year."""
    notes = []
    if filled := [county.name for county in counties if county.change_outs_source]:
        notes.append(
            f"The change-outs from vouchers were taken out of {first_few(filled)}, as some may be later than {year}. "
            "Use Fill from vouchers for that year's."
        )
    if typed := [county.name for county in counties if county.has_change_outs and not county.change_outs_source]:
        notes.append(f"The change-outs typed for {first_few(typed)} were kept. Check that none is later than {year}.")
    return notes


def left_out_of_copy(source: Inventory, year: int) -> list[str]:
    notes = _later_vouchers(source.counties, year) if year < source.year else []
    if source.forecast and year != source.year:
        notes.append(f"The forecast was not copied, as its factors are growth from {source.year}, not from {year}.")
    return notes


def follow_new_year(actor: User, inventory: Inventory, old_year: int) -> list[str]:
    """Takes out what cannot hold for a locked inventory's new year, and says what to check."""
    notes = []
    if inventory.year < old_year:
        notes += _later_vouchers(inventory.counties, inventory.year)
        put_counties(actor, inventory, _without_vouchers(inventory.counties), "Took out later years' vouchers")
    if inventory.forecast and inventory.year != old_year:
        notes.append(f"The forecast's factors were growth from {old_year}. Check them against {inventory.year}.")
    return notes


def changes_to(inventory: Inventory, counties: Iterable[County]) -> list[CountyChange]:
    saved = {county.name: county for county in inventory.counties}
    changes = []
    for county in counties:
        before = saved.get(county.name)
        if before and not county.change_outs_source and not _edits(before, county, OF_THE_PROGRAM):
            county = replace(county, change_outs_source=before.change_outs_source)
        if before and county.still_standing_in(before):
            county = replace(county, has_stand_ins=True)
        edits = _edits(before, county, INPUTS) if before else []
        if before and before.has_stand_ins != county.has_stand_ins:
            edits.append(
                f"the Valley's values are {'now' if county.has_stand_ins else 'no longer'} marked as stand-ins"
            )
        if before and not edits and before.change_outs_source != county.change_outs_source:
            edits = ["the same change-outs, from another source"]
        if edits or not before:
            changes.append(CountyChange(county, before is None, edits))
    return changes


def _edits(before: County, after: County, keys: Iterable[str]) -> list[str]:
    def shown(county: County, key: str) -> str:
        value = county.values.get(key, 0 if key in OF_THE_PROGRAM else None)
        return "empty" if value is None else formats.exact(value)

    pairs = ((INPUTS[key].label, shown(before, key), shown(after, key)) for key in keys)
    return [f"{label}, {old} to {new}" for label, old, new in pairs if old != new]


@transaction.atomic
def put_counties(
    actor: User, inventory: Inventory, counties: Sequence[County], summary: str, seen_change: int | None = None
) -> list[CountyChange]:
    """Adds or replaces these counties, all or none. `seen_change` is the last change when they were previewed."""
    lock(inventory)
    changes = changes_to(inventory, counties)
    if changes and seen_change not in (None, last_change(inventory)):
        raise RefusedError("The inventory changed after this preview was made. Review the current version.")
    if changes:
        _write(inventory, [change.county for change in changes])
        record(inventory, actor, summary, changes)
    return changes


@transaction.atomic
def remove_county(actor: User, inventory: Inventory, name: str) -> None:
    lock(inventory)
    if row := inventory.rows.filter(county=name).first():
        had = (f"{INPUTS[key].label}, {formats.exact(value)}" for key, value in row.as_county().values.items())
        record(inventory, actor, f"Removed {name}", [f"It had: {'; '.join(had)}"])
        row.delete()


def _lock_as_seen(inventory: Inventory, seen_change: int) -> None:
    lock(inventory)
    if seen_change != last_change(inventory):
        raise RefusedError("The inventory changed after you opened the page. Review the current version.")


@transaction.atomic
def put_baseline(actor: User, inventory: Inventory, name: str, rows: Sequence[BaselineRow], seen_change: int) -> None:
    """Replaces the inventory's baseline. With no rows, it then has none."""
    _lock_as_seen(inventory, seen_change)
    summary = f"Imported the baseline “{name}”" if rows else f"Removed the baseline “{inventory.baseline_name}”"
    was = [_baseline_values(row) for row in inventory.baseline]
    if was:
        was.insert(0, f"“{inventory.baseline_name}” had:")
    inventory.baseline_name = name
    inventory.save(update_fields=["baseline_name"])
    _write_baseline(inventory, rows)
    record(inventory, actor, summary, was)


def _baseline_values(row: BaselineRow) -> str:
    columns = ((BASELINE_COLUMNS[key], value) for key, value in row.values.items())
    values = "; ".join(f"{column.label} {formats.exact(value)} {column.unit}" for column, value in columns)
    return f"{row.county}, {row.code.replace('_', ' ')}: {values}"


@transaction.atomic
def put_forecast(
    actor: User, inventory: Inventory, factors: Sequence[ForecastFactor], summary: str, seen_change: int
) -> None:
    """Replaces all of the inventory's forecast factors."""
    _lock_as_seen(inventory, seen_change)
    gone = sorted(set(inventory.forecast) - set(factors))
    _write_forecast(inventory, factors)
    was = (
        f"{each.year}, {each.county or 'all counties'}, {each.code.replace('_', ' ')}: "
        f"growth was {formats.exact(each.growth)}, and control {formats.exact(each.control)}"
        for each in gone
    )
    record(inventory, actor, summary, was)


def _write_baseline(inventory: Inventory, rows: Iterable[BaselineRow]) -> None:
    inventory.baseline_rows.all().delete()
    InventoryBaseline.objects.bulk_create(
        InventoryBaseline(inventory=inventory, county=county, code=code, emissions=values)
        for county, code, values in map(BaselineRow.as_text, rows)
    )


def _write_forecast(inventory: Inventory, factors: Iterable[ForecastFactor]) -> None:
    inventory.forecast_rows.all().delete()
    InventoryForecast.objects.bulk_create(InventoryForecast(inventory=inventory, **each._asdict()) for each in factors)


def check(inventory: Inventory, counties: Iterable[County]) -> None:
    try:
        for county in counties:
            method.check(county, inventory.factor_set.load())
    except InputError as error:
        raise RefusedError(str(error)) from error


def _write(inventory: Inventory, counties: Sequence[County]) -> None:
    check(inventory, counties)
    InventoryCounty.objects.bulk_create(
        (InventoryCounty(inventory=inventory, **InventoryCounty.columns(county)) for county in counties),
        update_conflicts=True,
        unique_fields=["inventory", "county"],
        update_fields=[*INPUTS, "change_outs_source", "has_stand_ins"],
    )
