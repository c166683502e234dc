"""The fuel that a county burns, by device: Equations 1 to 25 of the San Joaquin Valley's method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from quantifier.methods.arithmetic import ALL, Expression, Given, Operation, Result
from quantifier.methods.calculation import InputError, Working

FIREPLACES = "Fireplaces"
STOVES = "Wood stoves"
INSERTS = "Fireplace inserts"
PELLET_STOVES = "Pellet stoves"
CORD_WOOD = "Cord wood"
BUNDLES = "Bundles"
PELLETS = "Pellets"
MANUFACTURED_LOGS = "Manufactured logs"
COMPRESSED_LOGS = "Compressed logs"
CONVENTIONAL = "conventional"
CATALYTIC = "catalytic"
NON_CATALYTIC = "non-catalytic"
KINDS = (CONVENTIONAL, CATALYTIC, NON_CATALYTIC)
_TONS = "tons/yr"


@dataclass(frozen=True)
class Burning:
    """One fuel in one kind of device. `factors` is its row in the table of emission factors."""

    device: str
    fuel: str
    factors: str

    def __str__(self) -> str:
        device = f"{self.factors.capitalize()} {self.device.lower()}" if self.factors in KINDS else self.device
        return device if self.device == PELLET_STOVES else f"{device}: {self.fuel.lower()}"


def fuel_burned(
    working: Working, given: Mapping[str, Expression], constant: Callable[[str], Given]
) -> dict[Burning, Result]:
    """Tons a year. Raises InputError if more devices are removed than there are."""
    county = _County(working, given, constant)
    return county.fireplaces() | county.stoves_and_inserts() | county.pellet_stoves()


class _County:
    def __init__(self, working: Working, given: Mapping[str, Expression], constant: Callable[[str], Given]) -> None:
        self.name = working.name
        self.step = working.step
        self.given = given
        self.constant = constant
        self.cord = constant("tons_per_cord")

    def _in_use(self, share: str) -> Expression:
        return self.given["homes"] * self.given["wood_device_pct"] * self.given[share] * self.given["use_pct"]

    def fireplaces(self) -> dict[Burning, Result]:
        given = self.given
        step = self.step
        constant = self.constant
        before = self._in_use("fireplace_pct") * given["fireplaces_per_home"]
        in_use = step("Fireplaces in use", "fireplaces", before - given["fireplaces_removed"], "Equation 1")
        if (in_use.value or 0) < 0:
            removed = _whole(given["fireplaces_removed"])
            message = f"{self.name} has about {_whole(before)} fireplaces in use, so {removed} cannot be removed."
            raise InputError("fireplaces_removed", message)
        burning = in_use * given["cord_wood_pct"]
        aesthetic = step("Fireplaces for aesthetics", "fireplaces", burning * given["aesthetic_pct"], "Equation 2")
        for_looks = step(
            "Wood for aesthetics", _TONS, aesthetic * constant("aesthetic_cords") * self.cord, "Equation 3"
        )
        heating = step("Fireplaces for heat", "fireplaces", burning * (ALL - given["aesthetic_pct"]), "Equation 4")
        for_heat = step("Wood for heat", _TONS, heating * constant("heating_cords") * self.cord, "Equation 5")
        wood = self._burned(Burning(FIREPLACES, CORD_WOOD, "fireplace"), for_looks + for_heat, "Table A-2")
        homes = step("Homes that burn manufactured logs", "homes", in_use * given["manufactured_log_pct"], "Equation 6")
        logs = homes / constant("statewide_log_homes") * constant("statewide_log_sales")
        return wood | self._burned(Burning(FIREPLACES, MANUFACTURED_LOGS, "manufactured-log"), logs, "Equation 7")

    def stoves_and_inserts(self) -> dict[Burning, Result]:
        given = self.given
        step = self.step
        stoves = step("Homes with a wood stove in use", "homes", self._in_use("stove_pct"), "Equation 8")
        wood = step("Cord wood in stoves", _TONS, stoves * given["stove_cords"] * self.cord, "Equation 9")
        in_stoves = self._before_change_outs("stove", wood, first_equation=10)
        in_use = given["homes"] * given["insert_pct"] * given["insert_use_pct"]
        inserts = step("Homes with an insert in use", "homes", in_use, "Equation 13")
        wood = step("Cord wood in inserts", _TONS, inserts * given["insert_cords"] * self.cord, "Equation 14")
        in_inserts = self._before_change_outs("insert", wood, first_equation=15)

        burned = self._conventional(in_stoves[CONVENTIONAL], in_inserts[CONVENTIONAL])
        catalytic = self.constant("added_catalytic_pct")
        for device, name, before, table in (
            (STOVES, "stove", in_stoves, "A-6"),
            (INSERTS, "insert", in_inserts, "A-8"),
        ):
            added = self._changed_out(name, "added", table)
            for kind, share in ((CATALYTIC, catalytic), (NON_CATALYTIC, ALL - catalytic)):
                burned |= self._burned(Burning(device, CORD_WOOD, kind), before[kind] + added * share, f"Table {table}")

        bundles = inserts * given["insert_bundle_pct"] * given["insert_bundles"] * self.constant("tons_per_bundle")
        by_kind = self._by_kind("insert", step("Bundles in inserts", _TONS, bundles, "Equation 18"))
        for number, (kind, tons) in enumerate(by_kind.items(), start=19):
            burned |= self._burned(Burning(INSERTS, BUNDLES, kind), tons, f"Equation {number}")
        logs = inserts * given["insert_log_pct"] * given["insert_logs"] * self.constant("tons_per_log")
        burned |= self._burned(Burning(INSERTS, COMPRESSED_LOGS, "compressed-log"), logs, "Equation 22")
        return dict(sorted(burned.items(), key=lambda item: item[0].device != STOVES))

    def _by_kind(self, device: str, tons: Expression) -> dict[str, Expression]:
        certified = self.given[f"{device}_phase2_pct"]
        catalytic = self.given[f"{device}_catalytic_pct"]
        shares = (ALL - certified, certified * catalytic, certified * (ALL - catalytic))
        return {kind: tons * share for kind, share in zip(KINDS, shares, strict=True)}

    def _before_change_outs(self, device: str, wood: Expression, first_equation: int) -> dict[str, Result]:
        return {
            kind: self.step(f"In {kind} {device}s, before change-outs", _TONS, tons, f"Equation {number}")
            for number, (kind, tons) in enumerate(self._by_kind(device, wood).items(), start=first_equation)
        }

    def _changed_out(self, device: str, how: str, table: str) -> Result:
        tons = self.given[f"{device}s_{how}"] * self.given[f"{device}_cords"] * self.cord
        return self.step(f"Wood of the {device}s {how}", _TONS, tons, f"Table {table}")

    def _conventional(self, stoves: Result, inserts: Result) -> dict[Burning, Result]:
        """The source pools the two: it removes inserts from counties whose survey counted them as stoves."""
        from_stoves, from_inserts = (
            self._changed_out(*each) for each in (("stove", "removed", "A-6"), ("insert", "removed", "A-8"))
        )
        left = stoves + inserts - from_stoves - from_inserts
        pool = self.step("Left in conventional stoves and inserts", _TONS, left, "Table A-12")
        if (pool.value or 0) < 0:
            removed = self.given["stoves_removed"] + self.given["inserts_removed"]
            raise InputError(
                "stoves_removed" if (from_stoves.value or 0) >= (from_inserts.value or 0) else "inserts_removed",
                f"{self.name} has too few conventional stoves and inserts for {_whole(removed)} to be removed. "
                f"Those removed burn {_whole(from_stoves + from_inserts)} tons of wood a year, "
                f"and all of the county's burn only {_whole(stoves + inserts)}.",
            )
        own = Operation("MIN", pool, Operation("MAX", inserts - from_inserts, 0))
        burned = self._burned(Burning(INSERTS, CORD_WOOD, CONVENTIONAL), own)
        return burned | self._burned(Burning(STOVES, CORD_WOOD, CONVENTIONAL), pool - next(iter(burned.values())))

    def pellet_stoves(self) -> dict[Burning, Result]:
        each = self.given["pellet_sacks"] * self.constant("tons_per_sack")
        homes = self.step("Homes with a pellet stove in use", "homes", self._in_use("pellet_pct"), "Equation 23")
        before = self.step("Pellets, before change-outs", _TONS, homes * each, "Equation 24")
        after = before + self.given["pellet_stoves_added"] * each
        return self._burned(Burning(PELLET_STOVES, PELLETS, "pellet"), after, "Equation 25")

    def _burned(self, burning: Burning, tons: Expression, equation: str = "") -> dict[Burning, Result]:
        return {burning: self.step(str(burning), _TONS, tons, equation)}


def _whole(expression: Expression) -> str:
    return f"{int(expression.value or Decimal(0)):,}"
