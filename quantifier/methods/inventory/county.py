"""What is entered for a county, and whether that can be used."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from quantifier.methods.calculation import InputError, listed
from quantifier.methods.inventory import tables


@dataclass(frozen=True)
class County:
    name: str
    values: Mapping[str, Decimal]
    """The inputs, by the keys of `tables.INPUTS`. Those that are left out take their usual values."""
    change_outs_source: str = ""
    has_stand_ins: bool = False
    """Whether it took the Valley's values for want of a survey. Those that were changed since are its own."""

    def without_change_outs(self) -> "County":
        kept = {key: value for key, value in self.values.items() if key not in tables.OF_THE_PROGRAM}
        return County(self.name, kept, has_stand_ins=self.has_stand_ins)

    @property
    def has_conversions(self) -> bool:
        return any(map(self.values.get, tables.CONVERSIONS))

    @property
    def change_outs(self) -> dict[str, Decimal]:
        """Removed and added: as typed, or as they follow from its conversions."""
        parts = tables.MADE_OF if self.has_conversions else {key: [key] for key in tables.CHANGE_OUTS}
        return {
            key: sum((self.values.get(each, Decimal(0)) for each in parts[key]), Decimal(0))
            for key in tables.CHANGE_OUTS
        }

    @property
    def has_change_outs(self) -> bool:
        return any(self.change_outs.values())

    @property
    def stand_ins(self) -> list[str]:
        return [key for key, value in tables.STAND_INS.items() if self.has_stand_ins and self.values.get(key) == value]

    def still_standing_in(self, before: "County") -> list[str]:
        """The stand-ins that it had before, and that nobody has replaced."""
        return [key for key in before.stand_ins if self.values.get(key) == before.values[key]]


def check_values(county: County) -> None:
    for key, quantity in tables.INPUTS.items():
        if key in tables.REQUIRED and key not in county.values:
            raise InputError(key, f"{county.name} has no value for “{quantity.label}”.")
        if key in county.values and (reason := quantity.why_not(county.values[key])):
            raise InputError(key, f"{county.name}, “{quantity.label}”: {reason}")
    for key, total in county.change_outs.items():
        if county.values.get(key) and county.values[key] != total:
            said = f"{county.name} has {county.values[key]:,} {tables.CHANGE_OUTS[key].label.lower()}"
            raise InputError(key, f"{said}, but its change-outs by device add up to {total:,}. Clear the total.")
    months = [key for key in tables.MONTHS if key in county.values]
    if months and (empty := [key for key in tables.MONTHS if key not in months]):
        name = tables.MONTHS[empty[0]].label
        raise InputError(empty[0], f"{county.name} has no share for {name}. Give all twelve months, or none.")
    if months and (reason := tables.profile_problem(county.values[key] for key in months)):
        raise InputError(months[0], f"{county.name}: {reason}")


def stand_in_notes(counties: Iterable[County]) -> list[str]:
    alike: dict[str, list[str]] = {}
    for county in (each for each in counties if each.stand_ins):
        labels = [tables.REQUIRED[key].label.lower() for key in county.stand_ins]
        what = "all six survey values" if len(labels) == len(tables.STAND_INS) else listed(labels)
        alike.setdefault(what, []).append(county.name)
    return [
        f"{listed(names)}: the San Joaquin Valley's values stand in for {what}. A local survey may differ widely."
        for what, names in alike.items()
    ]
