"""What a county's inventory takes, and the tables of its factor set."""

import calendar
from collections.abc import Iterable
from decimal import Decimal

from quantifier.california import COUNTY_CODES
from quantifier.methods.arithmetic import PERCENT
from quantifier.methods.factors import FactorSet
from quantifier.methods.layout import Findings, KeyPart, Layout, Quantity, TableLayout
from quantifier.methods.places import slug

POLLUTANTS = {"co": "CO", "nox": "NOx", "pm25": "PM2.5", "pm10": "PM10", "so2": "SO2", "rog": "ROG", "nh3": "NH3"}
MOST_HOMES = 20_000_000
_COUNTIES = {slug(name): name for name in COUNTY_CODES}


def _percent(label: str) -> Quantity:
    return Quantity(label, PERCENT, most=100)


REQUIRED = {
    "homes": Quantity("Occupied homes", "homes", most=MOST_HOMES),
    "wood_device_pct": _percent("Homes with a wood-burning device"),
    "fireplace_pct": _percent("Devices that are fireplaces"),
    "stove_pct": _percent("Devices that are wood stoves"),
    "pellet_pct": _percent("Devices that are pellet stoves"),
    "use_pct": _percent("Devices that are in use"),
    "stove_cords": Quantity("Wood burned in a stove", "cords a year", most=100),
}
CHANGE_OUTS = {
    key: Quantity(key.replace("_", " ").capitalize(), "devices", most=MOST_HOMES)
    for key in (
        "fireplaces_removed",
        "stoves_removed",
        "inserts_removed",
        "stoves_added",
        "inserts_added",
        "pellet_stoves_added",
    )
}
OF_FIREPLACES_AND_STOVES = {
    "fireplaces_per_home": Quantity("Fireplaces in a home that has any", "fireplaces", most=10),
    "cord_wood_pct": _percent("Fireplaces that burn cord wood"),
    "manufactured_log_pct": _percent("Fireplaces that burn manufactured logs"),
    "aesthetic_pct": _percent("Fireplace use that is aesthetic"),
    "stove_phase2_pct": _percent("Stoves that are Phase II certified"),
    "stove_catalytic_pct": _percent("Phase II stoves that are catalytic"),
    "pellet_sacks": Quantity("Pellets burned in a stove", "sacks a year", most=2000),
}
OF_INSERTS = {
    "insert_pct": _percent("Homes with an insert"),
    "insert_use_pct": _percent("Inserts that are in use"),
    "insert_cords": Quantity("Wood burned in an insert", "cords a year", most=100),
    "insert_phase2_pct": _percent("Inserts that are Phase II certified"),
    "insert_catalytic_pct": _percent("Phase II inserts that are catalytic"),
    "insert_bundle_pct": _percent("Inserts that also burn bundles"),
    "insert_bundles": Quantity("Bundles burned in such an insert", "bundles a year", most=5000),
    "insert_log_pct": _percent("Inserts that burn compressed logs"),
    "insert_logs": Quantity("Logs burned in such an insert", "logs a year", most=20_000),
}
OPTIONAL = OF_FIREPLACES_AND_STOVES | OF_INSERTS
MONTHS = {f"{name[:3].lower()}_pct": _percent(name) for name in calendar.month_name[1:]}
OLD_DEVICES = ("fireplaces", "stoves", "inserts")
NEW_DEVICES = {key: key.replace("_", " ") for key in ("gas", "wood_stove", "wood_insert", "pellet", "electric")}
CONVERSIONS = {
    f"{old}_to_{new}": Quantity(f"{old.capitalize()} to {name}", "devices", most=MOST_HOMES)
    for old in OLD_DEVICES
    for new, name in NEW_DEVICES.items()
}
"""The change-outs as Tables B-1 to B-3 record them. The source has no electric column; like gas, it adds no wood."""
MADE_OF = {
    **{f"{old}_removed": [f"{old}_to_{new}" for new in NEW_DEVICES] for old in OLD_DEVICES},
    **{
        f"{added}_added": [f"{old}_to_{new}" for old in OLD_DEVICES]
        for added, new in (("stoves", "wood_stove"), ("inserts", "wood_insert"), ("pellet_stoves", "pellet"))
    },
}
"""The conversions that each of CHANGE_OUTS is the sum of."""
OF_THE_PROGRAM = CHANGE_OUTS | CONVERSIONS
INPUTS = REQUIRED | CHANGE_OUTS | OPTIONAL | MONTHS | CONVERSIONS
WHOLE_NUMBERS = ("homes", *OF_THE_PROGRAM)

