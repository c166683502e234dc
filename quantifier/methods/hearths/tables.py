"""The tables of a factor set for CAPCOA's measure E-14, which follow the Handbook's Tables E-14.1 and E-14.2."""

from quantifier.methods.arithmetic import PERCENT
from quantifier.methods.layout import KeyPart, Layout, Quantity, TableLayout
from quantifier.methods.places import PLACES, find_place, place_label, slug

HOUSING_TYPES = {"single-family": "Single-family", "multi-family": "Multi-family"}
STOVES = {
    "conventional": "Conventional wood stove",
    "catalytic": "Catalytic wood stove",
    "noncatalytic": "Non-catalytic wood stove",
    "pellet": "Pellet stove",
}
WOOD_FIREPLACE = "wood_fireplace"
GAS_FIREPLACES = {"gas_fireplace": "Natural gas fireplace", "propane_fireplace": "Propane fireplace"}
WOOD_DEVICES = {**STOVES, WOOD_FIREPLACE: "Wood fireplace"}
POLLUTANTS = {"co": "CO", "nox": "NOx", "pm25": "PM2.5", "pm10": "PM10", "so2": "SO2", "rog": "ROG"}

_HOUSING_WORDINGS = {
    "single-family": ("singlefamily", "single", "sf", "sfh", "singlefamilyhousing", "singlefamilyhomes"),
    "multi-family": ("multifamily", "multi", "mf", "mfh", "multifamilyhousing", "multiplefamily", "apartments"),
}


def find_housing_type(text: str) -> str:
    for key, wordings in _HOUSING_WORDINGS.items():
        if slug(text).replace("-", "") in wordings:
            return key
    raise ValueError(f"The housing type must be {' or '.join(HOUSING_TYPES)}.")


def usage_label(row: str) -> str:
    place, _, housing_type = row.partition("/")
    return f"{place_label(place)}, {housing_type}"


def _emissions(per: str) -> dict[str, Quantity]:
    return {key: Quantity(label, f"lb per {per}") for key, label in {"co2e": "CO2e", **POLLUTANTS}.items()}


PLACE = KeyPart(
    "Place",
    PLACES,
    find=find_place,
    headings=("location", "project location", "area", "location name", "county"),
    kind_headings=("location type", "place type", "area type", "geography"),
)
HOUSING = KeyPart("Housing type", HOUSING_TYPES, find=find_housing_type, headings=("housing", "dwelling type"))
USAGE = TableLayout(
    "usage",
    "Hearths in new homes (Table E-14.1)",
    "The share of new homes that would have each hearth, and how much it is used. "
    "The calculator asks for these values wherever a place has no row here.",
    row_heading="Place and housing type",
    columns={
        **{f"{key}_pct": Quantity(name, PERCENT, most=100) for key, name in (WOOD_DEVICES | GAS_FIREPLACES).items()},
        "stove_wood_lb": Quantity("Wood burned in a stove", "lb a year", most=100_000),
        "fireplace_wood_lb": Quantity("Wood burned in a fireplace", "lb a year", most=100_000),
        "hours_per_day": Quantity("Gas fireplace use each day", "hours", most=24),
        "days_per_year": Quantity("Gas fireplace use each year", "days", most=366),
    },
    key_parts=(PLACE, HOUSING),
    name_row=usage_label,
    most_rows=400,
)
WOOD = TableLayout(
    "wood",
    "Emissions from wood (Table E-14.2)",
    "The Handbook counts all of wood's CO2e as biogenic.",
    row_heading="Device",
    columns=_emissions("ton of wood"),
    fixed_rows=WOOD_DEVICES,
)
GAS = TableLayout(
    "gas",
    "Emissions from gas (Table E-14.2)",
    "Their CO2e is not biogenic.",
    row_heading="Device",
    columns=_emissions("MMBtu"),
    fixed_rows=GAS_FIREPLACES,
)
CONSTANTS = TableLayout(
    "constants",
    "Constants",
    "M, N and O in the measure's formula.",
    entries={
        "heating_rate": Quantity("Heating rate of a gas fireplace", "MMBtu per hour", most=10),
        "tons_per_lb": Quantity("Tons in a pound", "tons", most=1, above_least=True),
        "metric_tons_per_lb": Quantity("Metric tons in a pound", "metric tons", most=1, above_least=True),
    },
)

LAYOUT = Layout((USAGE, WOOD, GAS, CONSTANTS), title="Hearths left out of new housing")
