"""The model behind CARB's factors: from cords burned, through heat needed and new fuel, to the reduction.

CARB prints the steps but few of the inputs. The official results never use this model; it explains their
factors, and gives the co-benefits and what-if answers.
"""

from dataclasses import dataclass
from decimal import Decimal

from quantifier.methods.factors import Address, Factor, FactorSet
from quantifier.methods.layout import TableLayout
from quantifier.methods.measures import Measure
from quantifier.methods.woodsmoke import BLACK_CARBON, GHG, NOX, PM25, POLLUTANTS, ROG, eligible_types, tables
from quantifier.methods.woodsmoke.devices import ChangeOutType

CORDS = Measure("cords_avoided", "Cord wood avoided", "cords")
ENERGY = Measure("energy_saved_mmbtu", "Energy saved", "MMBtu")
COST = Measure("fuel_cost_savings_usd", "Fuel cost savings", "", "money", is_modeled=True)
BIOGENIC = Measure("biogenic_mtco2e", "Biogenic CO2 avoided", "MTCO2e")
SAVINGS = (CORDS, ENERGY, COST)

_KG_PER_TONNE = 1000
_BTU_PER_MMBTU = 1_000_000
_THERMS_PER_MMBTU = 10


class MissingInputError(LookupError):
    """The model lacks an input, which the message names."""


@dataclass(frozen=True)
class Step:
    label: str
    formula: str
    """The equation, with {} for each operand."""
    operands: tuple[Decimal | int, ...]
    value: Decimal
    unit: str


@dataclass(frozen=True)
class Input:
    name: str
    factor: Factor