# For the whole Valley, from Tables. The cords are Table A-6's total over Table A-5's homes.
STAND_INS = {
    "wood_device_pct": Decimal(32),
    "fireplace_pct": Decimal("78.125"),
    "stove_pct": Decimal("12.5"),
    "pellet_pct": Decimal("9.375"),
    "use_pct": Decimal(41),
    "stove_cords": Decimal("1.78"),
}
STAND_IN_SOURCE = "A stand-in: the San Joaquin Valley's value (assumed)"


def _find_county(text: str) -> str:
    if (key := slug(text).removesuffix("-county")) not in _COUNTIES:
        raise ValueError("This is not a California county. Correct its spelling.")
    return key


EMISSIONS = TableLayout(
    "emissions",
    "Emission factors",
    "An insert takes the factors of the same kind of stove, and a bundle those of cord wood.",
    row_heading="Device and fuel",
    columns={key: Quantity(name, "lb per ton", most=2000) for key, name in POLLUTANTS.items()},
    fixed_rows={
        "fireplace": "Fireplace, cord wood",
        "manufactured-log": "Fireplace, manufactured logs",
        "conventional": "Conventional stove or insert",
        "non-catalytic": "Phase II non-catalytic stove or insert",
        "catalytic": "Phase II catalytic stove or insert",
        "compressed-log": "Insert, compressed logs",
        "pellet": "Pellet stove",
    },
)
DEFAULTS = TableLayout("defaults", "Usual values", "A county takes these unless it gives its own.", entries=OPTIONAL)
CONSTANTS = TableLayout(
    "constants",
    "Constants",
    "Fireplace burn rates, weights of fuel, and the speciation profiles.",
    entries={
        "aesthetic_cords": Quantity("Wood burned in a fireplace for aesthetics", "cords a year", most=100),
        "heating_cords": Quantity("Wood burned in a fireplace for heat", "cords a year", most=100),
        "tons_per_cord": Quantity("Weight of a cord", "tons", most=10, above_least=True),
        "tons_per_bundle": Quantity("Weight of a bundle", "tons", most=1),
        "tons_per_log": Quantity("Weight of a compressed log", "tons", most=1),
        "tons_per_sack": Quantity("Weight of a sack of pellets", "tons", most=1),
        "statewide_log_homes": Quantity("Homes statewide that burn manufactured logs", "homes", least=1),
        "statewide_log_sales": Quantity("Manufactured logs sold statewide", "tons a year"),
        "added_catalytic_pct": _percent("Added stoves and inserts that are catalytic"),
        "pm10_fraction": Quantity("PM10 in total PM", "fraction", most=1, above_least=True),
        "rog_fraction": Quantity("ROG in total organic gases", "fraction", most=1, above_least=True),
    },
)
MONTHLY = TableLayout(
    "monthly",
    "Monthly profiles",
    "The share of a year's burning in each month. Any other county can enter its own in its inventory.",
    row_heading="County",
    columns=MONTHS,
    key_parts=(KeyPart("County", _COUNTIES, find=_find_county),),
    name_row=lambda key: _COUNTIES.get(key, key),
)


def profile_problem(percents: Iterable[Decimal]) -> str | None:
    """Twelve shares that are each rounded to a tenth can miss 100 by 0.6."""
    whole = sum(percents, Decimal(0))
    return f"The months add up to {whole.normalize():f}%, not 100%." if abs(whole - 100) > Decimal("0.6") else None


def _review(draft: FactorSet, previous: FactorSet) -> Findings:
    return Findings(
        [
            f"{MONTHLY.title}, {MONTHLY.row_label(county)}: {reason}"
            for county, months in draft.rows(MONTHLY.key).items()
            if (reason := profile_problem(factor.value for factor in months.values()))
        ]
    )


LAYOUT = Layout((EMISSIONS, DEFAULTS, CONSTANTS, MONTHLY), _review, title="Residential wood combustion inventory")
