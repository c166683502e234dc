"""An inventory with all that is reported beside it: the program's effect, a baseline, a forecast and its codes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from quantifier.methods.calculation import Calculation, Matrix, Working
from quantifier.methods.factors import Address
from quantifier.methods.inventory import CODES, WINTER_NOTE, Emissions, tables
from quantifier.methods.inventory.changes import (
    Baseline,
    BaselineRow,
    NetChange,
    ProgramEffect,
    net_change,
    program_effect,
)
from quantifier.methods.inventory.forecast import Forecast, ForecastFactor, forecast


@dataclass(frozen=True, eq=False)
class Report(Emissions):
    effect: ProgramEffect | None
    baseline: Baseline | None
    change: NetChange | None
    forecast: Forecast | None

    @property
    def own_matrices(self) -> list[Matrix]:
        return super().matrices

    @property
    def matrices(self) -> list[Matrix]:
        of_effect = (
            filter(None, (self.effect.summary, self.effect.winter, self.effect.by_county)) if self.effect else ()
        )
        later = (matrix for each in (self.change, self.forecast) if each for matrix in each.matrices)
        return [*self.own_matrices, *of_effect, *later]

    @property
    def totals(self) -> dict[str, Any]:
        parts = {"program_reduction": self.effect, "change": self.change, "forecast": self.forecast}
        return super().totals | {name: each.totals for name, each in parts.items() if each}

    @property
    def others(self) -> dict[str, Calculation]:
        return {"No program": self.effect.without} if self.effect else {}

    @property
    def more_inputs(self) -> list[Working]:
        return [*(self.baseline.workings if self.baseline else ()), *(self.forecast.entered if self.forecast else ())]

    @property
    def codes(self) -> list[tuple[str, str, str]]:
        """What a state submission asks for: each with its value, and its place in the source."""

        def fraction(key: str) -> object:
            factor = self.factor_set.get(Address(tables.CONSTANTS.key, key))
            return factor.value.normalize() if factor else "an unknown share"

        return [
            *((f"{code.name}: codes", f"REIC {code.number}, CES {code.source_category}", "Table 1") for code in CODES),
            ("Unspecified: codes", "REIC 610-604-0230-0000, CES 47225. This method puts nothing under them", "Table 1"),
            ("Daily temporal code", "33: most from 7 to 9 a.m. and from 7 to 11 p.m., least at night", "Section IX"),
            ("Weekly temporal code", "7: the same on every day", "Section IX"),
            (
                "Organic gas profile",
                f"549: ROG and VOC are each {fraction('rog_fraction')} of total organic gases",
                "Table 4",
            ),
            (
                "Particulate matter profile",
                f"424: PM10 is {fraction('pm10_fraction')} of total PM, and PM2.5 is 0.9001",
                "Table 5",
            ),
        ]


def report(
    emissions: Emissions, baseline: Iterable[BaselineRow] = (), factors: Sequence[ForecastFactor] = ()
) -> Report:
    other = Baseline.of(rows) if (rows := list(baseline)) else None
    change = net_change(other, emissions) if other else None
    later = forecast(emissions, factors) if factors else None
    notes = list(emissions.notes)
    if any(each.profile for each in emissions.counties):
        notes.append(WINTER_NOTE)
    notes += [note for each in (change, later) if each for note in each.notes]
    parts = emissions.title, emissions.factors, emissions.workings, emissions.total, emissions.counties
    return Report(*parts, program_effect(emissions), other, change, later, notes=notes)