class Walk:
    """One change-out, worked through. `inputs` holds what has been used so far."""

    def __init__(self, change_out: ChangeOutType, factor_set: FactorSet) -> None:
        self.type = change_out
        self.factor_set = factor_set
        self.inputs: dict[Address, Input] = {}
        self.workings: dict[str, Step] = {}
        """Emission rates that are themselves worked out."""
        self.device_table = device_table(change_out.new_device, factor_set)

        self.cords = self._old("cords")
        weight = self._constant("tons_per_cord")
        self.old_tons = Step(
            "Wood burned", "{} cords × {} tons a cord", (self.cords, weight), self.cords * weight, "tons"
        )
        tons = self.old_tons.value
        content = self._constant("mmbtu_per_ton")
        efficiency = self._old("efficiency")
        formula = "{} tons × {} MMBtu a ton × {} efficiency"
        self.heat = Step("Heat needed", formula, (tons, content, efficiency), tons * content * efficiency, "MMBtu")
        self.new_fuel = self._fuel_for_heat(self._new("efficiency"))
        self.life = self._new("life")

    @property
    def yearly_steps(self) -> list[Step]:
        return [self.old_tons, self.heat, self.new_fuel]

    def reduction(self, pollutant: Measure) -> Step:
        """A pollutant's reduction over the life of the new device."""
        if pollutant == BLACK_CARBON:
            share = self._constant("black_carbon_share")
            pm25 = self.reduction(PM25).value
            return Step(pollutant.label, "{} × {} lb of PM2.5", (share, pm25), share * pm25, pollutant.unit)
        tons = self.old_tons.value
        fuel = self.new_fuel.value
        old_rate = self._old_rate(pollutant)
        new_rate = self._new_rate(pollutant)
        formula = f"{{}} years × ({{}} tons × {{}} - {{}} {self.new_fuel.unit} × {{}})"
        operands: tuple[Decimal, ...] = (self.life, tons, old_rate, fuel, new_rate)
        value = self.life * (tons * old_rate - fuel * new_rate)
        if pollutant == GHG and self.device_table is tables.ELECTRIC and (leak := self._new("refrigerant")):
            formula = formula + " - {} of refrigerant"
            operands = (*operands, leak)
            value = value - leak
        return Step(pollutant.label, formula, operands, value, pollutant.unit)

    def reductions(self) -> dict[Measure, Step]:
        return {pollutant: self.reduction(pollutant) for pollutant in POLLUTANTS}

    def co_benefits(self) -> dict[Measure, Step]:
        """The co-benefits over the life of the new device."""
        tons = self.old_tons.value
        content = self._constant("mmbtu_per_ton")
        efficiency = self._new("performance" if self.device_table is tables.ELECTRIC else "efficiency")
        fuel = self._fuel_for_heat(efficiency).value
        bought, unit, price = self._purchase(fuel)
        new_cords = bought if self.device_table is tables.WOOD else Decimal(0)
        new_tons = fuel if self.device_table in (tables.WOOD, tables.PELLET) else Decimal(0)
        cord_price = self._read(tables.PRICES, "cord")
        co2 = self._read(tables.FUELS, "wood", "co2")
        heat = self.heat.value

        def lifetime(measure: Measure, formula: str, operands: tuple[Decimal | int, ...], yearly: Decimal) -> Step:
            step_unit = measure.unit or "dollars"
            return Step(measure.label, f"{{}} years × {formula}", (self.life, *operands), self.life * yearly, step_unit)

        return {
            CORDS: lifetime(CORDS, "({} - {} cords)", (self.cords, new_cords), self.cords - new_cords),
            ENERGY: lifetime(
                ENERGY,
                "({} tons × {} MMBtu a ton - {} MMBtu ÷ {} efficiency)",
                (tons, content, heat, efficiency),
                tons * content - heat / efficiency,
            ),
            COST: lifetime(
                COST,
                f"({{}} cords × ${{}} - {{}} {unit} × ${{}})",
                (self.cords, cord_price, bought, price),
                self.cords * cord_price - bought * price,
            ),
            BIOGENIC: lifetime(
                BIOGENIC,
                "({} - {} tons) × {} MMBtu a ton × {} kg CO2 ÷ {}",
                (tons, new_tons, content, co2, _KG_PER_TONNE),
                (tons - new_tons) * content * co2 / _KG_PER_TONNE,
            ),
        }

    def _fuel_for_heat(self, efficiency: Decimal) -> Step:
        heat = self.heat.value
        if self.device_table is tables.ELECTRIC:
            btu = self._constant("btu_per_kwh")
            formula = "{} MMBtu × {} ÷ {} Btu a kWh ÷ {} efficiency"
            kwh = heat * _BTU_PER_MMBTU / btu / efficiency
            return Step("Electricity used instead", formula, (heat, _BTU_PER_MMBTU, btu, efficiency), kwh, "kWh")
        if self.device_table is tables.GAS:
            return Step(
                "Gas burned instead", "{} MMBtu ÷ {} efficiency", (heat, efficiency), heat / efficiency, "MMBtu"
            )
        content = self._constant("mmbtu_per_ton")
        label = "Wood burned instead" if self.device_table is tables.WOOD else "Pellets burned instead"
        formula = "{} MMBtu ÷ {} MMBtu a ton ÷ {} efficiency"
        return Step(label, formula, (heat, content, efficiency), heat / content / efficiency, "tons")

    def _purchase(self, fuel: Decimal) -> tuple[Decimal, str, Decimal]:
        """A year's new fuel in the unit that it is sold by, that unit, and its price."""
        price_key = fuel_of(self.type.new_device, self.factor_set)
        price = self._read(tables.PRICES, price_key)
        if price_key == "cord":
            return fuel / self._constant("tons_per_cord"), "cords", price
        if price_key == "propane":
            return fuel / self._constant("mmbtu_per_gallon"), "gallons", price
        if price_key == "natural_gas":
            return fuel * _THERMS_PER_MMBTU, "therms", price
        return fuel, self.new_fuel.unit, price

    def _old_rate(self, pollutant: Measure) -> Decimal:
        if pollutant == GHG:
            return self._wood_ghg()
        return self._pm25("old device", self._old("pm10")) if pollutant == PM25 else self._old(_COLUMNS[pollutant])

    def _new_rate(self, pollutant: Measure) -> Decimal:
        table = self.device_table
        column = _COLUMNS[pollutant]
        if table is tables.ELECTRIC:
            return self._grid_ghg() if pollutant == GHG else self._read(tables.GRID, column)
        if pollutant == GHG and table is tables.WOOD:
            return self._wood_ghg()
        if pollutant == GHG and table is tables.GAS:
            return self._fuel_ghg(self.type.new_device)
        if pollutant == PM25 and table is tables.PELLET:
            return self._pm25("new device", self._new("pm10"))
        return self._new(column)

    def _pm25(self, device: str, pm10: Decimal) -> Decimal:
        share = self._constant("pm25_share")
        return self._work(Step(f"PM2.5 of the {device}", "{} lb of PM10 × {}", (pm10, share), pm10 * share, "lb a ton"))

    def _fuel_ghg(self, fuel: str) -> Decimal:
        co2, ch4, n2o = (self._read(tables.FUELS, fuel, gas) for gas in ("co2", "ch4", "n2o"))
        gwp_ch4 = self._constant("gwp_ch4")
        gwp_n2o = self._constant("gwp_n2o")
        return self._work(
            Step(
                f"Greenhouse gases of {tables.FUELS.row_label(fuel).lower()}",
                "({} kg CO2 + {} × {} kg CH4 + {} × {} kg N2O) ÷ {}",
                (co2, gwp_ch4, ch4, gwp_n2o, n2o, _KG_PER_TONNE),
                (co2 + gwp_ch4 * ch4 + gwp_n2o * n2o) / _KG_PER_TONNE,
                "MTCO2e per MMBtu",
            )
        )

    def _wood_ghg(self) -> Decimal:
        rate = self._fuel_ghg("wood")
        content = self._constant("mmbtu_per_ton")
        label = "Greenhouse gases of a ton of wood"
        return self._work(Step(label, "{} × {} MMBtu a ton", (rate, content), rate * content, "MTCO2e"))

    def _grid_ghg(self) -> Decimal:
        if not uses_equation_1(self.factor_set):
            return self._read(tables.GRID, "ghg")
        emissions = self._read(tables.GRID, "emissions")
        consumption = self._read(tables.GRID, "consumption")
        label = "Greenhouse gases of the grid (Equation 1)"
        rate = emissions / consumption
        return self._work(Step(label, "{} MTCO2e ÷ {} kWh", (emissions, consumption), rate, "MTCO2e per kWh"))

    def _work(self, step: Step) -> Decimal:
        self.workings[step.label] = step
        return step.value

    def _old(self, column: str) -> Decimal:
        return self._read(tables.OLD, self.type.old_device, column)

    def _new(self, column: str) -> Decimal:
        return self._read(self.device_table, self.type.new_device, column)

    def _constant(self, row: str) -> Decimal:
        return self._read(tables.CONSTANTS, row)

    def _read(self, table: TableLayout, row: str, column: str = "value") -> Decimal:
        address = Address(table.key, row, column)
        if address not in self.inputs:
            name = tables.LAYOUT.name(address)
            factor = self.factor_set.get(address)
            if factor is None:
                raise MissingInputError(f"the factor set has no value for “{name}”")
            self.inputs[address] = Input(name, factor)
        return self.inputs[address].factor.value


