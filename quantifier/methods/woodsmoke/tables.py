"""The tables of a woodsmoke factor set: CARB's factors first, then the inputs of the model behind them."""

from functools import partial

from quantifier.methods import woodsmoke
from quantifier.methods.layout import KeyPart, Layout, Quantity, TableLayout
from quantifier.methods.woodsmoke.devices import NEW_DEVICES, OLD_DEVICES, ChangeOutType, device_label


def _positive(label: str, unit: str, most: int = 10**9, required: bool = True) -> Quantity:
    return Quantity(label, unit, most=most, above_least=True, required=required)


def _emissions(per: str, particles: str = "pm25") -> dict[str, Quantity]:
    labels = {particles: "PM10" if particles == "pm10" else "PM2.5", "nox": "NOx", "rog": "ROG"}
    return {key: Quantity(label, f"lb per {per}") for key, label in labels.items()}


_OLD = KeyPart("Old device", OLD_DEVICES)
_NEW = KeyPart("New device", NEW_DEVICES)
_EFFICIENCY = {"efficiency": _positive("Efficiency", "fraction", most=1)}
_LIFE = {"life": Quantity("Life", "years", least=1, most=100)}
_NewDevices = partial(TableLayout, row_heading="New device", name_row=device_label, key_parts=(_NEW,))

CHANGE_OUTS = TableLayout(
    woodsmoke.TABLE,
    "Change-out factors",
    "Reductions from one change-out, over the life of the new device. A negative factor is an increase. "
    "The five official results use only this table, and only its types are eligible.",
    row_heading="Change-out type",
    columns={p.key: Quantity(p.label, f"{p.unit} per change-out", least=-(10**9)) for p in woodsmoke.POLLUTANTS},
    key_parts=(_OLD, _NEW),
    name_row=lambda key: str(ChangeOutType.from_key(key)),
)
OLD = TableLayout(
    "old_devices",
    "Old devices",
    "How much wood each burns, how well, and what it emits.",
    row_heading="Old device",
    columns={"cords": _positive("Wood burned", "cords a year", most=100), **_EFFICIENCY, **_emissions("ton", "pm10")},
    key_parts=(_OLD,),
    name_row=device_label,
)
WOOD = _NewDevices(
    "wood_stoves",
    "New wood stoves",
    "Devices that burn cord wood.",
    columns={**_EFFICIENCY, **_LIFE, **_emissions("ton")},
)
PELLET = _NewDevices(
    "pellet_stoves",
    "New pellet stoves",
    "Devices that burn wood pellets.",
    columns={
        **_EFFICIENCY,
        **_LIFE,
        "ghg": Quantity("Greenhouse gases", "MTCO2e per ton"),
        **_emissions("ton", "pm10"),
    },
)
ELECTRIC = _NewDevices(
    "electric_devices",
    "New electric devices",
    "Emissions use the credited efficiency. Energy and cost use the actual one.",
    columns={
        "efficiency": _positive("Credited efficiency", "heat per unit of electricity", most=10),
        "performance": _positive("Actual efficiency", "heat per unit of electricity", most=10),
        **_LIFE,
        "refrigerant": Quantity("Refrigerant leaked", "MTCO2e"),
    },
)
GAS = _NewDevices(
    "gas_devices",
    "New gas devices",
    "Used only where the change-out factors make them eligible.",
    columns={**_EFFICIENCY, **_LIFE, **_emissions("MMBtu")},
    key_parts=(),
    fixed_rows={key: NEW_DEVICES[key] for key in ("propane", "natural-gas")},
)
GRID = TableLayout(
    "grid",
    "Electricity",
    "Give the grid's greenhouse gas factor, or the two totals from which Equation 1 makes it. If given, they are used.",
    entries={
        "ghg": Quantity("Grid greenhouse gases", "MTCO2e per kWh", required=False),
        "emissions": Quantity("Electricity emissions", "MTCO2e", most=10**12, required=False),
        "consumption": Quantity("Electricity consumption", "kWh", least=1, most=10**14, required=False),
        **{key: Quantity(f"Grid {each.label}", each.unit) for key, each in _emissions("kWh").items()},
    },
)
FUELS = TableLayout(
    "fuels",
    "Greenhouse gases of fuels",
    "Wood's biogenic CO2 is counted, as CARB counts it.",
    row_heading="Fuel",
    columns={gas.lower(): Quantity(gas, "kg per MMBtu") for gas in ("CO2", "CH4", "N2O")},
    fixed_rows={"wood": "Wood", "propane": "Propane", "natural-gas": "Natural gas"},
)
CONSTANTS = TableLayout(
    "constants",
    "Conversions",
    "Between weights, heat and pollutants.",
    entries={
        "tons_per_cord": _positive("Weight of a cord", "tons"),
        "mmbtu_per_ton": _positive("Heat in wood or pellets", "MMBtu per ton"),
        "btu_per_kwh": _positive("Heat in electricity", "Btu per kWh"),
        "mmbtu_per_gallon": _positive("Heat in propane", "MMBtu per gallon"),
        "pm25_share": Quantity("PM2.5 share of PM10", "fraction", most=1),
        "black_carbon_share": Quantity("Black carbon share of PM2.5", "fraction", most=1),
        "gwp_ch4": Quantity("Warming potential of CH4", "times CO2"),
        "gwp_n2o": Quantity("Warming potential of N2O", "times CO2"),
    },
)
PRICES = TableLayout(
    "prices",
    "Fuel prices",
    "For fuel cost savings. A project may give local prices instead.",
    entries={
        "cord": Quantity("Cord wood price", "dollars a cord", most=5000),
        "pellets": Quantity("Pellet price", "dollars a ton", most=5000),
        "electricity": Quantity("Electricity price", "dollars a kWh", most=5),
        "natural_gas": Quantity("Natural gas price", "dollars a therm", most=50),
        "propane": Quantity("Propane price", "dollars a gallon", most=50),
    },
)

NEW_DEVICE_TABLES = (WOOD, PELLET, ELECTRIC, GAS)
LAYOUT = Layout((CHANGE_OUTS, OLD, *NEW_DEVICE_TABLES, GRID, FUELS, CONSTANTS, PRICES))