_COLUMNS = {GHG: "ghg", PM25: "pm25", NOX: "nox", ROG: "rog"}


def uses_equation_1(factor_set: FactorSet) -> bool:
    return any(factor_set.get(Address(tables.GRID.key, row)) for row in ("emissions", "consumption"))


def device_table(new_device: str, factor_set: FactorSet) -> TableLayout:
    """The table that a new device is in says which fuel it uses."""
    for table in tables.NEW_DEVICE_TABLES:
        if new_device in factor_set.rows(table.key):
            return table
    raise MissingInputError(f"the factor set has no model inputs for “{tables.WOOD.row_label(new_device)}”")


def fuel_of(new_device: str, factor_set: FactorSet) -> str:
    """The device's fuel, as the table of prices names it."""
    fuels = {tables.WOOD.key: "cord", tables.PELLET.key: "pellets", tables.ELECTRIC.key: "electricity"}
    return fuels.get(device_table(new_device, factor_set).key) or new_device.replace("-", "_")


def fuels_in_use(factor_set: FactorSet) -> set[str]:
    modeled = {device for table in tables.NEW_DEVICE_TABLES for device in factor_set.rows(table.key)}
    eligible = {change_out.new_device for change_out in eligible_types(factor_set)}
    return {"cord", *(fuel_of(device, factor_set) for device in eligible & modeled)}
